"""How large a scenario can be. Each limit is far above real use, and is tested before the work."""

from scenarios.values.errors import InputError

MOST_FILE_BYTES = 500_000_000
MOST_ROWS = 2_000_000
MOST_SHEET_CELLS = 50_000_000
MOST_ITEMS = 500_000
MOST_SITE_ENTRIES = 50_000
MOST_ITEM_SITES = 20_000_000
MOST_ECHELONS = 50
MOST_COPIES = 100_000_000
MOST_SYSTEMS = 100_000_000
MOST_INDENTURES = 50
MOST_IN_RESUPPLY = 100_000_000


def refuse_past(limit: int, count: float, what: str, remedy: str, where: str = "") -> None:
    if count > limit:
        shown = f"{count:,.0f}" if count < 1e15 else f"{float(min(count, 1e300)):.3g}"
        start = f"{where}: " if where else ""
        raise InputError(f"{start}{shown} {what} are past the limit of {limit:,}; {remedy}.")


def check_site_entries(sites: int) -> None:
    refuse_past(MOST_SITE_ENTRIES, sites, "site entries", "merge like sites with 'count'")


def check_size(items: int, sites: int) -> None:
    refuse_past(MOST_ITEMS, items, "items", "split the parts list")
    refuse_past(
        MOST_ITEM_SITES,
        items * sites,
        f"stock levels ({items:,} items at {sites:,} site entries)",
        "merge like sites with 'count', or split the parts list",
    )
