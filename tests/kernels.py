"""Fill Numba's cache before the tests start, so that no two of their workers compile one kernel.

`python -m tests.kernels` compiles all of them side by side, and `... engine` only the simulation's.
"""

import gc
import sys
from concurrent.futures import ProcessPoolExecutor

import analytic
import scenarios
import simlog
from scenarios.planning import draw_scenarios, load_problem
from simlog.compiled.kernels import WHOLE, kernel_for
from simlog.planning import replay
from simlog.runs.workers import all_cores


def engine_with_factors():
    """With all their modules, so that it serves every mixture."""
    kernel_for(WHOLE)


def plain_engine():
    simlog.simulate(scenarios.load("four-bases"), engine="fast", years=1, replications=2, jobs=1)


def sesame():
    analytic.optimize(scenarios.load("four-bases"), target=0.99)


def clark():
    analytic.optimize(scenarios.load("four-bases"), "clark", target=0.99)


def over_time():
    analytic.evaluate(scenarios.load("cruise-kit"))


def shipping_rule():
    problem = load_problem("kemper-4")
    replay(problem, 0 * problem.holds, draw_scenarios(problem))


ENGINE = (engine_with_factors, plain_engine)
SLOWEST_FIRST = (engine_with_factors, sesame, over_time, plain_engine, clark, shipping_rule)

if __name__ == "__main__":
    uses = ENGINE if sys.argv[1:] == ["engine"] else SLOWEST_FIRST
    workers = min(all_cores(), len(uses))
    with ProcessPoolExecutor(workers, initializer=gc.set_threshold, initargs=[100_000]) as pool:
        for running in [pool.submit(use) for use in uses]:
            running.result()
