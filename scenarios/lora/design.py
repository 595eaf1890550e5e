"""A chosen maintenance concept, in the form that a simulation takes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from scenarios.fleet.flows.routes import Route
from scenarios.fleet.scenario import Scenario

# Each resource that a piece of work needs, and the calendar days for which it is tied up.
Needs = tuple[tuple[str, float], ...]


class Job(NamedTuple):
    """One kind of repair of an item at one site: a failure mode, or a module's repair.

    It is `share` of the item's repairs there, and takes `days` besides any waiting. `parts` pairs
    each item that it may use with the mean number used.
    """

    share: float
    days: float
    parts: tuple[tuple[int, float], ...]
    needs: Needs


@dataclass(frozen=True, eq=False)
class Design:
    """`scenario` is the design as an ordinary scenario, with its stock list.

    In a scenario, fitting a unit needs no bench. `approximations` say where that matters. The other
    fields hold the whole design, job by job, by positions of items and sites.
    """

    scenario: Scenario
    approximations: tuple[str, ...]
    without_benches: Scenario = field(repr=False)
    jobs: Mapping[tuple[int, int], tuple[Job, ...]] = field(repr=False)
    shop_routes: Mapping[tuple[int, int], tuple[Route, ...]] = field(repr=False)
    installation_needs: Mapping[tuple[int, int], Needs] = field(repr=False)
    benches: Mapping[tuple[str, int], int] = field(repr=False)  # by resource and site

    @property
    def slowed_items(self) -> list[str]:
        """Those with a job that ties up resources for longer than the job is said to take."""
        items = self.without_benches.items
        work = [
            (item, job.days, job.needs) for (item, _), jobs in self.jobs.items() for job in jobs
        ]
        work += [
            (item, items[item].install_time.expected, needs)
            for (item, _), needs in self.installation_needs.items()
        ]
        slowed = {item for item, days, needs in work if sum(each for _, each in needs) > days}
        return [items[item].item for item in sorted(slowed)]
