"""Where the steps call on the factors' modules. `module` says how the answers are combined.

A `system` or a `job` is its position. The hooks of a job's stages give the job that goes on at
once, or END if all must wait; NONE leaves the job to the next module, and then to the usual step.
"""

# mypy: disable-error-code="empty-body"

from simlog.compiled.module import adjustment, notice, question
from simlog.compiled.records import NONE, State

# The run.


@notice
def begin(state: State) -> None:
    """Once, before anything else."""


@notice
def fleet_changed(state: State) -> None:
    """At the start, and when usage or deployment has changed. Each system is then visited."""


@adjustment
def in_turn(state: State, number: int) -> int:
    """The number of the system that is visited after so many others."""


@notice
def visit(state: State, system: int) -> None: ...


@notice
def happen(state: State, kind: int, item: int, subject: int) -> None:
    """An event of a kind that `new_event` gave."""


@question(NONE)
def carry_on(state: State, job: int) -> int:
    """At a stage that `new_stage` gave."""


@notice
def close_books(state: State) -> None:
    """The groups' totals are about to be read."""


@notice
def log(state: State, kind: int, item: int, place: int, system: int) -> None: ...


# How failures arise.


@question(False)
def gives_failure(state: State) -> bool:
    """Whether the failure that is due is in `state.given`, and not the next proposal."""


@adjustment
def stand_in(state: State, number: int, key: int) -> int:
    """The number of the system that takes a proposal for this one."""


@adjustment
def fielded(state: State, number: int) -> int:
    """The system that has this number now."""


@question(False)
def is_thinned(state: State, system: int, key: int) -> bool: ...


@adjustment
def proposed_pace(state: State, pace: float, system: int) -> float:
    """The pace at which the system would fail as often as it gets proposals."""


@adjustment
def pace(state: State, pace: float, system: int) -> float:
    """Of a system that runs."""


@notice
def pace_changed(state: State, system: int) -> None: ...


@notice
def tempo_changed(state: State) -> None: ...


@question(False)
def more_follow(state: State, system: int, item: int, key: int) -> bool:
    """A proposal has struck. Gives whether other failures are due before the next one."""


@notice
def failed(state: State, job: int) -> None:
    """The unit is out, and the job of replacing it is about to start."""


@notice
def unit_removed(state: State, system: int, item: int, key: int, mover: int) -> None:
    """`mover` is the job that takes the unit to another system, or END."""


@notice
def unit_fitted(state: State, job: int) -> None: ...


# What counts as available.


@notice
def judge(state: State, system: int) -> None:
    """Change which of its holes block it, how many do, and whether it is short."""


@notice
def status_changed(state: State, system: int, change: int) -> None:
    """A deployed system has come up (1) or gone down (−1)."""


@notice
def system_changed(state: State, system: int) -> None: ...


# Replacement and repair.


@question(NONE)
def before_asking(state: State, job: int) -> int: ...


@question(NONE)
def before_installing(state: State, job: int) -> int: ...


@adjustment
def install_time(state: State, time: int, job: int) -> int: ...


@adjustment
def install_days(state: State, days: float, job: int) -> float: ...


@question(NONE)
def after_installing(state: State, job: int) -> int: ...


@question(NONE)
def before_repairing(state: State, job: int) -> int: ...


@adjustment
def repair_days(state: State, days: float, job: int) -> float: ...


@notice
def repair_ended(state: State, job: int) -> None:
    """Its unit has been received."""


# Orders, issues and shipments.


@question(False)
def is_given(state: State, place: int) -> bool:
    """Whether the place keeps no stock: it takes in no unit, and buys none."""


@question(False)
def is_filled_there(state: State, item: int, key: int) -> bool:
    """Whether such a place fills a request at once."""


@question(False)
def is_emergency(state: State, item: int, place: int) -> bool:
    """Whether a request now would be met from outside, and so order nothing."""


@question(False)
def can_borrow(state: State, item: int, place: int) -> bool:
    """Whether a loan would cover one more request at this empty shelf."""


@question(False)
def holds_order(state: State, item: int, place: int, route: int, key: int) -> bool:
    """Whether it sees to all the orders that this removal brings about."""


@adjustment
def source(state: State, source: int, item: int, place: int, route: int) -> int: ...


@question(NONE)
def direct_time(state: State, source: int, customer: int) -> int:
    """Of a shipment that does not go the usual way."""


@question(False)
def sends(state: State, item: int, customer: int, key: int, days: float) -> bool:
    """Whether it sees to the delivery of this shipment."""


@notice
def en_route_changed(state: State, item: int, place: int, change: int) -> None: ...


@notice
def owing_changed(state: State, job: int, change: int) -> None:
    """A system's request begins (1) or ends (−1) its wait."""


@question(False)
def waits_outside(state: State, job: int) -> bool:
    """Whether it will end this request's wait, which then joins no queue."""


@notice
def queue_changed(state: State, item: int, place: int, change: int) -> None: ...


@notice
def ran_short(state: State, job: int) -> None:
    """The request has joined its shelf's queue."""


@notice
def has_spare(state: State, item: int, place: int) -> None:
    """A unit has arrived for which nothing waits."""


@adjustment
def choose(state: State, job: int, queue: int) -> int:
    """The request that gets an arriving unit."""
