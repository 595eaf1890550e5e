"""Batch ordering and batch repair (Table 2.1, 5D)."""

from collections.abc import Callable

from scenarios.fleet.records.network import label
from simlog.model.factors.stack import policy_for
from simlog.model.shop import Shop
from simlog.model.sourcing import Sourcing
from simlog.model.things import Place, Removal, Shelf
from simlog.model.waiting import Process


@policy_for("batch-ordering", layer=20)
class BatchOrdering(Sourcing):
    def order(self, shelf: Shelf, removals: list[Removal]) -> None:
        sizes = dict(self.scenario.items[shelf.item].order_quantities)
        size = sizes.get(label(shelf.place.settings.name), 1)
        order = super().order
        for removal in removals:
            _hold(shelf, removal, "orders", size, lambda batch: order(shelf, batch))


@policy_for("batch-repair", layer=20)
class BatchRepair(Shop):
    def work(self, place: Place, units: list[Removal], days: float) -> Process:
        """The unit that completes a batch sets its repair time."""
        size = self.scenario.items[units[0].item].repair_batch(place.settings.echelon_label)
        work = super().work
        for unit in units:
            _hold(
                unit.restocked,
                unit,
                f"repairs at {place.number}",
                size,
                lambda batch: self.env.process(work(place, batch, days)),
            )
        yield from ()


def _hold(
    shelf: Shelf, removal: Removal, name: str, size: int, release: Callable[[list[Removal]], object]
) -> None:
    """Add to one of the batches that the shelf is due, and release those that cannot wait.

    Holding more units than the stock level would keep a request waiting for the next failure,
    which in a finite fleet may never come.
    """
    batch = [*shelf.batches[name][0], removal] if name in shelf.batches else [removal]
    shelf.batches[name] = (batch, release)
    due = [name] if len(batch) >= size else []
    if not due and sum(len(held) for held, _ in shelf.batches.values()) > shelf.level:
        due = list(shelf.batches)
    for held, send in [shelf.batches.pop(each) for each in due]:
        send(held)
