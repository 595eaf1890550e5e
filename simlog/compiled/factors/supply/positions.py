"""How many requests wait at each shelf, and how many shipments are on their way to it."""

from simlog.compiled import hooks
from simlog.compiled.module import Module
from simlog.compiled.records import State, record

POSITION = record(numbers="waiting en_route")


class Positions(Module):
    factors = ("expediting", "real-time-distribution")
    tables = {"positions": (POSITION, 2)}

    def prepare(self) -> None:
        self.starts["positions"] = self.core.shelves


@Positions.answers(hooks.queue_changed)
def _count_waiting(state: State, item: int, place: int, change: int) -> None:
    state.positions[item, place].waiting += change


@Positions.answers(hooks.en_route_changed)
def _count_en_route(state: State, item: int, place: int, change: int) -> None:
    state.positions[item, place].en_route += change
