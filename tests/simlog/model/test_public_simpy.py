"""The model uses SimPy's public API alone, and keeps its order of simultaneous events with it."""

import ast
from pathlib import Path

import pytest
import simpy

import simlog.model
from simlog.model.waiting import Handover
from tests.simlog.cases import Trace, one_site, part


def private_names(folder):
    """Of attributes, methods and imports, and as the texts that `getattr` would take."""
    return {
        name
        for file in Path(folder).rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        for name in (getattr(node, field, None) for field in ("attr", "name", "value"))
        if isinstance(name, str) and name.startswith("_") and name.isidentifier()
        if not name.endswith("__")
    }


def test_no_private_name_of_simpy_is_used():
    of_simpy = private_names(*simpy.__path__)
    assert {"_queue", "_ok", "_value", "_now"} <= of_simpy
    assert not of_simpy & private_names(*simlog.model.__path__)


def test_the_environment_is_simpys_own():
    kinds = set()

    class Looks(simlog.model.Shop):
        def prepare(self):
            kinds.add(type(self.env))

    Trace(one_site([part(lead_time=1)]), [(1, "a")], policies=[Looks])
    assert kinds == {simpy.Environment}


def test_a_handover_comes_before_all_else_that_is_due():
    env, order = simpy.Environment(), []
    handover = Handover(env)

    def noting(name, waiting):
        yield from waiting
        order.append((env.now, name))

    env.timeout(5).callbacks.append(lambda _: handover.happen())
    env.process(noting("also due", (each for each in [env.timeout(5)])))
    env.process(noting("handed over", handover.wait()))
    env.run()
    assert order == [(5, "handed over"), (5, "also due")]


def test_a_wait_passes_on_any_other_interrupt():
    env = simpy.Environment()
    waiting = env.process(Handover(env).wait())
    env.run()
    waiting.interrupt("recalled")
    with pytest.raises(simpy.Interrupt, match="recalled"):
        env.run()
