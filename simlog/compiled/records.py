"""The records that the kernel works on. A field that names a thing holds its position."""

from typing import Any, NamedTuple

import numpy as np

Record = Any  # one element of an array below, with its fields as attributes
Records = Any

NONE = -1
END = 0  # of a linked list; so the first job and the first hole are never used


def _record(
    floats: str = "", keys: str = "", counts: str = "", numbers: str = "", small: str = ""
) -> np.dtype[Any]:
    """`counts` have 64 bits; `numbers`, which include positions and flags, 32; and `small` 8."""
    kinds = (("f8", floats), ("u8", keys), ("i8", counts), ("i4", numbers), ("i1", small))
    fields = [(name, kind) for kind, names in kinds for name in names.split()]
    return np.dtype((np.record, np.dtype(fields, align=True)))


# A duration, as `samplers.Code` has it. A common constant one has a lane of the calendar.
TIME = _record("first second third", numbers="kind lane")

# `reached` adds up the shares. The three sites are those of a `Route`.
ROUTE = _record("reached", numbers="removed repaired restocked fate time is_last")
REPAIR, WASHOUT, RETEST = range(3)

# A `plain` item needs a job only to wait for its spare. Where its shops find different parts,
# each site has its own list of them, `parts_stride` apart. `install_time` is that in an assembly.
ITEM = _record(
    "variance_to_mean removal_share fill_rate",
    numbers="is_plain is_one_job install_time removal_time delay cannibalize "
    "first_part parts parts_stride first_of_kit kit",
)
PART = _record("reached", numbers="item")
# A part that an overhaul of its assembly may replace.
KIT_PART = _record("chance", numbers="item")

# `channels` counts the free ones, or is NONE where they are ample. `queue` is a list of jobs.
# The channel-days worked are the busy channels × now + `busy_offset`. It fills one cache line.
PLACE = _record(
    "busy_offset",
    numbers="site parent supplier ship_time trip_time lateral_time first_lender lenders "
    "first_system systems short_systems is_under_review channels queue",
)
# `taken` is the stock level less the stock on hand. `waiting` is a list of jobs.
SHELF = _record(numbers="taken waiting")
# One of a list of places or systems. As records, such lists are as light to hand on as the rest.
MEMBER = _record(numbers="number")
LOAN = _record(numbers="lent uncovered")

# An item at all copies of a site. A level's integral is level × now + its `_offset`.
TALLY = _record(
    "taken_offset backorders_offset",
    counts="demands unfilled removals repairs",
    numbers="level taken backorders shop_route",
)
# The rarer counts of the same, apart so that a tally fills just one cache line.
SHOP_TALLY = _record("awaiting_parts queueing", counts="washouts emergencies shipments")
# An item on a group of systems. `reached` adds up the shares of all failures.
USE = _record(
    "reached owed_offset blame fitting mean_life age_limit",
    counts="requests shortages",
    numbers="route quantity running tolerated owed slot life install_time",
)
# For each slice of the chances from 0 to 1: the first use that a chance in it can fall on.
GUIDE = _record(numbers="item group")
# Its `peers` are the systems that its bursts can spread to.
GROUP = _record(
    "down supply_down peak patience inspection awaiting_bay",
    numbers="first_system total systems slots first_peer peers",
)
# The systems that share a programme. `planned` and `missed` are in systems at their planned pace.
TEAM = _record(
    "cap planned missed pace since days_planned days_missed", numbers="first_system systems up"
)

# `holes` is a list. The floats from `reading` on, and `first_unit`, are its clock of running time.
# `inspections` counts those that are due, and `in_bays` those of them that are in progress.
SYSTEM = _record(
    "since down pace reading read_at speed alarm",
    numbers="place group holes blockers first_slot first_unit team shortages",
    small="is_short is_deployed inspections in_bays",
)
HOLE = _record(numbers="item missing owed next")
UNIT = _record("life", "key", numbers="item status is_preventive")
ABSENT, IDLE, RUNNING = range(3)

# A kind of inspection. `bays` is NONE where they are ample.
INSPECTION = _record(numbers="by_hours takes bays")
# It counts down to a system's next inspection of one kind, of which the share `to_do` is left.
TIMER = _record("period left to_do since speed alarm", "key", numbers="is_due next")
# Those of one kind at a place. The systems that wait run from `first`, by their timers' `next`.
BAYS = _record(numbers="taken waiting first last")

# A removal that has to wait for something. Its asker is a `customer` place, a `system`, or the job
# of an `assembly`. `life` is that of a cannibalized unit, and otherwise NaN.
JOB = _record(
    "since life",
    "key",
    numbers="stage next item route place customer system assembly parts_fitted is_preventive",
)
SETTING_OUT, ASKING, INSTALLING, RETURNING, FITTED, OPENING, PART_AT_HAND, WORKING = range(8)
ONLY_WAITING = 8  # for a plain item, whose hole comes and goes with the wait

EVENT = _record("time", counts="order", numbers="kind item subject")
ARRIVAL, NEXT_STAGE, LOAN_ARRIVAL, REPAIR_END, WHOLESALE_ISSUE, SWAP_REVIEW, ALARM = range(7)
EMERGENCY_ISSUE, INSPECTION_ALARM, INSPECTION_END = range(7, 10)
# A ring of events that all have one delay, and so are in order. `due` is the time of the first.
LANE = _record("due", counts="start mask head tail")
LANES = 4

# A failure that may come. `unit`, from 0 to 1, picks among the item's units.
PROPOSAL = _record("gap unit", "key", numbers="item system route")
PROPOSALS_AHEAD = 128
REPLAYED = _record("gap", numbers="item system route")
LOGGED = _record("time", numbers="kind item place system")
# The totals of a group on a `day`. The last two are the days of its teams.
READING = _record("day down supply_down owed fitting inspection awaiting_bay planned missed")

COUNTS = (
    *("failures", "lost", "swaps", "lateral_shipments", "preventive_replacements"),
    *("inspections", "emergency_requests"),
)
# The scalars of a replication. `due` is the time of the next event. `slack` is the room that is
# kept free for one step in each array that grows.
RUN = _record(
    "now due next_failure mean_gap next_reading",
    "failure_stream swap_stream loan_stream burst_key",
    counts=" ".join(COUNTS) + " proposals scheduled steps_left slack heap_size jobs holes logged",
    numbers="due_lane free_job free_hole awake burst_left burst_item burst_system reviewed "
    "is_finite stops_when_down is_smart cannibalizes has_wholesale has_clocks has_paces "
    "has_programme has_timers is_replay is_logged readings readings_taken",
)


class State(NamedTuple):
    """`shelves` are by item and place, `tallies` by item and site, `uses` by item and group.

    `readings` are by day and group.
    """

    run: Record
    times: Records
    empirical_values: Records
    routes: Records
    items: Records
    guide: Records
    proposals: Records
    places: Records
    shelves: Records
    tallies: Records
    shop_tallies: Records
    uses: Records
    groups: Records
    systems: Records
    lanes: Records
    rings: Records
    heap: Records
    jobs: Records
    holes: Records
    readings: Records


class Extras(NamedTuple):
    """What only some runs need. Without it, the kernel is compiled without their code."""

    parts: Records
    kits: Records
    preventive_install_times: Records
    peers: Records
    turns: Records
    lenders: Records
    loans: Records
    emergency_times: Records
    emergencies: Records
    teams: Records
    inspections: Records
    timers: Records
    bays: Records
    units: Records
    replayed: Records
    log: Records
