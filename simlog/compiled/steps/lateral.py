"""Places under one parent lend to each other."""

from simlog.compiled.calendar import draw, schedule
from simlog.compiled.compiling import called, inlined
from simlog.compiled.records import LOAN_ARRIVAL, NONE, Extras, State
from simlog.compiled.steps.stock import on_hand, take_off
from simlog.setup import draws
from simlog.setup.draws import branch

_ON_HAND, _UNCOVERED, _LENT = range(3)


@called
def ran_short(state: State, extras: Extras, item: int, place: int) -> None:
    loan = extras.loans[item, place]
    loan.uncovered += 1
    if loan.uncovered > 0:
        fullest = _with_most(state, extras, item, place, _ON_HAND)
        if fullest != NONE:
            _send(state, extras, item, fullest, place)


@called
def can_borrow(state: State, extras: Extras, item: int, place: int) -> bool:
    """Whether a loan would cover one more request at this empty shelf."""
    is_coming = extras.loans[item, place].uncovered < 0
    return bool(is_coming or _with_most(state, extras, item, place, _ON_HAND) != NONE)


@inlined
def has_spare(state: State, extras: Extras, item: int, place: int) -> None:
    """It goes to the place with most requests uncovered, or else repays a loan."""
    receiver = _with_most(state, extras, item, place, _UNCOVERED)
    if receiver == NONE and extras.loans[item, place].lent < 0:
        receiver = _with_most(state, extras, item, place, _LENT)
    if receiver != NONE:
        _send(state, extras, item, place, receiver)


@inlined
def _with_most(state: State, extras: Extras, item: int, place: int, measure: int) -> int:
    """The place of the pool that has most, or NONE if none has any. Equals draw lots."""
    run, pool, found, best = state.run, state.places[place], NONE, 0.0
    for at in range(pool.first_lender, pool.first_lender + pool.lenders):
        other = extras.lenders[at].number
        if measure == _ON_HAND:
            units = on_hand(state, item, other)
        else:
            loan = extras.loans[item, other]
            units = loan.uncovered if measure == _UNCOVERED else loan.lent
        if units > 0 and units + 1 > best:
            rank = units + draws.lot(branch(run.loan_stream, run.lateral_shipments + 1), other)
            found, best = other if rank > best else found, max(rank, best)
    return found


@called
def _send(state: State, extras: Extras, item: int, sender: int, receiver: int) -> None:
    run, time = state.run, state.places[receiver].lateral_time
    take_off(state, item, sender, 1)
    extras.loans[item, sender].lent += 1
    extras.loans[item, receiver].lent -= 1
    extras.loans[item, receiver].uncovered -= 1
    run.lateral_shipments += 1
    state.shop_tallies[item, state.places[receiver].site].shipments += 1
    days = draw(state, time, branch(run.loan_stream, run.lateral_shipments), draws.SHIPMENT)
    schedule(state, days, state.times[time].lane, LOAN_ARRIVAL, item, receiver)
