"""From the rows of a stock list to stock levels."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from operator import mul

from scenarios.fleet.records.network import Network
from scenarios.tables.exports.spellings import about_items, with_our_sites
from scenarios.tables.formats.header_rows import short_names
from scenarios.tables.long_stock import added_up, long_form
from scenarios.tables.slips.identifiers import plain_form
from scenarios.tables.sources import Source
from scenarios.tables.table import Row, Table
from scenarios.values import fields
from scenarios.values.errors import Doubt, InputError, Problems, listing, nearest, roll
from scenarios.values.matching import Matcher
from scenarios.values.names import label
from scenarios.values.numerals import readings_of
from scenarios.values.row_names import is_named_as_sums, is_total_label

TEXT_COLUMNS = ("description",)
_NOT_UNITS = re.compile(r"[$€£¥%]|\b(?:value|cost|packs?|boxes|dozens?|thousands|000s?|days)\b")
# A search for the nearest name reads the whole parts list.
_MOST_SEARCHES = 3
# Nearly every cell is one of these, and a list can have millions of cells.
_SMALL_LEVELS = {str(level): level for level in range(1000)}


def check_mapping(how: Source) -> None:
    for name, column in how.columns:
        if column.unit or column.scale:
            raise InputError(
                f"[stock.columns] '{name}': a stock level is a count of units, with no 'unit' or "
                "'scale'; convert the column to single units in the file."
            )


def in_our_names(
    table: Table, parts: Table | None, network: Network | None, skips: bool, problems: Problems
) -> Table:
    """With the items of `parts` and the sites of the `network`, as those spell them."""
    names = {r.cells["item"]: None for r in (parts.rows if parts else ()) if "item" in r.cells}
    if parts and (ends := [r for r in table.rows if r.cells.get("item") in parts.end_items]):
        text = (
            f"{table.source}, row {roll([r.line for r in ends])}: an end item's stock is not used."
        )
        table = table.without(ends, text)
    table = about_items(table, names, skips, problems) if names else table
    if network is None:
        return table
    if form := long_form(table, network.positions):
        table = with_our_sites(table, form.site, network, problems)
        sites = ((row, row.cells.get(form.site, "")) for row in table.rows)
        sums = [row for row, x in sites if label(x) not in network.positions and is_total_label(x)]
        text = f"{table.source}: rows of sums are left out: row {roll([r.line for r in sums])}."
        return table.without(sums, text) if sums else table
    matcher = Matcher(network.names)
    sites_of: dict[str, str] = {}
    for column, header in table.columns.items():
        for name in (header, *short_names(header)) * (column not in ("item", *network.positions)):
            with problems:
                site = label(matcher.find(name, table.place(column)) or "")
                if site and site not in (*table.columns, *sites_of.values()):
                    sites_of.setdefault(column, site)
    notices = matcher.notices(table.source) if sites_of else ()
    return replace(table, notices=(*table.notices, *notices)).rewritten(sites_of)


def gather_levels(
    table: Table, item_names: Collection[str], network: Network | None, problems: Problems
) -> tuple[dict[str, tuple[int, ...]], list[str]]:
    """The levels of each listed item by site, and notices about what is taken to be 0.

    Without `item_names` or a `network`, the cells are checked but not those names.
    """
    finder = _ItemFinder(item_names, {row.cells.get("item", "") for row in table.rows})
    if form := long_form(table, network.positions if network else ()):
        levels, stocked, notices = added_up(table, form, finder.known_name, network, problems)
        header = table.columns[form.quantity]
        if _NOT_UNITS.search(label(header).replace("_", " ")):
            where = f"{table.source}, column '{header}'"
            notices.append(Doubt(f"{where}: it is read as single units, whatever its header says."))
    else:
        levels, stocked, notices = _by_columns(table, finder, network, problems)
    notices = [*table.notices, *notices]
    if unlisted := [name for name in item_names if name not in levels]:
        text = f"{table.source} has no row for {roll(unlisted)}: their stock is 0."
        # A stores export leaves out what it has none of.
        notices.append(text if form and 2 * len(unlisted) < len(item_names) else Doubt(text))
    every_site = enumerate(network.sites if network else ())
    if bare := [s.name for at, s in every_site if at not in stocked and s.fill_rate is None]:
        notices.append(Doubt(f"{table.source} has no levels for {roll(bare)}: stock there is 0."))
    return levels, [*notices, *(_header_doubts(table, network) if network and not form else ())]


def _by_columns(
    table: Table, finder: "_ItemFinder", network: Network | None, problems: Problems
) -> tuple[dict[str, tuple[int, ...]], set[int], list[str]]:
    """As `added_up`, for a list with a column for each site."""
    sites: dict[str, int | None] = {}
    remarks = []
    for column, written in table.columns.items():
        if network and column in network.positions:
            sites[column] = network.positions[column]
        elif column in ("item", *TEXT_COLUMNS):
            continue
        elif not any(readings_of(row.cells.get(column, "")) for row in table.rows):
            remarks.append(f"'{written}'")
        elif network is None:
            sites[column] = None
        else:
            problems.add(_no_site(table, column, network))
    levels: dict[str, tuple[int, ...]] = {}
    for row in table.rows:
        own = [0] * (len(network.sites) if network else 0)
        for column in filter(sites.__contains__, row.cells):
            try:
                level = _SMALL_LEVELS.get(row.cells[column])
                level = row.number(column, fields.count) if level is None else level
            except InputError as error:
                problems.add(*error.problems)
            else:
                if (site := sites[column]) is not None:
                    own[site] = level
        with problems:
            levels[finder.name_of(row)] = tuple(own)

    notices = []
    if remarks and network:
        notices.append(f"{table.source}: columns of text are not used: {listing(remarks, 12)}.")
    filled = {column for row in table.rows for column in row.cells}
    stocked = {site for column, site in sites.items() if column in filled and site is not None}
    return levels, stocked, notices


def _no_site(table: Table, column: str, network: Network) -> str:
    written = table.columns[column]
    start = f"{table.source}, column '{written}': there is no site '{column}'."
    is_long = column in ("quantity", "qty", "stock", "level", "on_hand")
    is_long |= "site" in table.columns and table.columns.keys().isdisjoint(network.positions)
    if is_long and len(network.sites) > 1:
        return (
            f"{start} The list needs a column for each site ({listing(network.names, 12)}); if it "
            "has a row for each item and location, name those columns 'site' and 'quantity', or "
            "map them under [stock.columns]."
        )
    free = [name for name in network.names if label(name) not in table.columns]
    if meant := nearest(column, free):
        return f"{start} Did you mean '{meant}'?"
    return (
        f"{start} The sites are {listing(network.names, 12)}. Map it to one under "
        "[stock.columns]; or, if it is no site's stock, list it under 'ignore'."
    )


def _header_doubts(table: Table, network: Network) -> Iterator[Doubt]:
    for column, header in table.columns.items():
        if column in network.positions and label(header) != column:
            where, site = f"{table.source}, column '{header}'", network.positions[column]
            words = label(header).replace(column, "").replace("_", " ")
            if _NOT_UNITS.search(words):
                yield Doubt(f"{where}: it is read as single units, whatever its header says.")
            elif network.copies[site] > 1 and re.search(r"\b(?:total|all|sum)\b", words):
                yield Doubt(
                    f"{where}: it is read as the level at each of the {network.copies[site]:,} "
                    f"copies of '{network.names[site]}', and not as their total."
                )
    sites = {name for name in network.positions if name not in table.columns}
    if left_out := [f"'{each}'" for each in table.ignored if label(each) in sites]:
        yield Doubt(
            f"{table.source}: 'ignore' leaves out {roll(left_out)}, the stock of a site. Name each "
            "under [stock.columns] to use it."
        )


def stock_as_quantity(
    parts: Table, stock: Table, levels: Mapping[str, tuple[int, ...]], network: Network
) -> Iterator[Doubt]:
    """In a stores export, `Quantity` is the stock on hand, and so agrees with the stock list."""
    if "quantity" not in parts.columns:
        return
    header = parts.columns["quantity"]
    rows = [row for row in parts.rows if row.cells.get("item") in levels]
    pairs = [
        (quantity, sum(map(mul, levels[row.cells["item"]], network.copies)))
        for row in rows
        if (quantity := row.quietly("quantity") or 1) > 1
    ]
    equal = [quantity for quantity, total in pairs if quantity == total]
    # Small numbers agree by chance.
    agrees = len(set(equal)) > 1 and max(equal) > 4 and len(equal) >= 0.8 * len(pairs)
    if agrees or (parts.source == stock.source and header in stock.columns.values()):
        yield Doubt(
            f"{parts.place('quantity')}: it is read as the units installed in one system, "
            f"but it is also the stock in {stock.source}. If it is stock on hand, list it under "
            "the 'ignore' of [items]."
        )


class _ItemFinder:
    def __init__(self, names: Collection[str], listed: Collection[str]) -> None:
        self.names, self.searches = names, 0
        # A row is not a slip for an item that has a row of its own.
        self.unlisted = [name for name in names if name not in listed]
        self.seen: dict[str, str] = {}
        self.as_numbers: dict[object, str] | None = None

    def known_name(self, row: Row) -> str:
        name = row.identifier("item")
        if self.names and name not in self.names:
            remedy = self._remedy(name)
            raise InputError(f"{row.place('item')}: '{name}' is not in the parts list. {remedy}")
        return name

    def name_of(self, row: Row) -> str:
        """Of a row that must be the item's only one."""
        name = self.known_name(row)
        if self.seen.setdefault(name, row.where) != row.where:
            raise InputError(
                f"{row.place('item')}: '{name}' is a duplicate of {self.seen[name]}. If both "
                "are stock, add them up in one row, with a column for each site."
            )
        return name

    def _remedy(self, name: str) -> str:
        if self.as_numbers is None:
            self.as_numbers = {_as_number(each): each for each in self.names}
            self.as_numbers |= {plain_form(each): each for each in self.names}
        if (number := _as_number(name)) is not None and number in self.as_numbers:
            return (
                f"Did you mean '{self.as_numbers[number]}'? A spreadsheet rewrites identifiers "
                "that look like numbers, unless their column is formatted as Text."
            )
        if is_named_as_sums(name):
            return "If it is a row of sums, leave it out with the table's 'skip_rows'."
        self.searches += 1
        meant = self.as_numbers.get(plain_form(name))
        if meant or (self.searches <= _MOST_SEARCHES and (meant := nearest(name, self.unlisted))):
            return f"Did you mean '{meant}'?"
        return (
            'Add it there; or, if it is no part of this study, write unknown_items = "skip" under '
            "[stock]."
        )


def _as_number(name: str) -> float | None:
    try:
        return float(name)
    except ValueError:
        return None
