"""A stock list with a row for each item and site, as a stores system exports it."""

from collections.abc import Callable, Collection
from typing import NamedTuple

from scenarios.fleet.records.network import Network
from scenarios.tables.table import Row, Table
from scenarios.values import fields
from scenarios.values.errors import Doubt, InputError, Problems, listing, roll, suggestion
from scenarios.values.names import label


class LongForm(NamedTuple):
    """The table's columns for the site and for the units."""

    site: str
    quantity: str


def long_form(table: Table, sites: Collection[str]) -> LongForm | None:
    """None for a list with a column for each of the `sites`, which may have any name."""
    site = next((each for each in ("site", "location") if each in table.columns), None)
    quantity = next((each for each in ("quantity", "qty") if each in table.columns), None)
    if site is None or quantity is None:
        return None
    is_wide = any(column in sites for column in table.columns if column != site)
    return None if is_wide else LongForm(site, quantity)


def added_up(
    table: Table,
    form: LongForm,
    name_of: Callable[[Row], str],
    network: Network | None,
    problems: Problems,
) -> tuple[dict[str, tuple[int, ...]], set[int], list[str]]:
    """The levels of each listed item by site, the sites that have a row, and notices."""
    levels: dict[str, list[int]] = {}
    seen: set[tuple[str, int]] = set()
    repeated: dict[str, None] = {}
    for row in table.rows:
        name, at, units = None, None, 0
        with problems:
            name = name_of(row)
        with problems:
            at = _site_of(row, form.site, network) if network else None
        with problems:
            units = row.number(form.quantity, fields.count) if form.quantity in row.cells else 0
        if network and name is not None and at is not None:
            own = levels.setdefault(name, [0] * len(network.sites))
            with problems:
                own[at] = fields.checked(fields.count, own[at] + units, row.place(form.quantity))
            if (name, at) in seen:
                repeated[f"{name} at {network.names[at]}"] = None
            seen.add((name, at))
    stocked, notices = {at for _, at in seen}, []
    if unused := [f"'{h}'" for c, h in table.columns.items() if c not in ("item", *form)]:
        notices.append(f"{table.source}: these columns are not used: {listing(unused, 12)}.")
    if blank := [r.cells.get("item", "") for r in table.rows if form.quantity not in r.cells]:
        where = f"{table.source}, column '{table.columns[form.quantity]}'"
        notices.append(Doubt(f"{where}: a blank is read as 0, for {roll(blank)}. Write 0 if so."))
    if repeated:
        notices.append(f"{table.source}: repeated rows are added up, for {roll([*repeated])}.")
    if network and (
        many := [network.names[at] for at in sorted(stocked) if network.copies[at] > 1]
    ):
        notices.append(
            f"{table.source}: a quantity at {roll(many)} is the level at each copy of the site, "
            "and not their total."
        )
    return {name: tuple(own) for name, own in levels.items()}, stocked, notices


def _site_of(row: Row, column: str, network: Network) -> int:
    name = row.text(column)
    if label(name) not in network.positions:
        header = row.notation.headers.get(column, column)
        raise InputError(
            f"{row.place(column)}: there is no site '{name}'. {suggestion(name, network.names)} "
            "If this stock is no part of the study, name the places that are under [stock], as in "
            f'only = {{ "{header}" = ["{network.names[0]}"] }}.'
        )
    return network.positions[label(name)]
