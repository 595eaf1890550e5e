"""The simulations of every table, run as the user asked."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from scenarios import Scenario
from validation.jobs.reproduce.cells import Run
from validation.running.series import simulate_among_many

if TYPE_CHECKING:
    from simlog import Simulation


def simulated(scenario: Scenario, run: Run, **settings: Any) -> Simulation:
    """`settings` are those of `simlog.simulate`. Half a table is of no use, so Ctrl-C is raised."""
    simulation = simulate_among_many(
        scenario,
        seed=run.seed,
        jobs=run.jobs,
        scheduler=run.scheduler,
        checkpoint=run.checkpoint,
        **settings,
    )
    if simulation.interrupted:
        raise KeyboardInterrupt
    return simulation
