"""The columns of a parts list: their names, and those that are not ours."""

from collections.abc import Collection

from scenarios.fleet.flows import material_flow
from scenarios.fleet.network import Network, label
from scenarios.tables.applications import PLACE_COLUMNS
from scenarios.tables.table import Table
from scenarios.values import units
from scenarios.values.errors import Doubt, InputError, Problems, listing, nearest
from scenarios.values.hints import meant_column, rate_hint

WORD_COLUMNS = (
    "item",
    "description",
    "standby",
    "cannibalize",
    "redundancy_group",
    "ambiguity_group",
)
TEXT_COLUMNS = (*WORD_COLUMNS, *PLACE_COLUMNS)
NUMBER_COLUMNS = (
    "price",
    "quantity",
    "required",
    "wholesale_fill_rate",
    "operating_fraction",
    "false_removal_rate",
    "false_removal_detection",
    "variance_to_mean",
    "removal_share",
    "capability_loss",
    "weight",
    "replaced_at_overhaul",
)
TIME_COLUMNS = (
    "lead_time",
    "install_time",
    "removal_time",
    "wholesale_delay",
    "retest_time",
    "replace_at_age",
    "preventive_install_time",
)
SHAPE_COLUMNS = ("life", "rate_uncertainty")
RATE_COLUMNS = ("failures_per_year", "mtbf_days", "mtbf_hours", "maintenance_factor")
PLAIN_COLUMNS = (*TEXT_COLUMNS, *NUMBER_COLUMNS, *TIME_COLUMNS, *SHAPE_COLUMNS, *RATE_COLUMNS)
BY_ECHELON = ("repair_share_", "repair_time_", "replacement_share_", "repair_batch_", "found_at_")
BY_SITE = ("minimum_stock_", "order_quantity_")
BY_BENCH = "bench_time_"
PREFIXES = (*BY_ECHELON, *BY_SITE, BY_BENCH, *material_flow.FLOW_PREFIXES)

# A name this like a real echelon's is taken for a slip; `gsu` is less like `dsu` than this.
_SLIP_LIKENESS = 0.75
# `Height` and `Line` are as like `weight` and `life` as that, but are not worth a warning.
_SURE_LIKENESS = 0.85
_MOST_HINTS = 60


def known_columns(network: Network) -> list[str]:
    known = [*PLAIN_COLUMNS]
    known += [prefix + echelon for prefix in BY_ECHELON for echelon in network.echelons]
    known += [p + echelon for p in material_flow.FLOW_PREFIXES for echelon in network.echelons]
    known += [prefix + site for prefix in BY_SITE for site in network.positions]
    return known


def is_time(column: str) -> bool:
    return column in TIME_COLUMNS or column.startswith(("repair_time_", BY_BENCH))


def require_columns(table: Table, needs_rate: bool = True) -> None:
    problems = Problems()
    for wanted in (("price",), RATE_COLUMNS)[: 1 + needs_rate]:
        if not table.columns.keys() & set(wanted):
            others = [column for column in table.columns if column not in PLAIN_COLUMNS]
            near = None if wanted == RATE_COLUMNS else nearest("price", others)
            remedy = f"rename '{table.columns[near]}'" if near else "add it"
            hint = wanted == RATE_COLUMNS and rate_hint([table.columns[each] for each in others])
            problems.add(
                f"{table.source}: there is no column {' or '.join(wanted)}; {remedy}, or name "
                "your own header for it under [items.columns]." + (f" {hint}" if hint else "")
            )
    problems.raise_any()


def check_columns(table: Table, network: Network, problems: Problems) -> list[str]:
    """Refuse the columns that misname a site or an echelon. Returns a notice of unknown ones."""
    known = dict.fromkeys(known_columns(network))
    unused = {column: None for column in known if column not in table.columns}
    has_rate = not table.columns.keys().isdisjoint(RATE_COLUMNS)
    open_to_slips = [column for column in unused if not (has_rate and column in RATE_COLUMNS)]
    unknown: dict[str, str | None] = {}
    for column, written in table.columns.items():
        if column in known or column.startswith(BY_BENCH):
            continue
        with problems:
            if _is_unused(column, table, network, unused):
                is_hinted = len(unknown) < _MOST_HINTS
                meant = meant_column(written, open_to_slips, _SLIP_LIKENESS) if is_hinted else None
                unknown[written] = meant
    if not unknown:
        return []
    shown = [
        f"'{x}'" + (f" (did you mean '{meant}'?)" if meant else "") for x, meant in unknown.items()
    ]
    notice = f"{table.source}: unknown columns are not used: {listing(shown, most=_MOST_HINTS)}."
    meaningful = [column for column in open_to_slips if column != "description"]
    if any(
        (meant and meant_column(header, meaningful, _SURE_LIKENESS))
        or label(header).startswith(PREFIXES)
        or units.bracketed(header)[0] in known
        for header, meant in unknown.items()
    ):
        return [
            Doubt(f"{notice} Rename or map those that are meant, and list the rest under 'ignore'.")
        ]
    return [notice]


def _is_unused(column: str, table: Table, network: Network, unused: Collection[str]) -> bool:
    where = f"{table.source}, column '{table.columns[column]}'"
    material_flow.check_flow_column(column, where, network)
    if prefix := next(filter(column.startswith, BY_SITE), None):
        network.find(column.removeprefix(prefix), where)
    if prefix := next(filter(column.startswith, BY_ECHELON), None):
        echelon = column.removeprefix(prefix)
        free = [name for name in network.echelons if prefix + name in unused]
        if meant := nearest(echelon, free, _SLIP_LIKENESS):
            raise InputError(
                f"{where}: no site has the echelon '{echelon}'. Did you mean '{prefix}{meant}'?"
            )
        return prefix == "repair_time_" and f"repair_share_{echelon}" not in table.columns
    return True
