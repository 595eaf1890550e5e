"""The simulations of every table, run as the user asked."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from scenarios import Scenario
from validation.reporting.destination import checkpoint_of
from validation.reproduction.cells import Run

if TYPE_CHECKING:
    from simlog import Simulation


def simulated(scenario: Scenario, run: Run, **settings: Any) -> Simulation:
    """`settings` are those of `simlog.simulate`. Half a table is of no use, so Ctrl-C is raised."""
    import simlog

    simulation = simlog.simulate(
        scenario,
        seed=run.seed,
        jobs=run.jobs,
        scheduler=run.scheduler,
        checkpoint=checkpoint_of(run.checkpoint, scenario.digest, settings),
        **settings,
    )
    if simulation.interrupted:
        raise KeyboardInterrupt
    return simulation
