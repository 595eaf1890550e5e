"""What happens: the SimPy model, the compiled engine, replications and their statistics."""

from simlog.estimates import Estimate
from simlog.events import Event
from simlog.experiment import Control
from simlog.runners import MachineError
from simlog.simulating import Progress, simulate
from simlog.simulation import Simulation, difference
from simlog.spans import Span, Stretch

__all__ = [
    "Control",
    "Estimate",
    "Event",
    "MachineError",
    "Progress",
    "Simulation",
    "Span",
    "Stretch",
    "difference",
    "simulate",
]
