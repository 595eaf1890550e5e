"""Fetching the records that the next events and failures will need. No result depends on it.

A fleet's tables outgrow the processor's cache, and a failure would spend most of its time waiting
for memory. Each link of a chain is fetched some events after the one that leads to it.
"""

from scenarios.machine_code import prefetch
from simlog.compiled.calendar import coming
from simlog.compiled.compiling import inlined
from simlog.compiled.records import DELIVERY, PROPOSALS_AHEAD, State


@inlined
def foresee_events(state: State) -> None:
    kind, item, subject = coming(state, 6)
    prefetch(state.shelves, (item, subject))
    if state.run.is_large:
        prefetch(state.tallies, (item, state.places[subject * (kind <= DELIVERY)].site))
    kind, item, subject = coming(state, 2)
    is_receipt = kind <= DELIVERY
    waiting = state.shelves[item * is_receipt, subject * is_receipt].waiting
    prefetch(state.jobs, waiting if is_receipt else subject)


@inlined
def foresee_failures(state: State) -> None:
    proposal = state.proposals[(state.run.proposals + 2) % PROPOSALS_AHEAD]
    item, place = proposal.item, state.places[proposal.place]
    prefetch(state.shelves, (item, proposal.place))
    prefetch(state.shelves, (item, place.supplier))
    if state.run.is_large:
        route = state.routes[proposal.route]
        prefetch(state.shelves, (item, state.places[max(place.supplier, 0)].supplier))
        prefetch(state.items, item)
        prefetch(state.systems, proposal.system)
        prefetch(state.tallies, (item, place.site))
        prefetch(state.tallies, (item, state.places[max(place.supplier, 0)].site))
        prefetch(state.tallies, (item, route.restocked))
        prefetch(state.shop_tallies, (item, route.repaired))
