"""Places under one parent lend to each other."""

from simlog import draws
from simlog.compiled.calendar import draw, schedule
from simlog.compiled.compiling import called, inlined
from simlog.compiled.records import LOAN_ARRIVAL, Extras, State
from simlog.compiled.stock import on_hand, take_off
from simlog.draws import branch


@called
def ran_short(state: State, extras: Extras, item: int, place: int) -> None:
    pool, loan = state.places[place], extras.loans[item, place]
    loan.uncovered += 1
    if loan.uncovered > 0:
        fullest, most = place, 0
        for at in range(pool.first_lender, pool.first_lender + pool.lenders):
            units = on_hand(state, item, extras.lenders[at])
            if units > most:
                fullest, most = extras.lenders[at], units
        if most:
            _send(state, extras, item, fullest, place)


@inlined
def has_spare(state: State, extras: Extras, item: int, place: int) -> None:
    """It goes to the place with most requests uncovered, or else repays a loan."""
    pool, loans = state.places[place], extras.loans
    neediest = creditor = extras.lenders[pool.first_lender]
    for at in range(pool.first_lender + 1, pool.first_lender + pool.lenders):
        other = extras.lenders[at]
        if loans[item, other].uncovered > loans[item, neediest].uncovered:
            neediest = other
        if loans[item, other].lent > loans[item, creditor].lent:
            creditor = other
    is_needed = loans[item, neediest].uncovered > 0
    if is_needed or loans[item, place].lent < 0:
        _send(state, extras, item, place, neediest if is_needed else creditor)


@called
def _send(state: State, extras: Extras, item: int, sender: int, receiver: int) -> None:
    run, time = state.run, state.places[receiver].lateral_time
    take_off(state, item, sender, 1)
    extras.loans[item, sender].lent += 1
    extras.loans[item, receiver].lent -= 1
    extras.loans[item, receiver].uncovered -= 1
    run.lateral_shipments += 1
    days = draw(state, time, branch(run.loan_stream, run.lateral_shipments), draws.SHIPMENT)
    schedule(state, days, state.times[time].lane, LOAN_ARRIVAL, item, receiver)
