"""The rows of one item for single sites, joined with its general rows into one item."""

from collections.abc import Mapping, Sequence, Set

from scenarios.fleet.columns.catalogue import PLACE_COLUMNS, column_of
from scenarios.fleet.columns.overriding import STOCK_LIMITS
from scenarios.fleet.columns.rows import Row
from scenarios.fleet.records.items import BY_SITE, Item
from scenarios.fleet.records.network import Network
from scenarios.fleet.records.rates import is_rate
from scenarios.values.cells import Given
from scenarios.values.errors import InputError, listing, suggestion
from scenarios.values.names import label

_USES = tuple(column for column in PLACE_COLUMNS if column != "site")
_UNITS = ("quantity", "required", "operating_fraction")
_FREE = ("description", "group", *STOCK_LIMITS)


def rows_by_site(
    rows: Sequence[Row], network: Network, demand_columns: Sequence[str]
) -> dict[str, list[Row]]:
    """One item's rows by the label of their site, with their blanks filled in.

    The general rows are under "". `demand_columns` give a rate, and are inherited as one.
    """
    general = [row for row in rows if "site" not in row.cells]
    by_site: dict[str, list[Row]] = {"": general} if general else {}
    for row in (row for row in rows if "site" in row.cells):
        by_site.setdefault(_site_of(row, network), []).append(row)
    for site in filter(None, by_site):
        filled, replaced = [], set()
        for row in by_site[site]:
            parent = _parent(row, general)
            replaced.add(id(parent))
            filled.append(_filled(row, site, parent, rows, demand_columns))
        by_site[site] = filled + [row for row in general if id(row) not in replaced]
    return by_site


def _site_of(row: Row, network: Network) -> str:
    name = row.text("site")
    if label(name) not in network.positions:
        raise InputError(
            f"{row.place('site')}: there is no site '{name}'. {suggestion(name, network.names)} If "
            "the column does not say whose systems a row is for, list it under 'ignore'."
        )
    return label(name)


def _parent(row: Row, general: Sequence[Row]) -> Row | None:
    """The general row for the same use of the item."""
    given = [column for column in _USES if column in row.cells]
    same = [each for each in general if all(each.cells.get(c) == row.cells[c] for c in given)]
    exact = [each for each in same if all(c in given for c in _USES if c in each.cells)]
    if len(exact or same) > 1 or (general and not same):
        raise InputError(
            f"{row.where}: '{row.text('item')}' has no single row without a site that this one "
            f"stands in for; give it the same {listing(_USES)} as that row."
        )
    return next(iter(exact or same), None)


def _filled(
    row: Row, site: str, parent: Row | None, rows: Sequence[Row], demand_columns: Sequence[str]
) -> Row:
    # What the item has only one of may be given in any of its rows.
    cells = {
        column: cell
        for each in ([parent] if parent else rows[::-1])
        for column, cell in each.cells.items()
        if parent or (_is_shared(column) and not isinstance(cell, Given))
    }
    own = {k: v for k, v in row.cells.items() if not (isinstance(v, Given) and k in cells)}
    has_demand = any(column in own for column in demand_columns)
    if has_demand:
        cells = {k: v for k, v in cells.items() if k not in demand_columns}
    else:
        changed = [
            column for column in _UNITS if own.get(column, cells.get(column)) != cells.get(column)
        ]
        if changed and parent and not any(map(is_rate, cells.keys() & demand_columns)):
            raise InputError(
                f"{row.place(changed[0])}: the history in {parent.where} is spread over the same "
                "units on every system; give this row a rate or a history of its own."
            )
        del own["site"]  # so that an inherited history remains that of the whole fleet
    for limit in STOCK_LIMITS:
        if limit in own:
            own[f"{limit}_{site}"] = own.pop(limit)
    return Row(row.where, cells | own, row.notation)


def _is_shared(column: str) -> bool:
    declared = column_of(column)
    if declared is None or declared.is_combined or is_rate(column):
        return False
    return declared.field not in (*BY_SITE, *STOCK_LIMITS)


def joined(
    versions: Mapping[str, Item], rows: Mapping[str, Sequence[Row]], homes: Set[str]
) -> Item:
    """One item with one price and one shelf at each site, from its version for each."""
    sites = sorted(versions)
    first = versions[sites[0]]
    shared: dict[str, object] = {
        name: next(filter(None, (getattr(versions[site], name) for site in sites)), "")
        for name in ("description", "group")
    }
    for name in STOCK_LIMITS:
        # A site's own row has the last word on its shelf.
        limits = {at: level for site in sites[::-1] for at, level in getattr(versions[site], name)}
        for site in sites:
            limits |= {at: level for at, level in getattr(versions[site], name) if at == site}
        shared[name] = tuple(sorted(limits.items()))
    # The rates within assemblies are checked with the whole breakdown.
    exempt = {*BY_SITE, *_FREE, "assemblies"}
    for site in sites[1:]:
        for name in (name for name in Item.model_fields if name not in exempt):
            if getattr(versions[site], name) != getattr(first, name):
                raise InputError(
                    f"{rows[site][0].place(name)}: '{first.item}' differs in its {name} from "
                    f"{rows[sites[0]][0].where}, but an item has one {name} at all sites; give it "
                    "in one row, or the same in each."
                )
    first = first.but(**shared)
    at_sites = tuple((site, versions[site].but(**shared)) for site in sites if site)
    if all(own == first for _, own in at_sites) and ("" in versions or homes == set(sites)):
        return first
    return first.but(at_sites=at_sites, only_at_sites="" not in versions)
