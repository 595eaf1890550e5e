"""A scenario's parts breakdown, as components, modules, piece parts and failure modes (§1.2)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from scenarios.fleet.records.items import Item
from scenarios.fleet.scenario import Scenario
from scenarios.lora.policies import Policy
from scenarios.lora.tasks import Figures, Task
from scenarios.values.durations import DAYS_PER_YEAR
from scenarios.values.errors import InputError, suggestion

Kind = Literal["component", "module", "piece part"]
KINDS: tuple[Kind, ...] = ("component", "module", "piece part")
Tasks = Mapping[tuple[str, str | None], Task]

# What typed rates leave of an assembly's rate by rounding is not a failure mode.
_RATE_ROUNDING = 1e-3
_COLUMNS_OF: dict[Kind, set[str]] = {
    "component": {"washout", "labor_hours", "manual_pages", "new", "repetitions"},
    "module": set(Figures.model_fields),
    "piece part": {"new", "repetitions"},
}


@dataclass(frozen=True)
class Unit:
    """A line of the parts list, whose demand is spread evenly over `repetitions` distinct items.

    `shop_days` (by echelon), `hours` and `parts` are for one repair of a module; a component's are
    in its failure modes. `replace_hours` are for a repair of the system with this component.
    """

    item: Item
    kind: Kind
    figures: Figures
    shop_days: tuple[float, ...]
    hours: Mapping[int, float]
    replace_hours: Mapping[int, float]
    parts: tuple[tuple[int, float], ...] = ()

    @property
    def name(self) -> str:
        return self.item.item


@dataclass(frozen=True)
class FailureMode:
    """A system's failure by one module of one component, or by none of the listed modules.

    `rate` is the component's removals a year from one system, and each repair of it takes
    `modules_used`. `policies` are those that are allowed.
    """

    component: int
    module: int | None
    rate: float
    modules_used: float
    shop_days: tuple[float, ...]
    hours: Mapping[int, float]
    policies: tuple[Policy, ...]


def units_of(scenario: Scenario, tasks: Tasks, echelons: int) -> tuple[Unit, ...]:
    """The scenario's items in their order, and then an average part for each module with one."""
    _check_names(scenario, tasks)
    units = [_unit(scenario, position, tasks, echelons) for position in range(len(scenario.items))]
    for position, module in enumerate(tuple(units)):
        if not module.figures.piece_part_price:
            continue
        name = f"{module.name} part"
        if module.parts or name in scenario.positions:
            raise InputError(
                f"{tasks[module.name, None].where}, column 'piece_part_price': the parts list "
                f"already has the parts of '{module.name}'; clear this cell, or remove them."
            )
        # §2.4.8: a repair uses one of the module's parts, and demand is spread over them all.
        price, count = module.figures.piece_part_price, module.figures.piece_parts
        item = Item(item=name, price=price, failures_per_year=0, is_lru=False)
        item = item.model_copy(update={"lead_time": module.item.lead_time})
        count *= module.figures.repetitions
        figures = Figures(new=module.figures.new).model_copy(update={"repetitions": count})
        units[position] = replace(module, parts=((len(units), 1.0),))
        units.append(Unit(item, "piece part", figures, (), {}, {}))
    return tuple(units)


def modes_of(
    scenario: Scenario, units: Sequence[Unit], tasks: Tasks, policies: Sequence[Policy]
) -> tuple[FailureMode, ...]:
    modes = []
    for component, unit in enumerate(units):
        if unit.kind != "component":
            continue
        own = tasks.get((unit.name, None), Task(""))
        for module, share in _causes(scenario, component):
            name = None if module is None else units[module].name
            task = tasks.get((unit.name, name), own)
            rows = (own, task, tasks.get((name or "", None), own))
            inside = None if module is None else units[module].item
            fitting = inside.install_time.expected if inside else 0.0
            # §2.4.1: each item's removals are its own failures and its own false removals. A
            # component that was removed in error holds no failed module.
            used = 1 + inside.false_removal_rate if inside else 0.0
            used /= 1 + unit.item.false_removal_rate
            days = [task.shop_days.get(at, usual) for at, usual in enumerate(unit.shop_days)]
            allowed = [
                policy
                for policy in policies
                if all(row.policies is None or policy in row.policies for row in rows)
            ]
            modes.append(
                FailureMode(
                    component,
                    module,
                    share * unit.item.removals_per_day * DAYS_PER_YEAR,
                    used,
                    tuple(each + used * fitting for each in days),
                    {at: hours for at, hours in {**own.hours, **task.hours}.items() if hours},
                    tuple(allowed),
                )
            )
    return tuple(modes)


def _causes(scenario: Scenario, component: int) -> list[tuple[int | None, float]]:
    """Each module's share of the component's failures, and the share of none."""
    causes: list[tuple[int | None, float]] = [
        (module, chance / (1 + scenario.items[module].false_removal_rate))
        for module, chance in scenario.breakdown.parts[component]
    ]
    total = sum(share for _, share in causes)
    if 1 - total > _RATE_ROUNDING:
        return [*causes, (None, 1 - total)]
    return [(module, share / total) for module, share in causes]


def _unit(scenario: Scenario, position: int, tasks: Tasks, echelons: int) -> Unit:
    item, kind = scenario.items[position], _kind(scenario, position)
    task = tasks.get((item.item, None), Task(""))
    misplaced = sorted(task.figures.model_fields_set - _COLUMNS_OF[kind])
    misplaced += ["replace_hours"] * (bool(task.replace_hours) and kind != "component")
    if kind == "piece part" and (task.shop_days or task.hours or task.policies):
        misplaced.append("repair time, hours or policies")
    if misplaced:
        raise InputError(
            f"{task.where}: '{item.item}' is a {kind}, which has no {misplaced[0]}; clear it."
        )
    if task.figures.piece_parts > 1 and not task.figures.piece_part_price:
        raise InputError(
            f"{task.where}, column 'piece_part_price': '{item.item}' has piece_parts; give the "
            "value of those that one repair uses."
        )
    if task.figures.repetitions > 1 and not is_divisible(scenario, item):
        raise InputError(
            f"{task.where}, column 'repetitions': '{item.item}' is redundant, ages or is tied to "
            "other items, so it cannot stand for several; list each in the parts list."
        )
    inside = scenario.breakdown.parts[position] if kind == "module" else ()
    parts = tuple((part, used / (1 + item.false_removal_rate)) for part, used in inside)
    fitting = sum(used * scenario.items[part].install_time.expected for part, used in parts)
    return Unit(
        item,
        kind,
        task.figures,
        tuple(task.shop_days.get(at, 0.0) + fitting for at in range(echelons)),
        {at: hours for at, hours in task.hours.items() if hours and kind == "module"},
        {at: hours for at, hours in task.replace_hours.items() if hours},
        parts,
    )


def is_divisible(scenario: Scenario, item: Item) -> bool:
    """Whether the item's failures can be dealt out to several lines without changing the system."""
    is_tied = any(item.item in (each.item, each.other) for each in scenario.dependencies)
    is_grouped = item.redundancy_group or item.ambiguity_group
    return not (item.is_redundant or item.has_clock or is_grouped or is_tied)


def _kind(scenario: Scenario, position: int) -> Kind:
    item, indentures = scenario.items[position], scenario.breakdown.indentures
    above = {indentures[scenario.positions[name]] for name, _ in item.assemblies}
    if len(above) + item.is_lru > 1 or indentures[position] > len(KINDS):
        raise InputError(
            f"item '{item.item}', column 'next_higher_assembly': a level-of-repair analysis takes "
            "components, their modules and the modules' parts, each item at one of these three "
            "levels; list it as two items, or merge the lowest levels."
        )
    return KINDS[indentures[position] - 1]


def _check_names(scenario: Scenario, tasks: Tasks) -> None:
    for (name, module), task in tasks.items():
        if name not in scenario.positions:
            hint = suggestion(name, scenario.item_names)
            raise InputError(f"{task.where}, column 'item': there is no item '{name}'. {hint}")
        inside = [each.item for each in scenario.items if name in dict(each.assemblies)]
        if module is not None and not scenario.items[scenario.positions[name]].is_lru:
            raise InputError(
                f"{task.where}, column 'module': '{name}' is not a component; clear the cell."
            )
        if module is not None and module not in inside:
            hint = suggestion(module, inside) if inside else "Clear the cell."
            raise InputError(
                f"{task.where}, column 'module': '{name}' has no module '{module}'. {hint}"
            )
