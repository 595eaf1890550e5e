"""How long each replication is, and how many there may be."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from scenarios import Failure, InputError, Scenario
from scenarios.durations import DAYS_PER_YEAR, Floats
from simlog.memory import longest_path, settling_time
from simlog.timeline import change_days

MOST_YEARS = 1_000_000
MOST_REPLICATIONS = 1_000_000
# By engine: the failures that a replication aims for, that the default cap allows in all, that a
# run may have at all, and that may be in resupply at once.
_USUAL_FAILURES = {"fast": 1e5, "simpy": 1e4}
_CAPPED_FAILURES = {"fast": 1e9, "simpy": 2e7}
MOST_FAILURES = {"fast": 1e12, "simpy": 1e10}
MOST_IN_RESUPPLY = {"fast": 5e7, "simpy": 5e6}

_WARMUP_IN_MEMORIES = 3
_SHORTER_WITH_CONTROL = 9
_MOST_BATCHES = 20
_NEW_FLEET_YEARS = 10.0


class Asked(NamedTuple):
    """None leaves a setting open."""

    years: float | None
    warmup_years: float | None
    replications: int | None
    max_replications: int | None
    is_controlled: bool


@dataclass(frozen=True)
class RunLength:
    """A lone replication is cut into `batches`, which then serve as its samples.

    In a run that `changes` over time, `years` is a horizon and not a sample of a steady state.
    """

    warmup_years: float
    years: float
    is_warmup_short: bool
    changes: bool
    batches: int
    fewest: int
    most: int
    failures: float  # expected in each replication


def run_length(
    scenario: Scenario,
    paths: Floats,
    engine: str,
    replay: tuple[Failure, ...] | None,
    asked: Asked,
) -> RunLength:
    """Fill in what the caller left open. `paths` are those of `memory.resupply_paths`."""
    years, warmup_years, replications, max_replications, is_controlled = asked
    rate, usual = _events_a_year(scenario), _USUAL_FAILURES[engine]
    path = longest_path(scenario, paths, replay)
    memory = _memory_years(scenario, path, 10 * usual / rate if rate else 0.0)
    changes, is_new = change_days(scenario), scenario.model.start == "new"
    is_uncertain = "uncertain-rates" in scenario.factors
    if replay:
        warmup, length = 0.0, (max(failure.time for failure in replay) + path + 1) / DAYS_PER_YEAR
        length = max(length - (warmup_years or 0), 1 / DAYS_PER_YEAR)
        replications = replications or 1
    else:
        warmup = 0.0 if is_new else _rounded_up(_WARMUP_IN_MEMORIES * memory)
        if changes or is_new:
            settled = max(changes, default=0) / DAYS_PER_YEAR + memory
            length = max(settled, _NEW_FLEET_YEARS * is_new, 1 / DAYS_PER_YEAR)
        else:
            # Where the rates are drawn anew for each replication, many short ones tell the most.
            is_short = is_uncertain or warmup * rate > 10 * usual
            enough = (usual / 10 if is_uncertain else usual) / rate if rate else 1.0
            length = max(min(enough, MOST_YEARS / 10), warmup * (1 if is_short else 3))
            # A control takes out most of the noise.
            length /= _SHORTER_WITH_CONTROL if is_controlled else 1
        length = _rounded_up(length)
    warmup, length = warmup if warmup_years is None else warmup_years, years or length

    failures = float(len(replay)) if replay else rate * (warmup + length)
    fewest = 10 if failures > 10 * usual else 20
    most = max_replications or int(min(max(_CAPPED_FAILURES[engine] / (failures + 1), 30), 10_000))
    fewest, most = (replications, replications) if replications else (min(fewest, most), most)
    _check_limits(scenario, paths, engine, warmup + length, failures * fewest)
    batches = 1
    if most == 1 and not (replay or changes or is_new or is_uncertain):
        batches = int(min(length / (_WARMUP_IN_MEMORIES * memory + 1e-12), _MOST_BATCHES)) or 1
    is_brief = not (replay or is_new) and warmup < memory * (1 - 1e-9)
    is_timed = bool(changes or is_new)
    return RunLength(warmup, length, is_brief, is_timed, batches, fewest, most, failures)


def _memory_years(scenario: Scenario, path: float, most_settling_years: float) -> float:
    """A queue near its capacity takes almost for ever to settle; the drift test then speaks up."""
    days = max(path, scenario.sorties.every if scenario.sorties else 0)
    settling = min(settling_time(scenario) / DAYS_PER_YEAR, most_settling_years, MOST_YEARS / 100)
    return days / DAYS_PER_YEAR + settling


def _events_a_year(scenario: Scenario) -> float:
    """Removals at the highest usage, and whatever else takes the engine a like effort."""
    planned = sum(
        item.running_units * group.total / item.replace_at_age
        for group in scenario.network.groups
        if "preventive-replacement" in scenario.factors
        for item in scenario.fitted[group.equipment]
        if item and item.replace_at_age
    )
    peak = max([1.0, *(usage.factor for usage in scenario.usage)])
    sorties = 1 / scenario.sorties.every if scenario.sorties else 0
    return (peak * (float(scenario.workload.removals.sum()) + planned) + sorties) * DAYS_PER_YEAR


def _rounded_up(years: float) -> float:
    """To two figures, so that the run is easy to repeat from its report."""
    if years == 0:
        return 0.0
    exponent = math.floor(math.log10(years)) - 1
    return float(f"{math.ceil(years / 10.0**exponent - 1e-9)}e{exponent}")


def _check_limits(
    scenario: Scenario, paths: Floats, engine: str, years: float, failures: float
) -> None:
    if years > MOST_YEARS:
        raise InputError(
            f"a replication of {years:,.6g} years, warm-up included, is past the limit of "
            f"{MOST_YEARS:,}; lower --years or --warmup-years, and add replications."
        )
    if failures > MOST_FAILURES[engine]:
        raise InputError(
            f"the run would have about {failures:.1e} failures, past the {engine} engine's limit "
            f"of {MOST_FAILURES[engine]:.0e}; check the rates, or lower --years or --replications."
        )
    in_resupply = float(scenario.workload.removals.sum(axis=1) @ paths)
    if scenario.model.demand != "infinite-source":
        installed = sum(item.quantity for item in scenario.items) * scenario.network.system_count
        stocked = scenario.levels.sum(axis=0, dtype=float) @ scenario.network.copies
        in_resupply = min(in_resupply, installed + float(stocked))
    if in_resupply > MOST_IN_RESUPPLY[engine]:
        raise InputError(
            f"up to {in_resupply:.1e} units would be in resupply at once, past the {engine} "
            f"engine's limit of {MOST_IN_RESUPPLY[engine]:.0e}; check the units of the rates and "
            "times, or simulate one area."
        )
