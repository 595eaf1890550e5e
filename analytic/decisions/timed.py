"""The outlook of a mission or a change of usage, by the formulas that follow time."""

from collections.abc import Iterable, Iterator

import numpy as np

from analytic.decisions.outlook import Losses, Outlook
from analytic.numerics.arrays import Floats, Integers
from analytic.over_time.kits.optimizer import menu_of
from analytic.over_time.model import TimedModel
from analytic.targets.requirements import AVAILABILITY, FILL_RATE, WAIT, Requirement
from scenarios import Scenario

# A chance near 0 has next to no slope, but its items must still be told apart.
_LEAST_SLOPE = 0.01


class TimedOutlook(Outlook):
    effort, effort_of_losses = 60, 5

    def __init__(
        self, scenario: Scenario, requirements: tuple[Requirement, ...], method: str, adjust: bool
    ) -> None:
        super().__init__(scenario, requirements)
        self._model = TimedModel(scenario, method, adjust)
        self._coarse = menu_of(self._model).model
        self.blocks = np.arange(len(scenario.items))
        self.minimum, self.maximum = self._model.limits

    def figures(self, stock: Integers, wanted: Iterable[Requirement]) -> Floats:
        history = self._model.delivered(stock)
        return np.array([history.of(each.site, each.measure) for each in wanted])

    def near(self, stock: Integers, evenly: bool = False) -> Losses:
        of_lines = self._coarse.delivered(stock).losses(self.measured)
        # The model's losses of an availability or a chance are those of its logarithm.
        is_linear = [each.measure in (FILL_RATE, WAIT) for each in self.measured]
        slopes = np.where(is_linear, 1.0, np.maximum(self.scores(stock), _LEAST_SLOPE))
        known: dict[tuple[int, bytes], Floats] = {}

        def losses(levels: Integers) -> Floats:
            keys = [(item, line.tobytes()) for item, line in enumerate(levels)]
            new = np.array([key[0] for key in keys if key not in known], dtype=np.int64)
            found = of_lines(new, levels[new]) * slopes
            known.update(zip((keys[item] for item in new), found, strict=True))
            return np.array([known[key] for key in keys])

        return losses

    def along(self, lists: Iterable[Integers]) -> Iterator[tuple[float, float]]:
        for history in map(self._model.delivered, lists):
            yield history.of(None, AVAILABILITY), history.of(None, self.scenario.goal_measure)
