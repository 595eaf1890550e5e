"""Issue by need instead of by age: among systems, and among customers (Table 2.1, 5F)."""

from simlog.model.factors.stack import policy_for
from simlog.model.issue import Issue
from simlog.model.things import Request, Shelf


@policy_for("smart-issue", layer=30)
class SmartIssue(Issue):
    """When it is a system's turn, the one that is owed most goes first (Kaplan 1979, §3.1)."""

    def choose(self, shelf: Shelf) -> Request:
        usual = super().choose(shelf)
        if usual.system is None:
            return usual
        return max(shelf.waiting, key=lambda r: r.system.owed[shelf.item] if r.system else 0)


@policy_for("real-time-distribution", layer=40)
class NeediestCustomerFirst(Issue):
    def choose(self, shelf: Shelf) -> Request:
        if shelf.place.settings.distribution == "fifo":
            return super().choose(shelf)
        return min(shelf.waiting, key=_cover)


def _cover(request: Request) -> tuple[bool, int]:
    customer = request.customer
    if customer is None:
        return False, 0
    return True, customer.on_hand + customer.en_route - len(customer.waiting)
