"""HiGHS is stopped when its time is up or Ctrl-C is pressed, whatever it is doing."""

import _thread
import math
import threading
import time

import pytest
from scipy import optimize

from analytic.kemper.program import Program
from analytic.numerics import highs
from analytic.numerics.deadline import OutOfTimeError, time_limited
from scenarios.planning import draw_scenarios, load_problem

# The most of 5x + 4y with 6x + 4y <= 24 and x + 2y <= 6 is 21, or 20 in whole numbers.
SMALL = {"c": [-5, -4], "constraints": optimize.LinearConstraint([[6, 4], [1, 2]], ub=[24, 6])}


class Endless:
    """Whoever unpickles it sleeps for an hour, like a solver that heeds no limit."""

    def __reduce__(self):
        return time.sleep, (3600,)


@pytest.fixture
def child():
    assert highs.run_highs("milp", math.inf, **SMALL).objective == pytest.approx(-21)
    return highs._idle[-1].child


def test_one_process_answers_call_after_call(child):
    found = highs.run_highs("milp", math.inf, integrality=1, **SMALL)
    assert (found.values.tolist(), found.bound) == ([4, 0], -20)
    with pytest.raises(ValueError, match="one-dimensional"):
        highs.run_highs("milp", math.inf, c=[[1, 2]])
    assert highs._idle[-1].child is child


def test_a_limit_of_0_is_no_time_and_not_endless_time():
    assert highs.run_highs("milp", 0, c=Endless()).status == highs.OUT_OF_TIME
    with time_limited(0):
        assert highs.run_highs("milp", math.inf, c=Endless()).status == highs.OUT_OF_TIME


def test_a_solver_that_overstays_is_killed(child):
    assert highs.run_highs("milp", 0.01, c=Endless()) == highs.Answer(highs.OUT_OF_TIME)
    assert child.poll() is not None


def test_ctrl_c_kills_the_solver(child):
    threading.Timer(0.2, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        highs.run_highs("milp", math.inf, c=Endless())
    assert child.poll() is not None


def test_a_solver_that_dies_is_reported(child):
    threading.Timer(0.2, child.kill).start()
    with pytest.raises(highs.SolverLostError):
        highs.run_highs("milp", math.inf, c=Endless())


def test_writing_a_program_stops_when_time_is_up():
    problem = load_problem("kemper-4")
    with time_limited(0), pytest.raises(OutOfTimeError):
        Program(problem, draw_scenarios(problem))
