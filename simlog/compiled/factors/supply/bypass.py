"""An order skips a supplier that stocks none of the item, and does not get the failed unit."""

from simlog.compiled import hooks
from simlog.compiled.core_tables import members
from simlog.compiled.module import Module
from simlog.compiled.records import MEMBER, NONE, State
from simlog.compiled.steps.stock import tally_of


class Bypass(Module):
    factors = ("bypass",)
    tables = {"bypass_times": (MEMBER, 1)}

    def prepare(self) -> None:
        times = self.core.times_by_place(lambda site: site.bypass_time)
        self.starts["bypass_times"] = members(times)


@Bypass.answers(hooks.source)
def _source(state: State, usual: int, item: int, place: int, route: int) -> int:
    if state.bypass_times[place].number == NONE or tally_of(state, item, usual).level:
        return usual
    supplier = state.places[usual]
    return usual if supplier.site == state.routes[route].restocked else int(supplier.supplier)


@Bypass.answers(hooks.direct_time)
def _direct_time(state: State, source: int, customer: int) -> int:
    is_usual = source == state.places[customer].supplier
    return NONE if is_usual else int(state.bypass_times[customer].number)
