"""The columns of a parts list: their names, their units, and those that are not ours."""

import re
from collections.abc import Collection

from scenarios import material_flow
from scenarios.applications import PLACE_COLUMNS
from scenarios.durations import DAYS_PER_YEAR
from scenarios.errors import InputError, Problems, listing, nearest, suggestion
from scenarios.grammar import days_in
from scenarios.network import Network
from scenarios.numerals import readings_of
from scenarios.sources import Source
from scenarios.tables import Table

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

_FRACTIONS = re.compile(
    ".*(share|_rate|fraction|detection|_loss|bcm_to_parent|found_at|overhaul).*"
)
_WITH_UNIT = re.compile(r"(.+?)_?[(\[]_?(.+?)_?[)\]]")
_CURRENCY = re.compile("[$€£¥₹]|usd|eur|gbp|cad|aud|chf|jpy|sek|nok|dkk")
# A name this like a real echelon's is taken for a slip; `gsu` is less like `dsu` than this.
_SLIP_LIKENESS = 0.75
_MOST_HINTS = 12


def known_columns(network: Network) -> list[str]:
    known = [*PLAIN_COLUMNS]
    known += [prefix + echelon for prefix in BY_ECHELON for echelon in network.echelons]
    known += [p + echelon for p in material_flow.FLOW_PREFIXES for echelon in network.echelons]
    known += [prefix + site for prefix in BY_SITE for site in network.positions]
    return known


def is_time(column: str) -> bool:
    return column in TIME_COLUMNS or column.startswith(("repair_time_", BY_BENCH))


def in_our_units(table: Table, how: Source, network: Network) -> Table:
    """Apply the scenario's units, and those of headers such as `Lead time (months)`."""
    known, problems = set(known_columns(network)), Problems()
    names: dict[str, str | None] = {}
    units: dict[str, str] = {}
    for column in table.columns:
        if column in known:
            continue
        with_unit = _WITH_UNIT.fullmatch(column)
        base = with_unit[1] if with_unit else column
        base = base if base in known else base.replace("-", "_")
        is_ours = base in known or (with_unit and base.startswith(PREFIXES))
        if is_ours and base not in table.columns and base not in names.values():
            names[column] = base
            units |= {base: with_unit[2].replace("_", " ")} if with_unit else {}
    scales = {}
    for name, given in how.columns:
        if name not in known and not name.startswith(PREFIXES):
            hint = suggestion(name, known_columns(network))
            problems.add(f"[items.columns]: '{name}' is not a column of a parts list. {hint}")
        elif given.scale and name in (*TEXT_COLUMNS, *SHAPE_COLUMNS):
            problems.add(f"[items.columns] '{name}': only numbers have a 'scale'; remove it.")
        elif given.scale:
            scales[name] = given.scale
        elif given.unit:
            units[name] = given.unit
    table = table.rewritten(names, {})
    for column, unit in units.items():
        with problems:
            scales[column] = _scale(table, column, unit.lower())
    problems.raise_any()
    return table.rewritten({}, scales, {c: units.get(c, f"× {by:g}") for c, by in scales.items()})


def _scale(table: Table, column: str, unit: str) -> float:
    where = f"{table.source}, column '{table.columns[column]}'"
    try:
        if is_time(column) or column.startswith("mtbf"):
            return days_in(unit) * (24 if column == "mtbf_hours" else 1)
        if column == "failures_per_year" and unit.startswith(("per ", "/")):
            return DAYS_PER_YEAR / days_in(unit.removeprefix("per ").removeprefix("/"))
    except ValueError as error:
        raise InputError(f"{where}: {error}.") from None
    if column == "price" and _CURRENCY.fullmatch(unit):
        return 1.0
    if unit not in ("%", "percent") or not _FRACTIONS.fullmatch(column):
        raise InputError(
            f"{where}: the unit '{unit}' is not known for {column}. Remove it; or, under "
            f'[items.columns], write {column} = {{header = "{table.columns[column]}", scale = 1}} '
            "with the factor that gives our unit."
        )
    # Excel shows 0.97 as 97%, so a column of percentages may hold either.
    cells = (row.cells.get(column, "") for row in table.rows)
    bare = [n for cell in cells if not cell.endswith("%") for n in readings_of(cell).values()]
    if 0 < max(bare, default=0) <= 1:
        raise InputError(
            f"{where}: it is ambiguous, since no value is above 1: {max(bare):g} could be "
            f"{max(bare):g}% or {max(bare):.0%}. For fractions, drop the unit; for percentages, "
            "give the column scale = 0.01 under [items.columns]."
        )
    return 0.01


def require_columns(table: Table, needs_rate: bool = True) -> None:
    problems = Problems()
    for wanted in (("price",), RATE_COLUMNS)[: 1 + needs_rate]:
        if not table.columns.keys() & set(wanted):
            others = [column for column in table.columns if column not in PLAIN_COLUMNS]
            near = next(filter(None, (nearest(each, others) for each in wanted)), None)
            remedy = f"rename '{table.columns[near]}'" if near else "add it"
            problems.add(
                f"{table.source}: there is no column {' or '.join(wanted)}; {remedy}, or name "
                "your own header for it under [items.columns]."
            )
    problems.raise_any()


def check_columns(table: Table, network: Network, problems: Problems) -> list[str]:
    """Refuse the columns that misname a site or an echelon. Returns a notice of unknown ones."""
    known = dict.fromkeys(known_columns(network))
    unused = {column: None for column in known if column not in table.columns}
    unknown: list[str] = []
    for column, written in table.columns.items():
        if column in known or column.startswith(BY_BENCH):
            continue
        with problems:
            if _is_unused(column, table, network, unused):
                meant = len(unknown) < _MOST_HINTS and nearest(column, unused, _SLIP_LIKENESS)
                unknown.append(f"'{written}'" + (f" (did you mean '{meant}'?)" if meant else ""))
    if not unknown:
        return []
    return [f"{table.source}: unknown columns are not used: {listing(unknown, most=30)}."]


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
