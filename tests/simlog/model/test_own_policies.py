"""A policy for each seam, as the released guide has them written. Traces are worked by hand."""

import pytest
import simpy

import simlog
from simlog.model import Availability, Failures, Issue, Replacement, Shop, Sourcing
from tests.simlog.cases import Trace, one_site, part, two_echelons


def test_failures():
    failed = []

    class LaidUpOnDay50(Failures):
        def pace(self, system):
            return super().pace(system) * (self.env.now < 50)

        def strikes(self, system, item, unit, key):
            is_sound = self.scenario.items[item].item == "b"
            return not is_sound and self.pace(system) and super().strikes(system, item, unit, key)

        def fail(self, removal):
            failed.append((self.env.now, removal.item))
            super().fail(removal)

    scenario = one_site([part(name, rate=1, lead_time=1) for name in "ab"], stock=9)
    settings = {"years": 1, "warmup_years": 0, "replications": 1, "jobs": 1}
    result = simlog.simulate(scenario, policies=[LaidUpOnDay50], **settings)
    assert len(failed) == result.failures == pytest.approx(50, abs=4 * 50**0.5)
    assert all(day < 50 and item == 0 for day, item in failed)


def test_sourcing():
    seen = []

    class ByAir(Sourcing):
        def source(self, shelf, removal):
            usual = super().source(shelf, removal)
            seen.append(("source", self.env.now, usual.place.settings.name))
            return usual

        def ship_days(self, request, customer):
            return super().ship_days(request, customer) / 5

        def ran_short(self, request):
            seen.append(("short", self.env.now, request.shelf.place.settings.name))
            super().ran_short(request)

        def has_spare(self, shelf):
            seen.append(("spare", self.env.now, shelf.place.settings.name))
            super().has_spare(shelf)

    trace = Trace(two_echelons([part(lead_time=30)], depot=1), [(2, "a")], policies=[ByAir])
    assert trace.days_down == 1
    assert seen == [("source", 2, "depot"), ("short", 2, "base"), ("spare", 32, "depot")]


def test_issue():
    class NewestFirst(Issue):
        def choose(self, shelf):
            return shelf.waiting[-1]

    failures = [(1, "a", {"system": 1}), (2, "a", {"system": 2})]
    trace = Trace(one_site([part(lead_time=10)], systems=2), failures, policies=[NewestFirst])
    assert [(e.time, e.system) for e in trace.events if e.kind == "up"] == [(11, 2), (12, 1)]


def test_shop():
    class OneMechanic(Shop):
        def prepare(self):
            super().prepare()
            self.mechanic = simpy.Resource(self.env)

        def repair(self, place, removal):
            yield self.env.timeout(1)
            yield from super().repair(place, removal)

        def work(self, place, units, days):
            with self.mechanic.request() as turn:
                yield turn
                yield from super().work(place, units, days)

    scenario = one_site([part(repair_share_base=1, repair_time_base=10)], systems=2)
    failures = [(1, "a", {"system": 1}), (2, "a", {"system": 2})]
    assert Trace(scenario, failures, policies=[OneMechanic]).days_of("up") == [12, 22]


def test_replacement():
    class Paperwork(Replacement):
        def restore(self, system, removal):
            yield self.env.timeout(2)
            self.world.counts["forms"] += 1
            yield self.env.process(super().restore(system, removal))

        def install_days(self, request):
            return super().install_days(request) + 3

    scenario = one_site([part(lead_time=10, install_time=1)])
    assert Trace(scenario, [(1, "a")], policies=[Paperwork]).days_of("up") == [1 + 2 + 10 + 1 + 3]


def test_availability():
    class FliesWithoutB(Availability):
        def blockers(self, system, holes):
            return [item for item in super().blockers(system, holes) if item != 1]

        def ratios(self):
            return super().ratios() | {"grounded": (self.down[0], self.env.now)}

    scenario = one_site([part(name, lead_time=10) for name in "ab"])
    trace = Trace(scenario, [(1, "a"), (30, "b")], policies=[FliesWithoutB])
    assert trace.days_down == 10
    assert trace.result.measures["grounded"].mean == pytest.approx(0.1)
