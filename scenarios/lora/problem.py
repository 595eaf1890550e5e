"""A level-of-repair problem, with what a user should know about its input."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from scenarios.fleet.factors import Cover, factors_where
from scenarios.fleet.records.origin import ColumnReading, Default
from scenarios.lora.as_read import defaults_of
from scenarios.lora.joined import JoinedProblem
from scenarios.lora.slips import CHOSEN_FIELDS, scenario_warnings, slips_in_problem

_MODELLED = factors_where(lambda factor: factor.oatmeal is Cover.BUILT_IN)
_CHOSEN = factors_where(lambda factor: factor.oatmeal is Cover.CHOSEN)
_CHOSEN_COLUMNS = (
    "repair_", "replacement_share", "bench_time", "found_at", "bcm_", "scrap_rate"
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class RepairProblem(JoinedProblem):
    """`echelons` count up from the systems' own. `resources` are the equipment, then the skills."""

    @property
    def ignored(self) -> list[str]:
        """The scenario's factors that OATMEAL has no term for."""
        names = [name for name in self.scenario.factors if name not in _MODELLED | _CHOSEN]
        if any(item.false_removal_detection or item.detections for item in self.scenario.items):
            names.append("false_removal_detection")
        return names

    @cached_property
    def notices(self) -> tuple[str, ...]:
        read = (*self.scenario.reading_notices, *self.reading_notices)
        return (*read, *self._notices(), *slips_in_problem(self))

    def _notices(self) -> Iterator[str]:
        scenario = self.scenario
        if self.ignored:
            yield (
                f"OATMEAL ignores these factors: {', '.join(self.ignored)}. They are kept in the "
                "design, so a simulation of it shows their effect."
            )
        if len(scenario.targets) > (scenario.target is not None):
            yield (
                "OATMEAL aims only at the fleet's availability. The targets for sites, fill rate "
                "and wait are kept in the design, so simlog validate judges it by them."
            )
        chosen = (getattr(item, name) for item in scenario.items for name in CHOSEN_FIELDS)
        if any(chosen) or _CHOSEN.intersection(scenario.factors):
            yield (
                "The scenario's own repair shares, times and batches, replacement shares and "
                "benches are not used: they belong to the policy, which is being chosen."
            )

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """The likely slips in any of the problem's files."""
        found = (*scenario_warnings(self.scenario), *self.origin.warnings, *slips_in_problem(self))
        return tuple(dict.fromkeys(found))

    @property
    def read_as(self) -> tuple[ColumnReading, ...]:
        """Each column that is used, of the parts list and the repairs table."""
        used = (e for e in self.scenario.read_as if not e.column.startswith(_CHOSEN_COLUMNS))
        return (*used, *self.origin.columns)

    @property
    def defaults(self) -> tuple[Default, ...]:
        """The values that stand in for what the input does not give."""
        used = (e for e in self.scenario.defaults if not e.column.startswith(_CHOSEN_COLUMNS))
        return (*used, *defaults_of(self))

    @cached_property
    def digest(self) -> str:
        meaning = (self.units, self.modes, self.rules, self.costs, self.settings, self.resources)
        return hashlib.sha256(repr((self.scenario.digest, *meaning)).encode()).hexdigest()
