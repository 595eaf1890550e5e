"""The lines of a design's parts list, and the kinds of repair that each gets."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from analytic.oatmeal.evaluator import Evaluation
from scenarios.lora import DISCARD
from scenarios.lora.breakdown import KINDS


class RepairKind(NamedTuple):
    """One kind of repair of a line, at `rate` a year from one system. `parts` name units."""

    echelon: int
    rate: float
    days: float
    parts: tuple[tuple[int, float], ...]
    hours: Mapping[int, float]


class DesignLine(NamedTuple):
    """A line of the design's parts list, with a name for each repetition.

    A component that is repaired while its system waits has a line of its own with no stock.
    """

    unit: int
    names: list[str]
    removals: Mapping[int, float]  # by echelon
    repairs: list[RepairKind]
    is_stocked: bool = True


def design_lines(evaluation: Evaluation) -> list[DesignLine]:
    return _named(evaluation, list(_lines(evaluation)))


def _lines(evaluation: Evaluation) -> Iterator[DesignLine]:
    """The components, then the modules and the parts that they ever need."""
    problem, lines = evaluation.problem, evaluation.lines
    travel = lines.turnaround - lines.shop_days
    exchanged, in_place = (
        defaultdict[int, list[RepairKind]](list),
        defaultdict[tuple[int, int], list[RepairKind]](list),
    )
    for mode, shares in zip(problem.modes, evaluation.allocation, strict=True):
        parts = () if mode.module is None else ((mode.module, mode.modules_used),)
        repairable = mode.rate * (1 - problem.units[mode.component].figures.washout)
        for policy, share in shares.items():
            if (at := policy.component) == DISCARD or not repairable:
                continue
            repair = RepairKind(at, repairable * share, mode.shop_days[at], parts, mode.hours)
            if problem.is_promoted(mode, policy):
                in_place[mode.component, at].append(repair)
            else:
                days = repair.days + float(travel[mode.component, at])
                exchanged[mode.component].append(repair._replace(days=days))
    for kind in KINDS:
        for position, unit in enumerate(problem.units):
            if unit.kind != kind:
                continue
            removals = {
                at: rate for at, rate in enumerate(lines.removals[position].tolist()) if rate
            }
            repairs = (
                exchanged[position]
                if kind == "component"
                else [
                    RepairKind(
                        at, rate, float(lines.turnaround[position, at]), unit.parts, unit.hours
                    )
                    for at, rate in enumerate(lines.repairs[position].tolist())
                    if rate
                ]
            )
            waited_for = [(at, each) for (of, at), each in in_place.items() if of == position]
            if removals or (kind == "component" and not waited_for):
                yield DesignLine(position, [], removals, repairs)
            for at, each in waited_for:
                yield DesignLine(
                    position, [], {at: sum(r.rate for r in each)}, each, is_stocked=False
                )


def _named(evaluation: Evaluation, lines: list[DesignLine]) -> list[DesignLine]:
    """A unit's first line keeps its name. The names that are made up avoid the user's own."""
    problem, named = evaluation.problem, list[DesignLine]()
    taken = {unit.name for unit in problem.units}
    for line in lines:
        unit = problem.units[line.unit]
        stem, count = unit.name, unit.figures.repetitions
        if named and named[-1].unit == line.unit:
            stem = f"{stem}, in place at {problem.echelons[min(line.removals)]}"
        names = [stem] if count == 1 else [f"{stem} {number + 1}" for number in range(count)]
        while names != [unit.name] and taken.intersection(names):
            names = [f"{name}'" for name in names]
        taken.update(names)
        named.append(line._replace(names=names))
    return named


def parts_used(repairs: list[RepairKind]) -> dict[int, float]:
    used: dict[int, float] = defaultdict(float)
    for repair in repairs:
        for part, number in repair.parts:
            used[part] += repair.rate * number
    return used


def is_mixed(line: DesignLine) -> bool:
    """Whether the parts that a repair uses differ by the echelon that does it."""
    mixes = []
    for echelon in {repair.echelon for repair in line.repairs}:
        here = [repair for repair in line.repairs if repair.echelon == echelon]
        rate = sum(repair.rate for repair in here)
        mixes.append({part: round(used / rate, 9) for part, used in parts_used(here).items()})
    return any(mix != mixes[0] for mix in mixes)
