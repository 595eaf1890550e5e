"""Every declared column and key, by its table and by its name."""

from functools import lru_cache

from scenarios.fleet.columns.orders import ITEMS_OFFERED, ITEMS_SHOWN, SITES_SHOWN, in_order
from scenarios.fleet.records.items import Item
from scenarios.fleet.records.mission import Mission
from scenarios.fleet.records.network import Network
from scenarios.fleet.records.overrides import Override
from scenarios.fleet.records.settings import (
    Costs,
    Dependency,
    Inspection,
    Model,
    Phase,
    Sorties,
    Stockage,
    Usage,
)
from scenarios.fleet.records.sites import Site
from scenarios.values import units
from scenarios.values.declarations import IDENTIFIER, WHOLE, Column, Kind
from scenarios.values.fields import Record

ARRAYS: dict[str, type[Record]] = {
    "sites": Site,
    "deployment": Phase,
    "usage": Usage,
    "dependencies": Dependency,
    "inspections": Inspection,
    "overrides": Override,
}
TABLES: dict[str, type[Record]] = {
    "model": Model,
    "stockage": Stockage,
    "sorties": Sorties,
    "mission": Mission,
    "costs": Costs,
}

_STOCK = (
    Column(IDENTIFIER, "As in the items sheet. An item with no row has no stock.", name="item"),
    Column(WHOLE, "The stock level at each copy of this site. Blank is 0.", name="<site>"),
)
# The columns of each sheet of a workbook, as it shows them.
SHEETS = {
    "sites": in_order(Site.declared(), SITES_SHOWN),
    "items": in_order(Item.declared(), ITEMS_SHOWN),
    "stock": {column.name: column for column in _STOCK},
    **{name: kind.declared() for name, kind in ARRAYS.items() if kind is not Site},
}
KEYS = {name: key for kind in (ARRAYS | TABLES).values() for name, key in kind.declared().items()}

# Of the parts list.
_COLUMNS = in_order(Item.declared(), ITEMS_OFFERED).values()
# Many a header starts with `mtbf_`, so such a column is ours only if a site has its counter.
FAMILIES = tuple(column for column in _COLUMNS if column.place not in ("", "counter"))
PREFIXES = tuple(family.prefix for family in FAMILIES)
PLAIN_COLUMNS = {column.name: column for column in _COLUMNS if not column.place}
TEXT_COLUMNS = tuple(name for name, c in PLAIN_COLUMNS.items() if c.kind.form in ("text", "word"))
RATE_COLUMNS = tuple(name for name, c in PLAIN_COLUMNS.items() if c.field == "failures_per_year")
# These tell the rows of one item apart.
PLACE_COLUMNS = tuple(name for name in TEXT_COLUMNS if PLAIN_COLUMNS[name].is_combined)


@lru_cache(maxsize=4096)
def column_of(name: str, sheet: str = "items") -> Column | None:
    """The declaration of this column, or of its family."""
    columns = SHEETS[sheet]
    families = (each for each in columns.values() if each.place and name.startswith(each.prefix))
    return columns.get(name) or next(families, None)


def kind_of(name: str) -> Kind:
    """A name has one kind, whichever table it is a column or a key of."""
    declared = column_of(name) or KEYS.get(name)
    return declared.kind if declared else units.kind_by_name(name)


def size_of(unit: str, name: str) -> float | None:
    """One `unit` in that of this column or key, or None if it is not one of its units."""
    return units.size_of(unit, kind_of(name))


def known_columns(network: Network) -> list[str]:
    """Of a parts list for this network, but for those of benches, which may have any name."""
    places = {"echelon": network.echelons, "site": tuple(network.positions), "bench": ()}
    placed = (each.prefix + at for each in FAMILIES for at in places[each.place])
    return [*PLAIN_COLUMNS, *placed, *(f"mtbf_{counter}" for counter in network.counters)]
