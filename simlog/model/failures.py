"""Seam: how failures arise."""

from scenarios.fleet.flows.routes import Route
from scenarios.values.durations import Floats
from simlog.model.policy import Policy
from simlog.model.things import Removal, System
from simlog.model.waiting import Process
from simlog.model.world import World
from simlog.setup import draws
from simlog.setup.draws import branch, uniform


class Failures(Policy):
    """One Poisson clock proposes failures at the whole fleet's full rate.

    A proposal that falls on a unit which is not running is dropped, so no slot needs a clock.
    """

    tempo = 1.0  # how hard the whole fleet runs now, against its mean over sorties and rests

    def __init__(self, world: World) -> None:
        self.stops_when_down = world.layout.stops_when_down
        # Whether `pace_changed` must be called for every change, even of a whole team or fleet.
        self.has_timers = world.conditions.has_timers
        super().__init__(world)

    def prepare(self) -> None:
        self.is_finite = self.world.layout.is_finite
        self.env.process(self.arise() if self.world.conditions.replay is None else self.replay())

    def arise(self) -> Process:
        """Wait for the next proposal and, if its unit is running, fail it."""
        for gap, item, number, unit, key in self.world.conditions.proposals():
            yield self.env.timeout(gap)
            system = self.proposed_for(number, key)
            if self.strikes(system, item, unit, key):
                yield from self.strike(system, item, key)

    def replay(self) -> Process:
        """Wait for the next failure on the list and, if such a unit is running, fail it.

        A job may need more units than are fitted, so a one-job item's are never lost.
        """
        stream, last = self.world.conditions.streams.key(draws.FAILURES), None
        struck = self.world.systems[0]
        for number, listed in enumerate(self.world.conditions.replay or (), start=1):
            yield self.env.timeout(listed.gap)
            yield from self.after_all_else()
            system = self.world.systems[listed.system]
            is_one_job = self.scenario.bursts_are_one_job(self.scenario.items[listed.item])
            if is_one_job and not listed.gap and last == (listed.item, listed.system):
                system = self.still_in_hand(struck)
            struck, last = system, (listed.item, listed.system)
            is_fielded = self.world.systems[listed.system].is_deployed
            if is_fielded if is_one_job else self.running_units(system, listed.item):
                route = self.scenario.routes[listed.item][system.place.site][listed.route]
                self.fail(Removal(listed.item, system.place, system, route, branch(stream, number)))
            else:
                self.world.counts["lost"] += 1

    def still_in_hand(self, system: System) -> System:
        """Who needs the next unit of this system's job.

        One that has gone to the float, and is whole again, is no longer a system in use.
        """
        return system if system.missing else self.world.systems[system.number]

    def after_all_else(self) -> Process:
        """Let whatever else is due at this moment happen first."""
        while self.env.peek() <= self.env.now:
            yield self.env.timeout(0)

    def proposed_for(self, number: int, key: int) -> System:
        """The system that takes a proposal for the one with this number."""
        return self.world.systems[number]

    def proposed_pace(self, system: System) -> float:
        """The pace at which the system would fail as often as it gets proposals."""
        return float(self.world.conditions.peaks[system.group])

    def strikes(self, system: System, item: int, unit: float, key: int) -> bool:
        """Whether a proposal is a failure. `unit`, from 0 to 1, picks among the item's units."""
        if not system.missing and not system.blockers:
            return True
        return unit * system.item(item).running_units < self.running_units(system, item)

    def strike(self, system: System, item: int, key: int) -> Process:
        self.fail(self.removal(system, item, key))
        yield from ()

    def fail(self, removal: Removal) -> None:
        assert removal.system
        self.world.counts["failures"] += 1
        self.world.replacement.start(removal)

    def removal(self, system: System, item: int, key: int) -> Removal:
        route = pick_route(self.scenario.routes[item][system.place.site], key)
        return Removal(item, system.place, system, route, key)

    def pace(self, system: System) -> float:
        """How fast the system's units age now: 1 is its usual running."""
        would_stop = self.stops_when_down or system.is_in_transit or system.inspections
        return 0.0 if system.blockers and would_stop else system.pace

    def running_units(self, system: System, item: int) -> int:
        in_place = self.units_in_place(system, item)
        return (
            min(in_place, system.item(item).running_units) if in_place and self.pace(system) else 0
        )

    def units_in_place(self, system: System, item: int) -> int:
        """Under `infinite-source`, a system counts as whole whatever it lacks."""
        fitted = system.fitted[item]
        missing = system.missing.get(item, 0) * self.is_finite
        return max(0, fitted.quantity - missing) if fitted else 0

    def unit_removed(self, system: System, item: int, key: int) -> object:
        """Returns what there is to know about the unit, for when it is fitted elsewhere."""
        return None

    def unit_fitted(self, system: System, item: int, key: int, unit: object) -> None:
        """`unit` is what `unit_removed` returned, or None for one that is as good as new."""

    def pace_changed(self, system: System) -> None:
        """`pace` may have another answer from now on."""

    def fleet_changed(self) -> None:
        """Usage, deployment or the tempo has changed."""

    def totals(self) -> dict[str, Floats]:
        """Any of the `GROUP_TOTALS` that are counted here."""
        return {}


def pick_route(routes: tuple[Route, ...], key: int) -> Route:
    if len(routes) > 1:
        chance, reached = uniform(branch(key, draws.ROUTE)), 0.0
        for route in routes:
            reached += route.share
            if chance < reached:
                return route
    return routes[-1]
