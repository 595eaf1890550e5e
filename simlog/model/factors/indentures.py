"""Multiple indentures (Table 2.1, 2C): a repair needs the part that failed inside the unit."""

from bisect import bisect_right
from itertools import accumulate

from simlog import draws
from simlog.draws import branch, uniform
from simlog.model.environment import Process
from simlog.model.failures import pick_route
from simlog.model.shop import Shop
from simlog.model.things import Place, Removal, Request
from simlog.samplers import draw, rounded_at_random


class Indentures(Shop):
    def prepare(self) -> None:
        super().prepare()
        self.parts = self.scenario.breakdown.parts
        self.chances = [list(accumulate(chance for _, chance in parts)) for parts in self.parts]

    def repair(self, place: Place, removal: Removal) -> Process:
        if chances := self.chances[removal.item]:
            parts_key = branch(removal.key, draws.PARTS)
            for number in range(rounded_at_random(chances[-1], parts_key)):
                key = branch(parts_key, number + 1)
                found = bisect_right(chances, uniform(key) * chances[-1], hi=len(chances) - 1)
                yield from self._replace_part(
                    place, removal, self.parts[removal.item][found][0], key
                )
        yield from super().repair(place, removal)

    def _replace_part(self, place: Place, assembly: Removal, part: int, key: int) -> Process:
        route = pick_route(self.scenario.shop_routes[part][place.site], key)
        asked = self.env.now
        request = Request(place.shelves[part], Removal(part, place, None, route, key))
        yield from self.world.issue.obtain(request)
        place.shelves[assembly.item].tally.awaiting_parts += self.env.now - asked
        if days := draw(self.scenario.items[part].install_time, key, draws.INSTALL):
            yield self.env.timeout(days)
