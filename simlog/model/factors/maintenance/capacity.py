"""Limited repair capacity (Table 2.1, 7D): channels for whole repairs, benches for steps."""

from collections import deque

from scenarios.fleet.records.network import label
from scenarios.fleet.workload import CHANNELS
from simlog.model.factors.stack import policy_for
from simlog.model.shop import Shop
from simlog.model.things import Place, Removal
from simlog.model.waiting import Handover, Process
from simlog.setup import draws
from simlog.setup.samplers import draw
from simlog.setup.totals import busy_days


class _Servers:
    """First come, first served. Unlike SimPy's resource, it lets no other event slip in between."""

    def __init__(self, shop: Shop, place: Place, resource: str, count: int) -> None:
        self.env, self.place, self.free = shop.env, place, count
        self.busy = shop.world.busy[busy_days(place.site, resource)]
        self.queue: deque[Handover] = deque()

    def serve(self, units: list[Removal], work: Process) -> Process:
        if self.free:
            self.free -= 1
        else:
            asked = self.env.now
            self.queue.append(Handover(self.env))
            yield from self.queue[-1].wait()
            self.place.shelves[units[0].item].tally.queueing += (self.env.now - asked) * len(units)
        self.busy.add(1, self.env.now)
        yield from work
        self.busy.add(-1, self.env.now)
        if self.queue:
            self.queue.popleft().happen()
        else:
            self.free += 1


@policy_for("repair-channels", layer=40)
class RepairChannels(Shop):
    def prepare(self) -> None:
        super().prepare()
        self.channels = {
            place: _Servers(self, place, CHANNELS, place.settings.repair_channels)
            for place in self.world.places
            if place.settings.repair_channels
        }

    def work(self, place: Place, units: list[Removal], days: float) -> Process:
        work = super().work(place, units, days)
        return self.channels[place].serve(units, work) if place in self.channels else work


@policy_for("test-benches", layer=30)
class Benches(Shop):
    def prepare(self) -> None:
        super().prepare()
        self.benches = {
            (place, label(name)): _Servers(self, place, name, count)
            for place in self.world.places
            for name, count in place.settings.benches
        }

    def work(self, place: Place, units: list[Removal], days: float) -> Process:
        for number, (name, time) in enumerate(self.scenario.items[units[0].item].bench_times):
            if (place, name) in self.benches:
                on_bench = draw(time, units[-1].key, draws.BENCHES + number * draws.BRANCHES)
                yield from self.benches[place, name].serve(units, self._test(on_bench))
                days = max(0.0, days - on_bench)
        yield from super().work(place, units, days)

    def _test(self, days: float) -> Process:
        yield self.env.timeout(days)
