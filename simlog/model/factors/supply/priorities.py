"""Issue by need instead of by age: among systems, and among customers (Table 2.1, 5F)."""

from simlog.model.issue import Issue
from simlog.model.things import Request, Shelf


class SmartIssue(Issue):
    """When it is a system's turn, the one that is owed most goes first (Kaplan 1979, §3.1)."""

    def choose(self, shelf: Shelf) -> Request:
        usual = super().choose(shelf)
        if usual.system is None:
            return usual
        return max(shelf.waiting, key=lambda r: r.system.owed[shelf.item] if r.system else 0)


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
