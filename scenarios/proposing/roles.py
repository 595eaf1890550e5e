"""Which table is the parts list, which the stock and which the log."""

import re
from dataclasses import dataclass, field
from functools import cached_property

from scenarios.fleet.columns.catalogue import column_of
from scenarios.proposing.fields import Field
from scenarios.proposing.history import History, history_in
from scenarios.proposing.meanings import LOOSE, words_of
from scenarios.proposing.places import is_like_a_site, site_in
from scenarios.proposing.sheets import Sheet
from scenarios.tables.slips.identifiers import plain_form
from scenarios.values.names import label
from scenarios.values.row_names import is_named_as_sums

RATES = ("mtbf", "failure_rate", "failures_per_year", "maintenance_factor")
_STOCK_NAMES = "stocks?|inventory|on ?hand|soh|balances?|mb52|bestand"
_LOG_NAMES = "logs?|removals?|failures?|maint|events?|issues|transactions?|work ?orders?|mb51"
# These are in any table that has items, and so tell nothing of which it is.
_ANYWHERE = ("item", "description", "site", "quantity", "group", "equipment", "price")
_NO_STOCK = re.compile(
    r"\b(?:value|cost|price|min|max|minimum|maximum|safety|reorder|rop|order|due|transit|days|id"
    r"|no|number|code|year|blocked|reserved)\b|[$€£%]"
)
_OF_COUNTS = {"qty", "quantity", "units", "count", "menge", "failures", "removals", "available"}
_MOST_SITES = 200


@dataclass(eq=False)
class Export:
    """A table, with its column of identifiers if one was found."""

    sheet: Sheet
    key: Field | None
    why_key: str = ""
    roles: dict[str, str] = field(default_factory=dict)  # the reason for each

    @cached_property
    def history(self) -> History | None:
        return history_in(self.sheet, self.key)

    @cached_property
    def names(self) -> list[str]:
        return self.key.values if self.key else []

    @property
    def has_repeats(self) -> bool:
        return bool(self.key and len(self.names) < sum(map(bool, self.key.cells)))

    @cached_property
    def part_data(self) -> list[Field]:
        """The columns that only a parts list has."""
        return [
            each
            for each in self.sheet.fields
            for name in [each.meaning.name]
            if name.startswith(RATES) or (name not in _ANYWHERE and column_of(name))
        ]

    @cached_property
    def site(self) -> Field | None:
        """A column that has another place in nearly every row holds bins, and not sites."""
        found = [each for each in self.sheet.all("site") if each is not self.key]
        # Where no item comes twice, numbers under `Base` are its stock.
        found = [each for each in found if self.has_repeats or not each.has_counts]
        if not self.sheet.header_rows and self.has_repeats:
            texts = (f for f in self.sheet.fields if f is not self.key and not f.has_figures)
            found = [each for each in texts if any(map(is_like_a_site, each.values))]
        most = _MOST_SITES if self.has_repeats else 12
        found = [each for each in found if len(each.values) <= most]
        return next((each for each in found if each.values[1:]), next(iter(found), None))

    @cached_property
    def count(self) -> Field | None:
        """The units in a row of a log, or of stock in the long form."""
        named = self.sheet.first("on_hand") or self.sheet.first("quantity", "demand")
        free = [f for f in self.sheet.fields if f.has_counts and f not in (self.key, self.site)]
        worded = (
            each
            for each in free
            if each.meaning.name in ("", "failure_rate") and not _is_no_count(each)
            if not _OF_COUNTS.isdisjoint(words_of(each.header))
        )
        return named or next(worded, None)

    def shelves(self, is_stock_list: bool, known: set[str]) -> list[Field]:
        """The columns that each hold a site's stock. In a parts list, the header must show it."""
        periods = self.history.fields if self.history and not is_stock_list else []
        return [
            each
            for each in self.sheet.fields
            if each.is_named and each is not self.key and each not in periods
            for name, _ in [site_in(each.header)]
            if name and each.has_counts and not is_named_as_sums(name)
            if each.meaning.name in ("", "site") or _is_stock_somewhere(each)
            if not _is_no_count(each)
            if is_stock_list or is_like_a_site(name) or label(name) in known or _says_stock(each)
        ]


def _is_stock_somewhere(each: Field) -> bool:
    """As is `North` in a row of the header below `Stock`."""
    return each.meaning.name == "on_hand" and each.meaning.rank >= LOOSE


def _is_no_count(each: Field) -> bool:
    return bool(_NO_STOCK.search(label(each.header).replace("_", " ")))


def _says_stock(each: Field) -> bool:
    return bool(re.search(r"stock|on.?hand|spares|soh", each.header.lower()))


def cast(sheets: list[Sheet]) -> list[Export]:
    """Each table with its roles. A parts list may hold the stock as well."""
    exports = [Export(sheet, sheet.first("item"), "by its header") for sheet in sheets]
    for export in sorted(exports, key=lambda each: each.key is None):
        _find_key(export, [each for each in exports if each is not export and each.key])
    for export in exports:
        export.roles = _roles(export, has_others=len(exports) > 1)
    if not any("items" in each.roles for each in exports):
        priced = (e for e in exports if "stock" in e.roles and e.sheet.first("price"))
        if both := next(priced, None):
            both.roles["items"] = f"it has {both.sheet.first('price')}"
    return exports


def _find_key(export: Export, others: list[Export]) -> None:
    """The identifiers of the other tables are the best sign, where a header gives none."""
    sheet = export.sheet
    known = {plain_form(name) for each in others for name in each.names}

    def shared(each: Field) -> float:
        return sum(plain_form(name) in known for name in each.values[:2000])

    if export.key:
        best = max(sheet.all("item"), key=shared)
        if shared(best) > 2 * shared(export.key):
            export.key, export.why_key = best, "it has the identifiers of the other tables"
        return
    free = [each for each in sheet.fields if not each.meaning.name and each.values]
    # Small numbers are in every table, so a column of them must come first to count.
    likely = [each for each in free if not each.has_figures or each is sheet.fields[0]]
    best_free = max(likely, key=shared, default=None)
    if best_free and shared(best_free) > min(len(best_free.values), len(known), 2000) / 2:
        export.key, export.why_key = best_free, "it has the identifiers of the other tables"
    elif likely and likely[0] is sheet.fields[0] and not _repeats(likely[0]):
        export.key, export.why_key = likely[0], "it is first, and differs in every row"
    elif sheet.first("date") and len(free) == 1 and not free[0].has_figures:
        export.key, export.why_key = free[0], "it is the only column left"


def _repeats(each: Field) -> bool:
    return len(each.values) < len(each.cells)


def _roles(export: Export, has_others: bool) -> dict[str, str]:
    sheet, data = export.sheet, export.part_data
    price, on_hand, date = sheet.first("price"), sheet.first("on_hand"), sheet.first("date")
    is_called_stock = sheet.is_called(_STOCK_NAMES)
    count = on_hand or (export.count if export.site or is_called_stock else None)
    if date and not (on_hand or is_called_stock) and _is_log(export, date):
        return {"log": f"it has a row for each event, with a date in {date}"}
    is_of_stock = is_called_stock and not (price or data)
    if data or (export.history and not is_of_stock) or (price and not count):
        found = [*filter(None, [price]), *data][:3]
        what = [*map(str, found), *["a history of demand"] * bool(export.history)]
        roles = {"items": f"it has {', '.join(what)}"}
        return roles | ({"stock": f"it has {on_hand}"} if on_hand else {})
    if count and not (on_hand and len(export.shelves(False, set())) > 1):
        return {"stock": f"it has {count}" + f" by {export.site}" * bool(export.site)}
    if is_called_stock:
        return {"stock": "by its name"}
    if export.site and export.has_repeats and not sheet.first("system"):
        return {"stock": f"it has an item at each site of {export.site}"}
    if export.key is None or sheet.first("system"):
        return {} if has_others else {"items": "it is the only table"}
    is_shared = export.why_key != "it is first, and differs in every row"
    if sheet.first("quantity", "group"):
        return {"items": f"it has {sheet.first('quantity', 'group')}"}
    shelves = export.shelves(True, set())
    if is_shared and shelves and (has_others or any(is_like_a_site(f.header) for f in shelves)):
        return {"stock": "it has only whole numbers beside the items"}
    is_listed = is_shared or not has_others or (not sheet.header_rows and len(sheet.fields) > 2)
    return {"items": "it has a row for each item"} if is_listed else {}


def _is_log(export: Export, date: Field) -> bool:
    """A parts list or a stock list may have dates too, such as that of the last count."""
    sheet, data = export.sheet, export.part_data
    if any(each.meaning.name.startswith(RATES) and each is not export.count for each in data):
        return False
    if sheet.is_called(_LOG_NAMES) or re.search("remov|fail", date.header.lower()):
        return export.has_repeats or not data
    if not export.has_repeats and (data or sheet.first("price") or not sheet.header_rows):
        return False
    if sheet.first("system"):
        return True
    is_stock = _one_each(export) and export.count and (date.meaning.rank or not date.values[1:])
    return not (data or is_stock or (_one_each(export) and not sheet.header_rows))


def _one_each(export: Export) -> bool:
    """Whether it has one row for each item and site, as stock has."""
    if not (export.key and export.site):
        return False
    return len({*zip(export.key.cells, export.site.cells, strict=True)}) == len(export.key.cells)
