"""Seam: what counts as available. It also keeps the books on downtime."""

from collections import defaultdict

from simlog.model.calls import Use
from simlog.model.policy import Policy
from simlog.model.things import AWAITING_BAY, IN_INSPECTION, Area, Request, System


class Availability(Policy):
    """A system is up when every item has as many working units as it requires."""

    def prepare(self) -> None:
        groups = len(self.world.layout.groups)
        self.down, self.supply_down = [0.0] * groups, [0.0] * groups
        self.inspection, self.awaiting_bay = [0.0] * groups, [0.0] * groups
        places = self.world.layout.first_place[-1]
        self.down_at, self.shortages_at = [0.0] * places, [0] * places
        self.fitting: dict[Use, float] = defaultdict(float)
        self.owed: dict[Use, Area] = defaultdict(Area)
        self.requests: dict[Use, int] = defaultdict(int)
        self.induced: dict[Use, int] = defaultdict(int)
        self.shortages: dict[Use, int] = defaultdict(int)
        self.blame: dict[Use, float] = defaultdict(float)
        self.is_finite = self.world.layout.is_finite

    def blockers(self, system: System, holes: dict[int, int]) -> list[int]:
        """The items that keep the system down, if it lacks these units."""
        if not holes:
            return []
        return [item for item, count in holes.items() if count > system.tolerated[item]]

    def review(self, system: System) -> None:
        """Call this after any change to a system."""
        if not (self.is_finite or system.inspections or system.blockers):
            return
        was_down = bool(system.blockers)
        self.settle(system)
        if system.inspections:
            system.blockers = [IN_INSPECTION if system.in_bays else AWAITING_BAY]
        else:
            system.blockers = self.blockers(system, system.missing) if self.is_finite else []
        system.is_short = bool(
            self.is_finite and system.owed and self.blockers(system, system.owed)
        )
        if was_down != bool(system.blockers):
            self.status_changed(system)
        self.world.replacement.system_changed(system)

    def status_changed(self, system: System) -> None:
        self.world.failures.pace_changed(system)

    def settle(self, system: System) -> None:
        """Book the time since the last change. Items that block together share the blame.

        A system that is due for inspection would be down anyway, so no item is blamed for it.
        """
        now = self.env.now
        elapsed, system.since = now - system.since, now
        if elapsed and system.blockers and system.is_deployed:
            self.down[system.group] += elapsed
            self.down_at[system.place.number] += elapsed
            if system.blockers[0] in (IN_INSPECTION, AWAITING_BAY):
                self.inspection[system.group] += elapsed
                self.awaiting_bay[system.group] += elapsed * (system.blockers[0] == AWAITING_BAY)
                return
            self.supply_down[system.group] += elapsed * system.is_short
            for item in system.blockers:
                self.blame[item, system.group] += elapsed / len(system.blockers)

    def owe(self, system: System, request: Request) -> None:
        item = request.shelf.item
        request.system = system
        system.requests.append(request)
        system.owed[item] = system.owed.get(item, 0) + 1
        self.owed[item, system.group].add(1, self.env.now)
        self.review(system)

    def stop_owing(self, system: System, request: Request) -> None:
        item = request.shelf.item
        system.requests.remove(request)
        if still_owed := system.owed.pop(item) - 1:
            system.owed[item] = still_owed
        self.owed[item, system.group].add(-1, self.env.now)
        self.review(system)

    def fleet_changed(self) -> None:
        """Systems have been deployed or exchanged."""

    def ratios(self) -> dict[str, tuple[float, float]]:
        """Further measures, by name: a numerator and a denominator, both summed since the start.

        Each is a share, from 0 to 1, unless its name ends in `_days`.
        """
        return {}
