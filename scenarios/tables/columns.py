"""The columns that a parts list lacks, and those of it that are not ours."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping

from scenarios.fleet.columns.catalogue import (
    FAMILIES,
    PLAIN_COLUMNS,
    PREFIXES,
    RATE_COLUMNS,
    column_of,
    known_columns,
)
from scenarios.fleet.columns.overriding import STOCK_LIMITS
from scenarios.fleet.records.network import Network
from scenarios.fleet.records.rates import uncounted
from scenarios.tables.table import LEVEL, Table
from scenarios.values import units
from scenarios.values.errors import Doubt, InputError, Problems, listing, nearest, suggestion
from scenarios.values.hints import meant_column, rate_hint
from scenarios.values.names import label

# A name this like a real echelon's is taken for a slip; `gsu` is less like `dsu` than this.
_SLIP_LIKENESS = 0.75
# `Height` and `Line` are as like `weight` and `life` as that, but are not worth a warning.
_SURE_LIKENESS = 0.85
_MOST_HINTS = 60
_OF_A_BILL = re.compile(
    r"(?:(?:bom|explosion|indenture|structure)_)?(?:level|lvl|lev)\.?|indent(?:ure)?"
)


def require_columns(table: Table, network: Network, needs_rate: bool = True) -> None:
    problems = Problems()
    for wanted in (("price",), RATE_COLUMNS)[: 1 + needs_rate]:
        counted = [f"mtbf_{each}" for each in network.counters if wanted == RATE_COLUMNS]
        if not table.columns.keys() & {*wanted, *counted}:
            others = [column for column in table.columns if column not in PLAIN_COLUMNS]
            near = None if wanted == RATE_COLUMNS else nearest("price", others)
            remedy = f"rename '{table.columns[near]}'" if near else "add it"
            hint = wanted == RATE_COLUMNS and rate_hint([table.columns[each] for each in others])
            problems.add(
                f"{table.source}: there is no column {' or '.join(wanted)}; {remedy}, or name "
                "your own header for it under [items.columns]."
                + (f" {hint}" if hint else "")
                + (uncounted(table.columns) if wanted == RATE_COLUMNS else "")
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
        if column in known or ((family := column_of(column)) and family.place == "bench"):
            continue
        if column == LEVEL or (column in STOCK_LIMITS and "site" in table.columns):
            continue
        with problems:
            if _is_unused(column, table, network, unused):
                is_hinted = len(unknown) < _MOST_HINTS
                meant = meant_column(written, open_to_slips, _SLIP_LIKENESS) if is_hinted else None
                unknown[written] = meant
    by_file: dict[str, dict[str, str | None]] = defaultdict(dict)
    for column, written in table.columns.items():
        if written in unknown:
            by_file[table.files.get(column, table.source)][written] = unknown[written]
    return [_unknown(source, each, known, open_to_slips) for source, each in by_file.items()]


def _unknown(
    source: str, unknown: Mapping[str, str | None], known: Collection[str], open_to_slips: list[str]
) -> str:
    """`unknown` has each header, and the column that it may be meant for."""
    shown = [
        f"'{x}'" + (f" (did you mean '{meant}'?)" if meant else "") for x, meant in unknown.items()
    ]
    notice = f"{source}: unknown columns are not used: {listing(shown, most=_MOST_HINTS)}."
    meaningful = [column for column in open_to_slips if column != "description"]
    if any(
        (meant and meant_column(header, meaningful, _SURE_LIKENESS))
        or label(header).startswith(PREFIXES)
        or units.bracketed(header)[0] in known
        for header, meant in unknown.items()
    ):
        remedy = "Rename or map those that are meant, and list the rest under 'ignore'."
        return Doubt(f"{notice} {remedy}")
    if bill := next((header for header in unknown if _OF_A_BILL.fullmatch(label(header))), None):
        return Doubt(
            f"{notice} If '{bill}' has the levels of an indented bill, write level = \"{bill}\" "
            "under [items.columns]; if not, list it under 'ignore'."
        )
    return notice


def _is_unused(column: str, table: Table, network: Network, unused: Collection[str]) -> bool:
    where = f"{table.source}, column '{table.columns[column]}'"
    _check_strict(column, where, network)
    family = column_of(column)
    if family and family.place == "site":
        network.find(column.removeprefix(family.prefix), where)
    elif family and family.place != "counter":
        prefix, echelon = family.prefix, column.removeprefix(family.prefix)
        free = [name for name in network.echelons if prefix + name in unused]
        if meant := nearest(echelon, free, _SLIP_LIKENESS):
            raise InputError(
                f"{where}: no site has the echelon '{echelon}'. Did you mean '{prefix}{meant}'?"
            )
        return prefix == "repair_time_" and f"repair_share_{echelon}" not in table.columns
    return True


def _check_strict(column: str, where: str, network: Network) -> None:
    """Refuse a column that looks like one of a strict family, but would have no effect."""
    if column.startswith("false_removal_rate_"):
        raise InputError(
            f"{where}: an item has one false_removal_rate, at all echelons. Give that, and let "
            "the echelons differ in their false_removal_detection_<echelon>."
        )
    for prefix in (family.prefix for family in FAMILIES if family.is_strict):
        if column.startswith(prefix) or f"{column}_" == prefix:
            echelon = column[len(prefix) :]
            problem = f"no site has the echelon '{echelon}'" if echelon else "name an echelon"
            choices = [prefix + name for name in network.echelons]
            raise InputError(f"{where}: {problem}. {suggestion(column, choices)}")
