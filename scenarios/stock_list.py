"""From the rows of a stock list to stock levels."""

from collections.abc import Collection

from scenarios import fields
from scenarios.errors import Doubt, InputError, Problems, listing, nearest
from scenarios.network import Network
from scenarios.numerals import readings_of
from scenarios.sources import Source
from scenarios.tables import Row, Table

TEXT_COLUMNS = ("description",)
# A search for the nearest name reads the whole parts list.
_MOST_SEARCHES = 3
# Nearly every cell is one of these, and a list can have millions of cells.
_SMALL_LEVELS = {str(level): level for level in range(1000)}


def check_mapping(how: Source) -> None:
    for name, column in how.columns:
        if column.unit or column.scale:
            raise InputError(
                f"[stock.columns] '{name}': a stock level is a count of units, with no 'unit' or "
                "'scale'; remove it."
            )


def gather_levels(
    table: Table, item_names: Collection[str], network: Network | None, problems: Problems
) -> tuple[dict[str, tuple[int, ...]], list[str]]:
    """The levels of each listed item by site, and notices about what is taken to be 0.

    Without `item_names` or a `network`, the cells are checked but not those names.
    """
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
            with problems:
                network.find(column, f"{table.source}, column '{written}'")
    finder = _ItemFinder(item_names)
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

    notices = list(table.notices)
    if remarks and network:
        notices.append(f"{table.source}: columns of text are not used: {listing(remarks, 12)}.")
    if unlisted := [name for name in item_names if name not in levels]:
        notices.append(
            Doubt(f"{table.source} has no row for {listing(unlisted)}: their stock is 0.")
        )
    filled = {column for row in table.rows for column in row.cells}
    stocked = {site for column, site in sites.items() if column in filled}
    every_site = enumerate(network.sites if network else ())
    if bare := [s.name for at, s in every_site if at not in stocked and s.fill_rate is None]:
        notices.append(
            Doubt(f"{table.source} has no levels for {listing(bare)}: stock there is 0.")
        )
    return levels, notices


class _ItemFinder:
    def __init__(self, names: Collection[str]) -> None:
        self.names, self.searches = names, 0
        self.seen: dict[str, str] = {}
        self.as_numbers: dict[float | None, str] | None = None

    def name_of(self, row: Row) -> str:
        name = row.identifier("item")
        if self.names and name not in self.names:
            remedy = self._remedy(name)
            raise InputError(f"{row.place('item')}: '{name}' is not in the parts list. {remedy}")
        if self.seen.setdefault(name, row.where) != row.where:
            raise InputError(
                f"{row.place('item')}: '{name}' is a duplicate of {self.seen[name]}; keep one row."
            )
        return name

    def _remedy(self, name: str) -> str:
        if self.as_numbers is None:
            self.as_numbers = {_as_number(each): each for each in self.names}
        if (number := _as_number(name)) is not None and number in self.as_numbers:
            return (
                f"Did you mean '{self.as_numbers[number]}'? A spreadsheet rewrites identifiers "
                "that look like numbers, unless their column is formatted as Text."
            )
        self.searches += 1
        meant = self.searches <= _MOST_SEARCHES and nearest(name, self.names)
        return f"Did you mean '{meant}'?" if meant else "Add it there, or remove this row."


def _as_number(name: str) -> float | None:
    try:
        return float(name)
    except ValueError:
        return None
