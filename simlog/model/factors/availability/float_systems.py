"""Operational readiness float (Table 2.1, 7C): spare systems, exchanged for those that wait."""

from dataclasses import dataclass, field

from simlog.model.availability import Availability
from simlog.model.factors.stack import policy_for
from simlog.model.things import Place, System
from simlog.setup import draws
from simlog.setup.samplers import draw


@dataclass(slots=True)
class _Pool:
    place: Place
    ready: int
    claims: dict[System, None] = field(default_factory=dict)  # oldest first


@policy_for("float", layer=10)
class Float(Availability):
    def prepare(self) -> None:
        super().prepare()
        places = self.world.places
        pools = {p: _Pool(p, p.settings.float_systems) for p in places if p.settings.float_systems}
        self.pool_of = {p: next((pools[on] for on in p.way if on in pools), None) for p in places}
        self.in_workshop: set[System] = set()
        # A user is without a system until the float's arrives, for the old one's reasons.
        self.on_the_way: dict[System, list[int]] = {}

    def blockers(self, system: System, holes: dict[int, int]) -> list[int]:
        return self.on_the_way.get(system) or super().blockers(system, holes)

    def review(self, system: System) -> None:
        super().review(system)
        pool = self.pool_of[system.place]
        if pool is None:
            return
        if system in self.in_workshop:
            if not system.missing:
                self.in_workshop.remove(system)
                pool.ready += 1
        elif system.blockers and (system.is_short or system.trips):
            pool.claims.setdefault(system)
        else:
            pool.claims.pop(system, None)
        if pool.ready and pool.claims:
            self._exchange(pool, next(iter(pool.claims)))

    def _exchange(self, pool: _Pool, old: System) -> None:
        del pool.claims[old]
        pool.ready -= 1
        self.settle(old)
        new = System(
            old.number, old.group, old.place, old.fitted, old.tolerated, since=self.env.now
        )
        new.blockers = self.on_the_way[new] = list(old.blockers)
        new.pace, new.is_in_transit = old.pace, True
        old.pace, old.is_deployed = 0.0, False
        self.world.systems[old.number] = old.place.systems[old.place.systems.index(old)] = new
        self.in_workshop.add(old)
        key = self.world.counted_key("float_exchanges", draws.EXCHANGES)
        self.world.after(draw(pool.place.settings.float_time, key, 1), self._arrive, new)

    def _arrive(self, system: System) -> None:
        del self.on_the_way[system]
        system.is_in_transit = False
        self.review(system)

    def status_changed(self, system: System) -> None:
        if self.world.systems[system.number] is system:
            super().status_changed(system)
