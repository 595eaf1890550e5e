"""What happens: the SimPy model, the compiled engine, replications and their statistics."""

from simlog.results.chances import MissionResult
from simlog.results.costs import AnnualCost
from simlog.results.estimates import Estimate
from simlog.results.simulation import Simulation, difference
from simlog.results.span import Span, Stretch
from simlog.results.spread import Spread
from simlog.runs.experiment import Control
from simlog.runs.retries import MachineError
from simlog.setup.events import Event
from simlog.simulating import Progress, simulate

__all__ = [
    "AnnualCost",
    "Control",
    "Estimate",
    "Event",
    "MachineError",
    "MissionResult",
    "Progress",
    "Simulation",
    "Span",
    "Spread",
    "Stretch",
    "difference",
    "simulate",
]
