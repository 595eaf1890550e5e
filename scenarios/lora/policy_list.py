"""A table of the policy for each failure mode, as a user supplies it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path

from scenarios.fleet.records.origin import ColumnReading
from scenarios.lora.as_read import columns_as_read
from scenarios.lora.breakdown import FailureMode
from scenarios.lora.policies import (
    DISCARD,
    DISCARD_WORD,
    Policy,
    all_policies,
    place_named,
    rule_in_words,
)
from scenarios.lora.problem import RepairProblem
from scenarios.lora.repairs_table import in_our_names
from scenarios.tables.table import Records, Row, Table, read_table, table_of
from scenarios.values import fields
from scenarios.values.errors import Doubt, InputError, listing, suggestion

PLACE_COLUMNS = ("system_repair", "component_repair", "module_repair")
_TEXT_COLUMNS = ("item", "module", *PLACE_COLUMNS)
# The last three are in the table that a run writes, so that it can be read back.
_COLUMNS = (*_TEXT_COLUMNS, "share", "policy_number", "promoted", "removals_per_year")
_SHARE_ROUNDING = 1e-3


class SuppliedAllocation(tuple[Mapping[Policy, float], ...]):
    """An `Allocation` that also tells how its table was read."""

    warnings: tuple[str, ...] = ()
    notices: tuple[str, ...] = ()
    read_as: tuple[ColumnReading, ...] = ()


def read_allocation(problem: RepairProblem, path: str | Path) -> SuppliedAllocation:
    """Rows with no `module` stand for each of the component's modes that has no rows."""
    return _allocation(problem, read_table(Path(path), _TEXT_COLUMNS))


def allocation_of(problem: RepairProblem, rows: Records) -> SuppliedAllocation:
    """As `read_allocation`, from Python data."""
    return _allocation(problem, table_of("policy", rows))


def _allocation(problem: RepairProblem, table: Table) -> SuppliedAllocation:
    for column, written in table.columns.items():
        if column not in _COLUMNS:
            hint = suggestion(column, _COLUMNS)
            raise InputError(f"{table.source}: '{written}' is not a known column. {hint}")
    table = in_our_names(table, [unit.name for unit in problem.units])
    modules: dict[str, list[str]] = defaultdict(list)
    for mode in problem.modes:
        names = [] if mode.module is None else [problem.units[mode.module].name]
        modules[problem.units[mode.component].name] += names
    rows: dict[tuple[str, str | None], list[Row]] = defaultdict(list)
    for row in table.rows:
        name, module = row.text("item"), row.cells.get("module")
        if name not in modules:
            hint = suggestion(name, modules)
            raise InputError(f"{row.place('item')}: there is no component '{name}'. {hint}")
        if module is not None and module not in modules[name]:
            hint = suggestion(module, modules[name]) if modules[name] else "Clear the cell."
            raise InputError(f"{row.place('module')}: '{name}' has no module '{module}'. {hint}")
        rows[name, module].append(row)
    allocation = []
    used: dict[str, bool] = {}  # each row that counts, and whether its module_repair does
    for mode in problem.modes:
        name = problem.units[mode.component].name
        module = None if mode.module is None else problem.units[mode.module].name
        if not (own := rows[name, module] or rows[name, None]):
            raise InputError(
                f"{table.source}: there is no row for {problem.describe(mode)}; add one."
            )
        allocation.append(_shares(problem, mode, own))
        used |= {row.where: used.get(row.where) or module is not None for row in own}
    supplied = SuppliedAllocation(allocation)
    doubts = (str(each) for each in table.notices if isinstance(each, Doubt))
    supplied.warnings = (*doubts, *_unused(table, used))
    supplied.notices, supplied.read_as = table.notices, columns_as_read(table)
    return supplied


def _unused(table: Table, used: Mapping[str, bool]) -> Iterator[str]:
    if idle := [row.text("item") for row in table.rows if row.where not in used]:
        yield (
            f"{table.source}: the row with no module is not used for {listing(idle)}, since each "
            "failure mode has rows of its own; remove it, or those."
        )
    column = PLACE_COLUMNS[2]
    moot = [
        row.text("item")
        for row in table.rows
        if used.get(row.where) is False
        and row.cells.get(column, DISCARD_WORD).lower()
        not in (DISCARD_WORD, row.text(PLACE_COLUMNS[1]).lower())
    ]
    if moot:
        yield (
            f"{table.source}, column '{table.columns[column]}': not used for {listing(moot)}, "
            "whose row covers no module; check the parts list's next_higher_assembly, or clear it."
        )


def _shares(problem: RepairProblem, mode: FailureMode, rows: list[Row]) -> dict[Policy, float]:
    shares: dict[Policy, float] = defaultdict(float)
    for row in rows:
        share = row.number("share", fields.share) if "share" in row.cells else 1.0
        shares[_policy(problem, mode, row)] += share
    total = sum(shares.values())
    if abs(total - 1) > _SHARE_ROUNDING:
        raise InputError(
            f"{rows[-1].place('share')}: the shares of {problem.describe(mode)} add up to "
            f"{total:g}; make them add up to 1."
        )
    return {policy: share / total for policy, share in shares.items() if share}


def _policy(problem: RepairProblem, mode: FailureMode, row: Row) -> Policy:
    def place(column: str) -> int:
        return fields.checked(
            lambda word: place_named(word, problem.echelons), row.text(column), row.place(column)
        )

    system, component = map(place, PLACE_COLUMNS[:2])
    is_moot = mode.module is None or (component == DISCARD and PLACE_COLUMNS[2] not in row.cells)
    policy = Policy(system, component, DISCARD if is_moot else place(PLACE_COLUMNS[2]))
    words = "/".join(policy.words(problem.echelons))
    if policy not in all_policies(len(problem.echelons)):
        raise InputError(f"{row.where}: {words} is not a policy. {rule_in_words(problem.echelons)}")
    if policy not in mode.policies:
        raise InputError(
            f"{row.where}: {words} is not allowed for {problem.describe(mode)}; choose another, "
            "or change 'policies' or the 'lowest_echelon' of what it needs."
        )
    return policy
