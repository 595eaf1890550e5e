"""Bypassing an echelon that stocks none of an item (Table 2.1, 1F)."""

from simlog.model.factors.stack import policy_for
from simlog.model.sourcing import Sourcing
from simlog.model.things import Removal, Request, Shelf
from simlog.setup import draws
from simlog.setup.samplers import draw


@policy_for("bypass", layer=50)
class Bypass(Sourcing):
    def source(self, shelf: Shelf, removal: Removal) -> Shelf:
        usual = super().source(shelf, removal)
        can_skip = usual.level == 0 and usual is not removal.restocked
        if can_skip and shelf.place.settings.bypass_time is not None:
            return super().source(usual, removal)
        return usual

    def ship_days(self, request: Request, customer: Shelf) -> float:
        time, place = customer.place.settings.bypass_time, customer.place
        if time is None or request.shelf.place is place.supplier:
            return super().ship_days(request, customer)
        return draw(time, request.removal.key, draws.SHIPMENT + place.site * draws.BRANCHES)
