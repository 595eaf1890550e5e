"""The chance that at least k systems are up (Table 2.1, 6D)."""

from simlog.model.availability import Availability
from simlog.model.factors.stack import policy_for
from simlog.model.things import Area, Place, System


@policy_for("systems-needed", layer=30)
class SystemsNeeded(Availability):
    def prepare(self) -> None:
        super().prepare()
        self.fleet_enough = Area()
        self.places_enough = {
            site: Area() for site, each in enumerate(self.scenario.sites) if each.systems_needed
        }
        self.places_fielded = {site: Area() for site in self.places_enough}
        self._count_up()

    def fleet_changed(self) -> None:
        super().fleet_changed()
        self._count_up()

    def status_changed(self, system: System) -> None:
        super().status_changed(system)
        self._add_up(system.place, -1 if system.blockers else 1)

    def _count_up(self) -> None:
        self.up_in_fleet, self.up_at = 0, dict.fromkeys(self.world.places, 0)
        for area in (*self.places_enough.values(), *self.places_fielded.values()):
            area.set(0, self.env.now)
        for place in self.world.places:
            deployed = [system for system in place.systems if system.is_deployed]
            if deployed and place.site in self.places_fielded:
                self.places_fielded[place.site].add(1, self.env.now)
            self._add_up(place, sum(not system.blockers for system in deployed))

    def _add_up(self, place: Place, change: int) -> None:
        before = self.up_at[place]
        self.up_at[place] += change
        self.up_in_fleet += change
        if needed := place.settings.systems_needed:
            gained = (before + change >= needed) - (before >= needed)
            self.places_enough[place.site].add(gained, self.env.now)
        if needed := self.scenario.model.systems_needed:
            self.fleet_enough.set(self.up_in_fleet >= needed, self.env.now)

    def ratios(self) -> dict[str, tuple[float, float]]:
        now, ratios = self.env.now, super().ratios()
        if self.scenario.model.systems_needed:
            ratios["enough_up"] = (self.fleet_enough.until(now), now)
        for site, area in self.places_enough.items():
            name = f"enough_up_at_{self.scenario.sites[site].name}"
            ratios[name] = (area.until(now), self.places_fielded[site].until(now))
        return ratios
