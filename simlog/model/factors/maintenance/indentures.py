"""Multiple indentures (Table 2.1, 2C): a repair needs the part that failed inside the unit.

Nothing has failed in a unit whose removal was planned. It needs only what its overhaul replaces.
"""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate

from scenarios.fleet.overhauls import kits
from simlog.model.factors.stack import policy_for
from simlog.model.failures import pick_route
from simlog.model.shop import Shop
from simlog.model.things import Place, Removal, Request
from simlog.model.waiting import Process
from simlog.setup import draws
from simlog.setup.draws import branch, uniform
from simlog.setup.samplers import draw, rounded_at_random


@policy_for("indentures", layer=10)
class Indentures(Shop):
    def prepare(self) -> None:
        super().prepare()
        self.kits = kits(self.scenario)

    def repair(self, place: Place, removal: Removal) -> Process:
        parts_key = branch(removal.key, draws.PARTS)
        if removal.is_preventive:
            needed = self._overhauled(removal.item, parts_key)
        else:
            needed = self._failed(removal.item, place, parts_key)
        for part, key in needed:
            yield from self._replace_part(place, removal, part, key)
        yield from super().repair(place, removal)

    def _failed(self, assembly: int, place: Place, parts_key: int) -> Iterator[tuple[int, int]]:
        parts = self.scenario.breakdown.parts_at(assembly, place.settings)
        chances = list(accumulate(chance for _, chance in parts))
        for number in range(rounded_at_random(chances[-1], parts_key) if chances else 0):
            key = branch(parts_key, number + 1)
            found = bisect_right(chances, uniform(key) * chances[-1], hi=len(chances) - 1)
            yield parts[found][0], key

    def _overhauled(self, assembly: int, parts_key: int) -> Iterator[tuple[int, int]]:
        for number, (part, chance) in enumerate(self.kits[assembly]):
            key = branch(parts_key, number + 1)
            if uniform(key) < chance:
                yield part, key

    def _replace_part(self, place: Place, assembly: Removal, part: int, key: int) -> Process:
        route = pick_route(self.scenario.shop_routes[part][place.site], key)
        asked = self.env.now
        removal = Removal(part, place, None, route, key, assembly.is_preventive)
        request = Request(place.shelves[part], removal)
        yield from self.world.issue.obtain(request)
        place.shelves[assembly.item].tally.awaiting_parts += self.env.now - asked
        if days := draw(self.scenario.items[part].install_time, key, draws.INSTALL):
            yield self.env.timeout(days)
