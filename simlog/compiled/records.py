"""The records that every kernel works on. A field that names a thing holds its position."""

from itertools import count
from typing import Any

import numpy as np

Record = Any  # one element of an array below, whose fields are attributes in the kernel
Records = Any
# The `TABLES` below and those of the modules, as attributes. `kernels` makes the named tuple.
State = Any
# A table's record, and its dimensions. With none it is one record.
Table = tuple[np.dtype[Any], int]

NONE = -1
END = 0  # of a linked list; so the first job and the first hole are never used


def record(
    floats: str = "", keys: str = "", counts: str = "", numbers: str = "", small: str = ""
) -> np.dtype[Any]:
    """`counts` have 64 bits; `numbers`, which include positions and flags, 32; and `small` 8."""
    kinds = (("f8", floats), ("u8", keys), ("i8", counts), ("i4", numbers), ("i1", small))
    fields = [(name, kind) for kind, names in kinds for name in names.split()]
    return np.dtype(fields, align=True)


# A duration, as `samplers.Code` has it.
TIME = record("first second third", numbers="kind")

# `reached` adds up the shares. The three sites are those of a `Route`.
ROUTE = record("reached", numbers="removed repaired restocked fate time is_last")
REPAIR, WASHOUT, RETEST = range(3)

# A `plain` item needs a job only to wait for its spare.
ITEM = record("removal_share", numbers="is_plain is_one_job")

# It has the days that its systems were `down`, and their requests that had to wait.
PLACE = record("down", counts="shortages", numbers="site parent supplier ship_time")
# `taken` is the stock level less the stock on hand. `waiting` is a list of jobs.
SHELF = record(numbers="taken waiting")
# One of a list of places, systems or times. As records, such lists are as light as the rest.
MEMBER = record(numbers="number")

# An item at all copies of a site. A level's integral is level × now + its `_offset`.
TALLY = record(
    "taken_offset backorders_offset",
    counts="demands shipments removals repairs",
    numbers="level taken backorders shop_route",
)
# The rarer counts of the same, apart so that a tally fills just one cache line.
SHOP_TALLY = record("awaiting_parts queueing", counts="unfilled washouts emergencies")
# An item on a group of systems. `reached` adds up the shares of all failures. It works without
# its `spare` units, and the system is up without the `tolerated` ones.
USE = record(
    "reached owed_offset blame fitting",
    counts="requests shortages induced",
    numbers="route retest_route quantity running spare tolerated owed install_time",
)
# For each slice of the chances from 0 to 1: the first use that a chance in it can fall on.
GUIDE = record(numbers="item group")
# It starts with the `GROUP_TOTALS`, of which `owed` is the integral of `owing`.
GROUP = record(
    "down supply_down owed fitting inspection awaiting_bay hours_run hours_planned "
    "owing owing_offset peak",
    numbers="first_system total systems",
)

# `holes` is a list. `inspections` counts those that are due, and `in_bays` those in progress.
# With a float, several systems take turns at one `number`, and one of them `is_fielded`.
SYSTEM = record(
    "since pace",
    numbers="number place group holes blockers trips",
    small="is_short is_deployed is_fielded is_in_transit inspections in_bays",
)
# A hole is kept while a unit is missing, or while it `is_held` to take the blame.
HOLE = record(numbers="item missing owed tolerated next", small="blocks is_held")

# A removal that has to wait for something. Its asker is a `customer` place, a `system`, or a
# `parent` job. `key` is that of the last removal from the slot, and `first_key` of the first.
# `days`, `progress`, `units` and `sibling` are for the module that has the job in hand.
JOB = record(
    "since days",
    "key first_key",
    numbers="stage next item route place customer system parent progress units sibling "
    "is_preventive",
)
# The stages of a replacement, and then those of a repair.
DIAGNOSING, SETTING_OUT, ASKING, INSTALLING, RETURNING, FITTED = range(6)
OPENING, GATHERING, TESTING, QUEUEING, WORKING = range(6, 11)
ONLY_WAITING = 11  # for a plain item, whose hole comes and goes with the wait
new_stage = count(ONLY_WAITING + 1).__next__

# `label` has an event's kind and its item.
EVENT = record("time", numbers="label subject")
HEAPED = record("time", counts="order", numbers="label subject")
# A delivery is the arrival of a shipment from the supplier.
ARRIVAL, DELIVERY, REPAIR_END, NEXT_STAGE, TURN_PAGE = range(5)
new_event = count(TURN_PAGE + 1).__next__
# A page's events are on a list of sheets, each of so many `entries`. `end` is its next free entry.
PAGE = record(numbers="first end sheets")
SHEET = record(numbers="next")
SHEET_ENTRIES = 32
# `pages_a_day` is a power of two, so that a page's edges are exact. So many events have been
# `pushed` on the heap: in all, and when the page was opened. `taken` counts those of the agenda.
CALENDAR = record(
    "pages_a_day", counts="next_page taken heap_size pushed opened_at sheets free_sheet"
)

# A failure that may come. `unit`, from 0 to 1, picks among the item's units.
PROPOSAL = record("gap unit", "key", numbers="item system place route")
PROPOSALS_AHEAD = 128
LOGGED = record("time", numbers="kind item place system")

COUNTS = (
    *("failures", "lost", "swaps", "lateral_shipments", "preventive_replacements"),
    *("inspections", "emergency_requests", "expedited_shipments", "float_exchanges"),
    "trial_replacements",
)
# The scalars of a replication. `due` is the time of the next event. `slack` is the room that is
# kept free for one step in each array that grows. `tempo` is how hard the whole fleet runs now.
# It `is_large` if its tables are more than a core's cache holds. It `follows_repairs` if a module
# has to hear of their ends.
RUN = record(
    "now due next_failure mean_gap tempo",
    "failure_stream",
    counts=" ".join(COUNTS) + " proposals steps_left slack jobs holes logged",
    numbers="free_job free_hole awake systems visited readings has_begun "
    "is_finite stops_when_down has_timers is_large follows_repairs",
)

# `shelves` are by item and place, `tallies` by item and site, and `uses` by item and group.
TABLES: dict[str, Table] = {
    "run": (RUN, 0),
    "times": (TIME, 1),
    "empirical_values": (np.dtype(float), 1),
    "routes": (ROUTE, 1),
    "items": (ITEM, 1),
    "guide": (GUIDE, 1),
    "proposals": (PROPOSAL, 1),
    "given": (PROPOSAL, 0),
    "places": (PLACE, 1),
    "shelves": (SHELF, 2),
    "tallies": (TALLY, 2),
    "shop_tallies": (SHOP_TALLY, 2),
    "uses": (USE, 2),
    "groups": (GROUP, 1),
    "systems": (SYSTEM, 1),
    "calendar": (CALENDAR, 0),
    "pages": (PAGE, 1),
    "sheets": (SHEET, 1),
    "entries": (EVENT, 1),
    "ticks": (MEMBER, 1),
    "agenda": (EVENT, 1),
    "heap": (HEAPED, 1),
    "jobs": (JOB, 1),
    "holes": (HOLE, 1),
    "log": (LOGGED, 1),
}
