"""Limited repair capacity: channels for whole repairs, and benches for steps of them.

At the benches, a repair's `progress` is its step, and its `days` are what is left of its time.
"""

import numpy as np

from scenarios.fleet.workload import CHANNELS
from scenarios.values.names import label
from simlog.compiled import hooks
from simlog.compiled.calendar import draw, schedule
from simlog.compiled.compiling import called
from simlog.compiled.core_tables import members
from simlog.compiled.jobs import joined, oldest, wake, without
from simlog.compiled.module import Module
from simlog.compiled.records import (
    END,
    MEMBER,
    NONE,
    QUEUEING,
    TESTING,
    WORKING,
    Record,
    Records,
    State,
    new_event,
    new_stage,
    record,
)
from simlog.setup import draws
from simlog.setup.totals import FleetTotals, busy_days

# Those of one kind at a place; with a `limit` of 0 they are ample. `queue` is a list of jobs.
# The days worked are `busy` × now + `offset`.
SERVERS = record("offset", numbers="limit busy queue")
STEP = record(numbers="bench time")
_AT_BENCH, _TESTED = new_stage(), new_event()


class _Capacity(Module):
    def _days_worked(self, state: State, servers: Records, site: int) -> float:
        own = servers[self.layout.first_place[site] : self.layout.first_place[site + 1]]
        return float((own["busy"] * state.run["now"] + own["offset"]).sum())


class RepairChannels(_Capacity):
    factors = ("repair-channels",)
    tables = {"channels": (SERVERS, 1)}

    def prepare(self) -> None:
        by_site = np.zeros(len(self.scenario.sites), SERVERS)
        by_site["limit"] = [site.repair_channels or 0 for site in self.scenario.sites]
        self.starts["channels"], self.staged = by_site[self.layout.site_of_place], True

    def report(self, state: State, totals: FleetTotals) -> None:
        for at, site in enumerate(self.scenario.sites):
            if site.repair_channels:
                days = self._days_worked(state, state.channels, at)
                totals.counts[busy_days(at, CHANNELS)] = days


class Benches(_Capacity):
    factors = ("test-benches",)
    # `benches` are by place and kind. An item's steps end where those of the next begin.
    tables = {"benches": (SERVERS, 2), "steps": (STEP, 1), "first_steps": (MEMBER, 1)}

    def prepare(self) -> None:
        sites, items = self.scenario.sites, self.scenario.items
        names = [label(name) for site in sites for name, _ in site.benches]
        names += [name for item in items for name, _ in item.bench_times]
        self._kinds = {name: kind for kind, name in enumerate(dict.fromkeys(names))}
        by_site = np.zeros((len(sites), len(self._kinds)), SERVERS)
        for at, site in enumerate(sites):
            for name, count in site.benches:
                by_site["limit"][at, self._kinds[label(name)]] = count
        steps = [
            (self._kinds[name], self.core.time(time))
            for item in items
            for name, time in item.bench_times
        ]
        self.starts = {
            "benches": by_site[self.layout.site_of_place],
            "steps": np.array(steps, STEP),
            "first_steps": members(np.cumsum([0, *(len(item.bench_times) for item in items)])),
        }
        self.staged = self.core.items_where(lambda item: item.bench_times)

    def report(self, state: State, totals: FleetTotals) -> None:
        for at, site in enumerate(self.scenario.sites):
            for name, _ in site.benches:
                benches = state.benches[:, self._kinds[label(name)]]
                totals.counts[busy_days(at, name)] = self._days_worked(state, benches, at)


@called
def _seize(state: State, servers: Record, number: int) -> int:
    """Gives the job if it can start, or else END."""
    if servers.busy == servers.limit:
        state.jobs[number].since = state.run.now
        servers.queue = joined(state.jobs, servers.queue, number)
        return END
    servers.busy += 1
    servers.offset -= state.run.now
    return number


@called
def _release(state: State, servers: Record) -> None:
    number = oldest(state.jobs, servers.queue)
    if number == END:
        servers.busy -= 1
        servers.offset += state.run.now
        return
    job = state.jobs[number]
    tally = state.shop_tallies[job.item, state.places[job.place].site]
    tally.queueing += (state.run.now - job.since) * job.units
    servers.queue = without(state.jobs, servers.queue, number)
    wake(state, number)


@RepairChannels.answers(hooks.before_repairing)
def _take_channel(state: State, number: int) -> int:
    job = state.jobs[number]
    if job.stage == WORKING or not state.channels[job.place].limit:
        return NONE
    job.stage = WORKING
    return END if _seize(state, state.channels[job.place], number) == END else NONE


@RepairChannels.answers(hooks.repair_ended)
def _leave_channel(state: State, number: int) -> None:
    channels = state.channels[state.jobs[number].place]
    if channels.limit:
        _release(state, channels)


@called
def _step_of(state: State, job: Record) -> Record:
    return state.steps[state.first_steps[job.item].number + job.progress]


@called
def _steps(state: State, item: int) -> int:
    return int(state.first_steps[item + 1].number - state.first_steps[item].number)


@Benches.answers(hooks.before_repairing)
def _take_bench(state: State, number: int) -> int:
    job = state.jobs[number]
    if job.stage > TESTING or not _steps(state, job.item):
        return NONE
    if not job.progress:
        job.days = draw(state, state.routes[job.route].time, job.key, draws.RESUPPLY)
    while job.progress < _steps(state, job.item):
        benches = state.benches[job.place, _step_of(state, job).bench]
        if benches.limit:
            job.stage = _AT_BENCH
            return _seize(state, benches, number)
        job.progress += 1
    job.stage = QUEUEING
    return NONE


@Benches.answers(hooks.carry_on)
def _test(state: State, number: int) -> int:
    job = state.jobs[number]
    if job.stage != _AT_BENCH:
        return NONE
    time = _step_of(state, job).time
    days = draw(state, time, job.key, draws.BENCHES + job.progress * draws.BRANCHES)
    job.days = max(0.0, job.days - days)
    schedule(state, days, _TESTED, job.item, number)
    return END


@Benches.answers(hooks.happen)
def _leave_bench(state: State, kind: int, item: int, number: int) -> None:
    """The job that leaves goes on before the one that gets the bench."""
    if kind == _TESTED:
        job = state.jobs[number]
        wake(state, number)
        _release(state, state.benches[job.place, _step_of(state, job).bench])
        job.stage, job.progress = TESTING, job.progress + 1


@Benches.answers(hooks.repair_days)
def _days_left(state: State, days: float, number: int) -> float:
    job = state.jobs[number]
    return float(job.days) if _steps(state, job.item) else days
