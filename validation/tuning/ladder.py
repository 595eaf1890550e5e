"""The plain way to mend a list: move the penalty until its list just reaches the aim."""

import math

from validation.tuning.formulas import Formulas
from validation.tuning.trials import Goal, Trial, Trials, loss_of

LEAST_PENALTY, MOST_PENALTY = 1e-6, 1e24
_MOST_RUNGS = 40
_MOST_SIMULATIONS = 12
_FINEST_RUNG = math.log(1.002)
# The loss falls about as this power of the penalty.
_USUAL_ELASTICITY = 0.7


def climb(
    formulas: Formulas, trials: Trials, aim: float, penalty: float, near: float, least: float = 0.0
) -> Trial:
    """The cheapest list found that reaches `aim`, starting at `penalty` and never below `least`.

    It stops within `near` of the aim. Failing that, the result is the best that it saw.
    """
    scenario, simulated = trials.scenario, len(trials.all)
    lowest, highest = math.log(max(least, LEAST_PENALTY)), math.log(MOST_PENALTY)
    wanted = math.log(loss_of(scenario, aim + near / 2))
    rung, stride, seen = min(max(math.log(max(penalty, LEAST_PENALTY)), lowest), highest), 0.0, []
    # The nearest rungs on each side of the aim, and by how much their loss exceeds the wanted.
    low: tuple[float, float] | None = None
    high: tuple[float, float] | None = None
    for _ in range(_MOST_RUNGS):
        seen.append(trials.of(formulas.for_penalty(math.exp(rung)), math.exp(rung)))
        excess = math.log(loss_of(scenario, seen[-1].availability)) - wanted
        reaches = seen[-1].availability >= aim
        low, high = (low, (rung, excess)) if reaches else ((rung, excess), high)
        is_near = reaches and seen[-1].availability <= aim + near
        if is_near or len(trials.all) - simulated >= _MOST_SIMULATIONS:
            break
        if low and high:
            if high[0] - low[0] < _FINEST_RUNG:
                break
            share = low[1] / (low[1] - high[1])
            rung = low[0] + min(max(share, 0.15), 0.85) * (high[0] - low[0])
        elif rung == (lowest if reaches else highest):
            break
        else:
            stride = max(min(abs(excess) / _USUAL_ELASTICITY, 2.0), 2 * stride, 0.02)
            rung = max(rung - stride, lowest) if reaches else min(rung + stride, highest)
    return Goal(aim).best(seen)
