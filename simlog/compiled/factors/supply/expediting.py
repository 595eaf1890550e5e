"""Some shipments take a shorter time, by one of three rules.

A shipment is a job, with the day on which it is due in `days`. A hurried one has two arrivals, of
which the first counts; `units` are those still to come.
"""

import numpy as np

from simlog.compiled import hooks
from simlog.compiled.calendar import draw, schedule
from simlog.compiled.compiling import called
from simlog.compiled.jobs import close_job, following, joined, oldest, open_job, without
from simlog.compiled.module import Module
from simlog.compiled.records import END, NONE, State, new_event, new_stage, record
from simlog.compiled.steps.stock import tally_of
from simlog.compiled.steps.supply import receive
from simlog.setup import draws

# By place.
EXPEDITING = record(numbers="time rule")
_RULES = ("unstocked", "at-dispatch", "en-route")
_UNSTOCKED, _AT_DISPATCH, _EN_ROUTE = range(3)
# By item and place: a list of shipments, and how many of them are expedited.
UNDER_WAY = record(numbers="shipments expedited")
_ROUTINE, _EXPEDITED, _DELIVERED = new_stage(), new_stage(), new_stage()
_ARRIVAL = new_event()


class Expediting(Module):
    factors = ("expediting",)
    tables = {"expediting": (EXPEDITING, 1), "under_way": (UNDER_WAY, 2)}

    def prepare(self) -> None:
        places = np.zeros(len(self.core.places), EXPEDITING)
        places["time"] = self.core.times_by_place(lambda site: site.expedited_ship_time)
        rules = np.array([_RULES.index(site.expedite) for site in self.scenario.sites])
        places["rule"] = rules[self.layout.site_of_place]
        self.starts = {"expediting": places, "under_way": self.core.shelves}


@Expediting.answers(hooks.sends)
def _send(state: State, item: int, customer: int, key: int, days: float) -> bool:
    if state.expediting[customer].time == NONE:
        return False
    number = open_job(state, _ROUTINE, item, customer, NONE, key)
    state.jobs[number].days = state.run.now + days
    under_way, position = state.under_way[item, customer], state.positions[item, customer]
    under_way.shipments = joined(state.jobs, under_way.shipments, number)
    schedule(state, days, _ARRIVAL, item, number)
    is_needed = position.waiting > position.en_route
    if state.expediting[customer].rule == _UNSTOCKED:
        is_needed = tally_of(state, item, customer).level == 0
    if is_needed:
        _hurry(state, number, key)
    return True


@Expediting.answers(hooks.ran_short)
def _hurry_for(state: State, number: int) -> None:
    jobs, request = state.jobs, state.jobs[number]
    rule = state.expediting[request.place].rule
    if state.expediting[request.place].time == NONE or rule == _UNSTOCKED:
        return
    under_way = state.under_way[request.item, request.place]
    position, newest = state.positions[request.item, request.place], under_way.shipments
    if rule == _EN_ROUTE and position.waiting > under_way.expedited:
        first, at = END, oldest(jobs, newest)
        while at != END:
            if jobs[at].stage == _ROUTINE and (first == END or jobs[at].days < jobs[first].days):
                first = at
            at = following(jobs, newest, at)
        if first != END:
            _hurry(state, first, request.key)
    elif rule == _AT_DISPATCH:
        # An order is placed just before the request that causes it joins the queue.
        has_just_left = jobs[newest].stage == _ROUTINE and jobs[newest].key == request.key
        if has_just_left and position.waiting >= position.en_route:
            _hurry(state, newest, request.key)


@called
def _hurry(state: State, number: int, key: int) -> None:
    shipment = state.jobs[number]
    purpose = draws.EXPEDITED + state.places[shipment.place].site * draws.BRANCHES
    days = draw(state, state.expediting[shipment.place].time, key, purpose)
    shipment.stage = _EXPEDITED
    state.under_way[shipment.item, shipment.place].expedited += 1
    if state.run.now + days < shipment.days:
        state.run.expedited_shipments += 1
        shipment.units += 1
        schedule(state, days, _ARRIVAL, shipment.item, number)


@Expediting.answers(hooks.happen)
def _deliver(state: State, kind: int, item: int, number: int) -> None:
    if kind != _ARRIVAL:
        return
    shipment = state.jobs[number]
    if shipment.stage != _DELIVERED:
        under_way = state.under_way[item, shipment.place]
        under_way.shipments = without(state.jobs, under_way.shipments, number)
        under_way.expedited -= shipment.stage == _EXPEDITED
        shipment.stage = _DELIVERED
        hooks.en_route_changed(state, item, shipment.place, -1)
        receive(state, item, shipment.place)
    shipment.units -= 1
    if not shipment.units:
        close_job(state, number)
