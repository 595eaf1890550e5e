"""Cannibalization among the systems of one place (Table 2.1, 4D).

A part is moved only to bring a system up. Whenever fewer systems could be down, some system can
be brought up that way, so as few as possible are down (Kaplan 1979, §2.1).
"""

from simlog.model.factors.stack import policy_for
from simlog.model.issue import Issue
from simlog.model.replacement import Replacement
from simlog.model.things import Place, Request, Shelf, System
from simlog.model.waiting import Process
from simlog.setup import draws, events
from simlog.setup.samplers import draw


def _needs(system: System) -> dict[int, int]:
    """The units of each item that would end the system's shortage."""
    return {
        item: owed - fitted.tolerated_holes
        for item, owed in sorted(system.owed.items())
        for fitted in [system.item(item)]
        if owed > fitted.tolerated_holes and fitted.capability_loss == 1
    }


def _distance_from_up(system: System) -> tuple[bool, int]:
    """Whether no moving of parts can bring it up, and how many it needs in all."""
    needs = _needs(system)
    is_stuck = system.inspections or any(not system.item(item).cannibalize for item in needs)
    return bool(is_stuck), sum(needs.values())


def _can_give(system: System, item: int) -> int:
    """A system that is down for parts can give all its units; any other, its spare ones."""
    fitted = system.fitted[item]
    if fitted is None or not system.is_deployed:
        return 0
    most = fitted.quantity if system.is_short else fitted.tolerated_holes
    return max(0, most - system.missing.get(item, 0))


@policy_for("cannibalization", layer=10)
class Cannibalization(Replacement):
    def prepare(self) -> None:
        super().prepare()
        self.under_review: set[Place] = set()

    def system_changed(self, system: System) -> None:
        place = system.place
        if place not in self.under_review and any(each.is_short for each in place.systems):
            self.under_review.add(place)
            self.world.after(0, self._review, place)
        super().system_changed(system)

    def _review(self, place: Place) -> None:
        """Try the system of each type that is nearest to up. A rescue calls for another review."""
        self.under_review.remove(place)
        nearest: dict[int, System] = {}
        short = (each for each in place.systems if each.is_short and not each.inspections)
        for system in sorted(short, key=lambda each: (_distance_from_up(each), self._lot(each))):
            nearest.setdefault(system.group, system)
        for system in nearest.values():
            others, needs = [each for each in place.systems if each is not system], _needs(system)
            if all(
                system.item(item).cannibalize and sum(_can_give(s, item) for s in others) >= count
                for item, count in needs.items()
            ):
                for item, count in needs.items():
                    for _ in range(count):
                        self._move(item, self._donor(others, item), system)
                return

    def _donor(self, others: list[System], item: int) -> System:
        """The system that is furthest from up, and then the one with most to give."""
        donors = (each for each in others if _can_give(each, item))
        return max(donors, key=lambda s: (_distance_from_up(s), _can_give(s, item), self._lot(s)))

    def _lot(self, system: System) -> float:
        """Types of system that tie draw lots. Within a type, one system is as good as another."""
        return draws.lot(self.world.next_key("swaps", draws.SWAPS), system.group)

    def _move(self, item: int, donor: System, receiver: System) -> None:
        """The donor takes over the receiver's place in the queue."""
        books, key = self.world.availability, self.world.counted_key("swaps", draws.SWAPS)
        waiting = (each for each in receiver.requests if each.shelf.item == item)
        request = min(waiting, key=lambda each: each.removal.key)
        self.world.log(events.SWAP, item, donor.place, donor)
        unit = self.take_out(donor, item, key)
        books.stop_owing(receiver, request)
        books.owe(donor, request)
        fitted = receiver.item(item)
        days = draw(fitted.removal_time, key, draws.REMOVAL)
        days += draw(fitted.install_time, key, draws.INSTALL)
        if days:
            self.env.process(self._fit(receiver, item, key, unit, days))
        else:
            self.put_in(receiver, item, key, unit)

    def _fit(self, system: System, item: int, key: int, unit: object, days: float) -> Process:
        yield from self.spend(system, item, days)
        self.put_in(system, item, key, unit)


@policy_for("cannibalization", layer=20)
class FewestDownFirst(Issue):
    """An arriving part goes where it would be moved anyway: to the system nearest to up."""

    def choose(self, shelf: Shelf) -> Request:
        usual = super().choose(shelf)
        if usual.system is None:
            return usual

        def rank(request: Request) -> tuple[bool, tuple[bool, int], bool]:
            assert request.system
            is_needed = shelf.item in _needs(request.system)
            distance = _distance_from_up(request.system) if is_needed else (False, 0)
            return not is_needed, distance, request is not usual

        return min((each for each in shelf.waiting if each.system), key=rank)
