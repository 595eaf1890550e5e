"""The few moves of owned stock that give nearly all that moving can give."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from analytic.decisions.outlook import Outlook
from analytic.decisions.search import Rules, Search
from analytic.numerics.arrays import Floats, Integers

TRIFLE = 1e-4  # of availability: a hundredth of a point
# Where many small moves add up, the bar is lowered until no more than this share is given up.
_GIVEN_UP = 0.02
_MOST_HALVINGS = 14


class Move(NamedTuple):
    """`units` are those of all copies of the two sites."""

    item: int
    giver: int
    taker: int
    units: int


def redistributed(outlook: Outlook, owned: Integers, floors: Floats) -> tuple[Integers, bool]:
    """The stock after the moves, and whether the search was cut short.

    A shelf that is outside its bounds may stay so, but gets no further from them.
    """
    least, most = np.minimum(outlook.minimum, owned), np.maximum(outlook.maximum, owned)
    search = Search(outlook, owned, Rules(least, most, floors))
    search.price_of_a_move = lowest = TRIFLE / 2**_MOST_HALVINGS
    search.explore()
    most_gain, price = search.gain_at(lowest), TRIFLE
    while price > lowest and most_gain - search.gain_at(price) > max(_GIVEN_UP * most_gain, TRIFLE):
        price /= 2
    search.price_of_a_move = price
    moved = search.run()
    is_worthwhile = outlook.scores(moved)[0] - outlook.scores(owned)[0] >= TRIFLE
    return moved if is_worthwhile else owned, search.was_cut_short


def moves_between(outlook: Outlook, owned: Integers, moved: Integers) -> list[Move]:
    """The items that gain most come first."""
    if (owned == moved).all():
        return []
    losses = outlook.near(owned)
    gains = np.bincount(outlook.blocks, (losses(owned) - losses(moved))[:, 0])[outlook.blocks]
    change = (moved - owned) * outlook.copies
    order = np.argsort(-gains, kind="stable")
    return [move for item in order.tolist() for move in _paired(item, change[item].copy())]


def _paired(item: int, change: Integers) -> Iterator[Move]:
    """Equal amounts are paired first, since one move then settles two sites."""
    while change.any():
        equal = np.argwhere((change[:, None] < 0) & (change[:, None] == -change))
        giver, taker = equal[0] if len(equal) else (change.argmin(), change.argmax())
        units = min(-change[giver], change[taker])
        change[giver] += units
        change[taker] -= units
        yield Move(item, int(giver), int(taker), int(units))
