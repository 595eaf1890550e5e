"""Batch ordering and batch repair.

A batch is a job of so many `units`. One of repairs is the job of its newest unit. One of orders has
no `customer`, and has the list of its removals in `parent`. Sending one may release others further
up, which go first, so those that are released form a stack, linked by `sibling`.
"""

import numpy as np

from scenarios.values.names import label
from simlog.compiled import hooks
from simlog.compiled.compiling import called
from simlog.compiled.jobs import close_job, following, joined, oldest, open_job, wake, without
from simlog.compiled.module import Module
from simlog.compiled.records import (
    ASKING,
    END,
    GATHERING,
    NONE,
    TESTING,
    WASHOUT,
    Record,
    State,
    record,
)
from simlog.compiled.steps.stock import tally_of
from simlog.compiled.steps.supply import order, receive, restock
from simlog.setup import events

# By item and site. A size of 0 is for what is never held: such an item's orders, or any repair.
SIZES = record(numbers="order repair")
# By item and place: a list of the batches that the shelf is due, and all their units.
HELD = record(numbers="batches units")


class Batches(Module):
    factors = ("batch-ordering", "batch-repair")
    tables = {"batch_sizes": (SIZES, 2), "held": (HELD, 2)}

    def prepare(self) -> None:
        sites, sizes = self.scenario.sites, np.zeros(self.core.tallies.shape, SIZES)
        sizes["repair"] = "batch-repair" in self.scenario.factors
        for at, item in enumerate(self.scenario.items):
            if quantities := dict(item.order_quantities):
                sizes["order"][at] = [quantities.get(label(site.name), 1) for site in sites]
            if item.repair_batches:
                sizes["repair"][at] = [item.repair_batch(site.echelon_label) for site in sites]
        self.starts = {"batch_sizes": sizes, "held": self.core.shelves}
        self.staged = self.core.items_where(lambda item: item.repair_batches)


@Batches.answers(hooks.holds_order)
def _order(state: State, item: int, place: int, route: int, key: int) -> bool:
    if not state.batch_sizes[item, state.places[place].site].order:
        return False
    _send_on(state, _hold_order(state, open_job(state, ASKING, item, place, route, key), END))
    return True


@called
def _hold_order(state: State, number: int, stack: int) -> int:
    """The removal's place has been asked for a unit. Gives the stack, with what that releases."""
    job = state.jobs[number]
    route, site = state.routes[job.route], state.places[job.place].site
    if (site == route.restocked and route.fate != WASHOUT) or hooks.is_given(state, job.place):
        close_job(state, number)
        return stack
    held = state.held[job.item, job.place]
    batch = _batch_like(state, held, job)
    if batch == END:
        batch = open_job(state, ASKING, job.item, job.place, NONE, job.key)
        held.batches = joined(state.jobs, held.batches, batch)
    else:
        state.jobs[batch].units += 1
    state.jobs[batch].parent = joined(state.jobs, state.jobs[batch].parent, number)
    return _released(state, batch, job.place, state.batch_sizes[job.item, site].order, stack)


@Batches.answers(hooks.before_repairing)
def _hold_repair(state: State, number: int) -> int:
    job = state.jobs[number]
    size, shelf = state.batch_sizes[job.item, state.places[job.place].site].repair, job.customer
    if job.stage > GATHERING or not size:
        return NONE
    held, job.stage = state.held[job.item, shelf], TESTING
    batch = _batch_like(state, held, job)
    if batch == END:
        batch, held.batches = number, joined(state.jobs, held.batches, number)
    else:
        others = state.jobs[batch]
        others.route, others.key, others.units = job.route, job.key, others.units + 1
        close_job(state, number)
    _send_on(state, _released(state, batch, shelf, size, END))
    return END


@called
def _batch_like(state: State, held: Record, job: Record) -> int:
    jobs, at = state.jobs, oldest(state.jobs, held.batches)
    while at != END and (jobs[at].place != job.place or jobs[at].customer != job.customer):
        at = following(jobs, held.batches, at)
    return at


@called
def _released(state: State, batch: int, shelf: int, size: int, stack: int) -> int:
    """The batch has one more unit. If it is full it goes, and all do if they exceed the stock."""
    jobs, item = state.jobs, state.jobs[batch].item
    held = state.held[item, shelf]
    held.units += 1
    if jobs[batch].units >= size:
        held.batches = without(jobs, held.batches, batch)
        held.units -= jobs[batch].units
        jobs[batch].sibling = stack
        return batch
    if held.units <= tally_of(state, item, shelf).level:
        return stack
    first = at = oldest(jobs, held.batches)
    while at != END:
        after = following(jobs, held.batches, at)
        jobs[at].sibling, at = stack if after == END else after, after
    held.batches, held.units = END, 0
    return first


@called
def _send_on(state: State, stack: int) -> None:
    jobs = state.jobs
    while stack != END:
        number, batch = stack, jobs[stack]
        if batch.customer != NONE:
            stack = batch.sibling
            wake(state, number)
        elif batch.parent == END:
            stack = batch.sibling
            close_job(state, number)
        else:
            stack = _send_next(state, batch, stack)


@called
def _send_next(state: State, batch: Record, stack: int) -> int:
    """The oldest order of the batch. A purchase arrives whole, in the time of the newest."""
    jobs, item, place = state.jobs, batch.item, batch.place
    if batch.route == NONE:
        batch.route, batch.key = jobs[batch.parent].route, jobs[batch.parent].key
        for _ in range(batch.units):
            hooks.log(state, events.ORDER, item, place, NONE)
    number = oldest(jobs, batch.parent)
    batch.parent, job = without(jobs, batch.parent, number), jobs[number]
    if state.places[place].supplier == NONE:
        restock(state, item, place, batch.route, batch.key)
        close_job(state, number)
        return stack
    job.place = hooks.source(state, state.places[place].supplier, item, place, job.route)
    order(state, item, job.place, place, job.route, job.key)
    return _hold_order(state, number, stack)


@Batches.answers(hooks.repair_ended)
def _receive_the_rest(state: State, number: int) -> None:
    job = state.jobs[number]
    for _ in range(job.units - 1):
        receive(state, job.item, job.customer)
