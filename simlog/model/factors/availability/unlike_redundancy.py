"""Redundancy of unlike items (Table 2.1, 2D): enough items of a group must work, not all."""

from collections import Counter

from simlog.model.availability import Availability
from simlog.model.factors.stack import policy_for
from simlog.model.things import System


@policy_for("unlike-redundancy", layer=40)
class UnlikeRedundancy(Availability):
    def prepare(self) -> None:
        super().prepare()
        required = dict(self.scenario.redundancy_groups)
        # How many items of each group can be lost, on the systems of each type.
        self.tolerated = [
            {name: size - required.get(name, 1) for name, size in sizes.items()}
            for fitted in self.world.layout.fitted
            for sizes in [Counter(i.redundancy_group for i in fitted if i and i.redundancy_group)]
        ]

    def blockers(self, system: System, holes: dict[int, int]) -> list[int]:
        failed = super().blockers(system, holes)
        groups = [system.item(item).redundancy_group for item in failed]
        tolerated = self.tolerated[system.group]
        return [
            item
            for item, group in zip(failed, groups, strict=True)
            if group is None or groups.count(group) > tolerated[group]
        ]
