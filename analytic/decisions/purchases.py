"""What is to be bought, in the order that gives most for the money at every point of the list."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from analytic.decisions.outlook import Losses, Outlook
from analytic.decisions.steps import turns_of
from analytic.numerics.arrays import Floats, Integers
from analytic.targets.requirements import AVAILABILITY

# The losses are taken afresh after each of so many parts of the gain.
_STAGES = 10
_MOST_STEPS_OF_A_SHELF = 16
_EFFORT_OF_A_STAGE, _MOST_ROUNDS = 1_000_000, 60  # shelves evaluated
# Lines times shelves. Past it, only some lines are evaluated in full.
_MOST_EVALUATED, _FEWEST_EVALUATED = 3_000_000, 40
# The end of a list that adds less than this to the fleet's figure is not bought.
_NOTHING = 1e-9


class Step(NamedTuple):
    """`units` are at each copy of the site, `cost` is for all, and `gain` is by the losses."""

    item: int
    site: int
    units: int
    cost: float
    gain: float


class Ranked(NamedTuple):
    """`figures` has the fleet's availability and its score after each of the `lines`."""

    lines: list[Step]
    figures: Floats
    required: int  # the first lines, which the lower bounds on stock call for
    is_interpolated: bool


def ranked(outlook: Outlook, held: Integers, wanted: Integers, may_trim: bool) -> Ranked:
    required = np.clip(outlook.minimum, held, wanted)
    first, rest = _in_order(outlook, held, required), _in_order(outlook, required, wanted)
    if may_trim:
        left = np.cumsum([step.gain for step in reversed(rest)])
        rest = rest[: len(rest) - int(np.argmax(np.append(left, np.inf) > _NOTHING))]
    first, rest = _merged(first), _merged(rest)
    lines = first + rest
    count = max(_MOST_EVALUATED // (held.size * outlook.effort), _FEWEST_EVALUATED)
    return Ranked(lines, _figures(outlook, held, lines, count), len(first), count < len(lines))


def after(held: Integers, steps: list[Step]) -> Integers:
    stock = held.copy()
    for step in steps:
        stock[step.item, step.site] += step.units
    return stock


def _in_order(outlook: Outlook, held: Integers, wanted: Integers) -> list[Step]:
    ordered: list[Step] = []
    is_large = held.size * outlook.effort_of_losses * _MOST_ROUNDS > _EFFORT_OF_A_STAGE / 10
    for stages_left in range(_STAGES // (5 if is_large else 1), 0, -1):
        if (stock := after(held, ordered)).tolist() == wanted.tolist():
            break
        sequences = _by_block(outlook, outlook.near(stock), stock, wanted)
        runs = [run for steps in sequences for run in _runs(steps)]
        gain = sum(step.gain for run in runs for step in run) / stages_left
        for run in sorted(runs, key=_merit, reverse=True):
            ordered += run
            if (gain := gain - sum(step.gain for step in run)) < 0 and stages_left > 1:
                break
    return ordered


def _merit(run: list[Step]) -> float:
    """What is free comes first, and the more useful of it before the less."""
    gain, cost = sum(step.gain for step in run), sum(step.cost for step in run)
    return max(gain, 0.0) / max(cost, 1e-100)


def _runs(steps: list[Step]) -> list[list[Step]]:
    """Runs of falling merit: a step that pays only with the next one stays with it."""
    runs: list[list[Step]] = []
    for step in steps:
        runs.append([step])
        while len(runs) > 1 and _merit(runs[-1]) > _merit(runs[-2]):
            runs[-2:] = [runs[-2] + runs[-1]]
    return runs


def _by_block(
    outlook: Outlook, losses: Losses, held: Integers, wanted: Integers
) -> Iterator[list[Step]]:
    """Each block's steps, by marginal analysis. A large case takes several on one evaluation."""
    blocks, prices, stock = outlook.blocks, outlook.scenario.prices, held.copy()
    sizes = -((held - wanted) // _MOST_STEPS_OF_A_SHELF)
    sequences: dict[int, list[Step]] = {}
    rounds_left = _MOST_ROUNDS
    while (units := np.minimum(sizes, wanted - stock)).any():
        before, gains = np.bincount(blocks, losses(stock)[:, 0]), np.zeros(stock.shape)
        tried = 0
        for site in np.flatnonzero(units.any(axis=0)):
            for items in turns_of(blocks, units[:, site] > 0, prices):
                more, tried = stock.copy(), tried + 1
                more[items, site] += units[items, site]
                saved = before - np.bincount(blocks, losses(more)[:, 0])
                gains[items, site] = saved[blocks[items]]
        rounds_left = max(min(rounds_left - 1, _EFFORT_OF_A_STAGE // (tried * stock.size)), 1)
        costs = units * np.outer(prices, outlook.copies)
        steps_left = np.bincount(blocks, np.ceil((wanted - stock) / np.maximum(sizes, 1)).sum(1))
        allowed = np.ceil(steps_left / rounds_left)
        shelves = np.argwhere(units > 0)
        merits = (gains / np.maximum(costs, 1e-100))[units > 0]
        for item, site in shelves[np.argsort(-merits, kind="stable")].tolist():
            if allowed[block := int(blocks[item])] > 0:
                allowed[block] -= 1
                at = item, site
                stock[at] += units[at]
                step = Step(item, site, int(units[at]), float(costs[at]), float(gains[at]))
                sequences.setdefault(block, []).append(step)
    yield from sequences.values()


def _merged(steps: list[Step]) -> list[Step]:
    """Steps in a row at one shelf make one line."""
    runs = (list(run) for _, run in groupby(steps, key=lambda step: step[:2]))
    return [
        run[0]._replace(
            units=sum(step.units for step in run),
            cost=sum(step.cost for step in run),
            gain=sum(step.gain for step in run),
        )
        for run in runs
    ]


def _figures(outlook: Outlook, held: Integers, lines: list[Step], count: int) -> Floats:
    """Of more than `count` lines, those between the evaluated ones follow their gains."""
    gained = np.cumsum([0.0, *(max(line.gain, 1e-15) for line in lines)])
    ends = np.arange(len(gained))
    if len(lines) > count:
        along = gained / gained[-1] + ends / len(lines)
        spread = np.searchsorted(along, np.linspace(0, 2, count)[:-1])
        ends = np.unique(np.append(spread, len(lines)))

    def lists() -> Iterator[Integers]:
        stock = held
        for start, end in zip([0, *ends[:-1]], ends, strict=True):
            yield (stock := after(stock, lines[start:end]))

    found = np.array(list(outlook.along(lists())))
    found[-1, 1] = outlook.scores(after(held, lines))[0]
    if outlook.measured[0].measure == AVAILABILITY:
        found[-1, 0] = found[-1, 1]
    if len(lines) <= count:
        return found[1:]
    return np.column_stack([np.interp(gained[1:], gained[ends], each) for each in found.T])
