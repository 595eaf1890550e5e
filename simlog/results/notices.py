"""What a simulation leaves out of a scenario, and what it has to say about its own run."""

from collections.abc import Iterator

from scenarios import InputError, Scenario
from scenarios.fleet.doubts.notices import overload_notices
from scenarios.fleet.factors import Trait, factors_with
from scenarios.values.durations import DAYS_PER_YEAR
from scenarios.values.errors import listing
from simlog.results.shortfall import Shortfall
from simlog.runs.experiment import Experiment
from simlog.runs.ledger import Ledger
from simlog.setup.timeline import change_days

_NEED_SYSTEMS = factors_with(Trait.NEEDS_SYSTEMS)


def as_simulated(scenario: Scenario) -> Scenario:
    if not scenario.has_resupply and any(site.emergency_time for site in scenario.sites):
        scenario = scenario.without("emergency-supply")
    if scenario.model.demand != "infinite-source":
        return scenario
    if overloads := overload_notices(scenario):
        raise InputError(
            f"{overloads[0]} Under infinite-source its queue has no end; add capacity, or set "
            "[model] demand to continue-when-down."
        )
    for factor in scenario.factors:
        if factor in _NEED_SYSTEMS:
            scenario = scenario.without(factor)
    return scenario


def notices_on_scenario(scenario: Scenario) -> Iterator[str]:
    yield from scenario.notices
    if scenario.model.mctbf is not None:
        yield "The simulation does not use mctbf: its systems fail as often as their items do."
    if scenario.model.demand == "infinite-source":
        idle = [name for name in scenario.factors if name in (*_NEED_SYSTEMS, "redundancy")]
        if any(i.variance_to_mean > 1 and scenario.bursts_are_one_job(i) for i in scenario.items):
            idle.append("that a burst is one job")
        idle += ["the chance that enough systems are up at the end"] * bool(scenario.mission)
        if idle := idle + ["the measures of sorties"] * bool(scenario.sorties):
            yield (
                "Under infinite-source, availability comes from a formula of all backorders, "
                f"which leaves out {listing(idle, most=9)}; another demand rule would include it."
            )


def notices_on_run(experiment: Experiment, ledger: Ledger) -> Iterator[str]:
    length, scenario = experiment.length, experiment.scenario
    if experiment.replay:
        yield (
            "The listed failures are replayed, and none arise from the items' rates, lives or "
            "bursts; the figures are those of that history."
        )
    else:
        yield from Shortfall(experiment, ledger).notices()
    if ledger.lost:
        yield (
            f"{ledger.lost:,} listed failures found no running unit and did not happen "
            f"({ledger.lost / (ledger.lost + ledger.failures):.1%} of all)."
        )
    horizon = scenario.mission.length if scenario.mission else length.years * DAYS_PER_YEAR
    if late := [day for day in change_days(scenario) if day >= horizon]:
        yield f"The run ends on day {horizon:g}, before the change of day {late[0]:g}."
    end = horizon + length.warmup_years * DAYS_PER_YEAR
    if after := sum(failure.time >= end for failure in experiment.replay or ()):
        yield f"The run ends on day {end:g}, before {after:,} of the listed failures."
    if experiment.control:
        yield (
            "Control variates sharpen the fleet's availability and backorders, which so lean on an "
            "analytic result. The other figures, and those of items and sites, do not."
        )
    if length.batches > 1:
        yield f"The intervals come from {length.batches} consecutive batches of one replication."
    elif len(ledger.windows) == 1 and not experiment.replay:
        yield "One replication of this run gives no interval; ask for more --replications."
