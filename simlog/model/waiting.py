"""Processes, and how one waits for a unit or a server.

What is due at one moment happens in the order in which it was scheduled. But a process that an
event starts, or hands something over to, goes on before the next event. The compiled engine keeps
the same order.
"""

from collections.abc import Generator
from typing import Any

import simpy

Process = Generator[simpy.Event, Any, None]


class Handover(simpy.Event):
    """The event of getting what was asked for.

    A process that merely yields an event goes on after all else that is due at that moment, so a
    system would still lack a unit that it has been given. SimPy puts an interrupt first.
    """

    waiter: simpy.Process | None = None

    def wait(self) -> Process:
        self.waiter = self.env.active_process
        try:
            yield self
        except simpy.Interrupt as interrupt:
            if interrupt.cause is not self:
                raise
        finally:
            self.waiter = None

    def happen(self) -> None:
        self.succeed()
        if self.waiter:
            self.waiter.interrupt(self)
