"""The records of the kernel that follows time."""

from typing import NamedTuple

import numpy as np

from analytic.numerics.arrays import Floats, Records

# What a hole stops: nothing, its own slot, or its system.
NOTHING, SLOT, SYSTEM = range(3)

# How a group of systems runs in one step.
PACING = np.dtype(
    [
        ("systems", np.float64),  # of a team
        ("planned", np.float64),  # against the usual pace, if no part were lacking
        ("fastest", np.float64),  # that one system can run, against that
        ("run", np.float64),  # the share of the planned pace that all items together leave
        # A system that is up sees a higher pace than the mean, by this share of what is lost.
        ("bias", np.float64),
    ]
)
# What an item does to one system of a group, at the end of a step.
MOMENT = np.dtype(
    [
        ("down", np.float64),  # the chance that it lacks the item
        ("owed", np.float64),  # in units
        ("opened", np.float64),  # the waits that began in the step
        ("pressure", np.float64),  # those that would have, at the planned pace
    ]
)
# Sums over the steps, of a shelf and of a group's system.
AT_SHELF = np.dtype(
    [(name, np.float64) for name in ("pipeline", "backorders", "asked", "unfilled")]
)
AT_GROUP = np.dtype([(name, np.float64) for name in ("asked", "unfilled", "clear")])

TEAM = np.dtype(
    [
        (name, np.float64)
        for name in (
            *("pace", "last_pace", "found_pace", "seen"),  # the item's own, and with the others'
            *("up", "owed", "short", "last_short", "hazard"),
        )
    ]
)


class Followed(NamedTuple):
    """By line of stock. Figures are means over the failure rates that its item may have."""

    moments: Records  # by group and step
    shelves: Records
    groups: Records  # `clear` is the chance that a team never waits, if a hole stops nothing
    clear: Floats  # the same for the whole fleet
    hits: Floats  # by group: the chances of a team's hits at the end; the last is for more too


class State(NamedTuple):
    """Of the line that is being followed."""

    shelves: Records
    shares: Floats  # by use: its team's share of the backorders; and that at the last step's end
    teams: Records
    flow: Floats  # by group and step: removals a day from a system
    owed: Floats  # by site and step: what its supplier owes it
    spread: Floats  # and the variance of that, beyond that of its bursts


class Line(NamedTuple):
    """One item at one of its failure rates, and how it is to be followed."""

    streams: Records
    uses: Records
    inflows: Records  # by site
    rates: Floats  # by group
    slots: Floats
    stops: int
    by_variance: bool
