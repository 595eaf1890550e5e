"""Limited repair capacity (Table 2.1, 7D): channels for whole repairs, benches for parts of them."""

import simpy

from scenarios.network import label
from simlog import draws
from simlog.model.policy import Process
from simlog.model.shop import Shop
from simlog.model.things import Place, Removal
from simlog.samplers import draw


def _using(resource: simpy.Resource, place: Place, units: list[Removal], work: Process) -> Process:
    request = resource.request()
    asked = request.env.now
    yield request
    place.shelves[units[0].item].tally.queueing += (request.env.now - asked) * len(units)
    yield from work
    resource.release(request)


class RepairChannels(Shop):
    def prepare(self) -> None:
        super().prepare()
        self.channels = {
            place: simpy.Resource(self.env, place.settings.repair_channels)
            for place in self.world.places
            if place.settings.repair_channels
        }

    def work(self, place: Place, units: list[Removal], days: float) -> Process:
        work = super().work(place, units, days)
        return _using(self.channels[place], place, units, work) if place in self.channels else work


class Benches(Shop):
    def prepare(self) -> None:
        super().prepare()
        self.benches = {
            (place, label(name)): simpy.Resource(self.env, count)
            for place in self.world.places
            for name, count in place.settings.benches
        }

    def work(self, place: Place, units: list[Removal], days: float) -> Process:
        for number, (name, time) in enumerate(self.scenario.items[units[0].item].bench_times):
            if (place, name) in self.benches:
                on_bench = draw(time, units[-1].key, draws.BENCHES + number * draws.BRANCHES)
                yield from _using(self.benches[place, name], place, units, self._test(on_bench))
                days = max(0.0, days - on_bench)
        yield from super().work(place, units, days)

    def _test(self, days: float) -> Process:
        yield self.env.timeout(days)
