"""How long each replication is, and how many there may be."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from scenarios import Failure, InputError, Scenario
from scenarios.values.durations import DAYS_PER_YEAR, Floats
from simlog.setup.implied_span import Basis, implied_span
from simlog.setup.memory import (
    inspection_cycles,
    longest_path,
    most_at_any_site,
    negligible,
    queueing_time,
    settling_time,
)
from simlog.setup.rates import FULL_SET, stakes
from simlog.setup.warm_up import USUAL_MEMORIES, memories_to_settle

MOST_YEARS = 1_000_000
MOST_REPLICATIONS = 1_000_000
# By engine: the failures that a replication aims for, that the default cap allows in all, that a
# run may have at all, and that may be in resupply at once.
_USUAL_FAILURES = {"fast": 1e5, "simpy": 1e4}
_CAPPED_FAILURES = {"fast": 1e9, "simpy": 2e7}
MOST_FAILURES = {"fast": 1e12, "simpy": 1e10}
MOST_IN_RESUPPLY = {"fast": 5e7, "simpy": 5e6}

_SHORTER_WITH_CONTROL = 9
_MOST_BATCHES = 20
_FEWEST_SAMPLES = 10
_SHORTER_WITH_UNCERTAIN_RATES = 100
# With no warm-up, a run of up to so many memories is a question about its start.
_MEMORIES_IN_A_SPAN = 100
# Sets shrink once their replications would remember this many failures between them, unless one
# item has this share of what is at stake: among many items, each replication has its bad draws.
_FAILURES_IN_A_SET, _LEADING_STAKE = 5e5, 0.05
# Missions are pooled into samples of so many, as long as there are enough samples. To start one
# takes the effort of so many failures.
_POOLS, _FEWEST_POOLS, FAILURES_IN_A_START = (100, 10, 1), 30, 100
# A steady run that is too short for a window is made this many times as long as that.
_WINDOWS_IN_A_SAMPLE = 4


class Asked(NamedTuple):
    """None leaves a setting open."""

    years: float | None
    warmup_years: float | None
    replications: int | None
    max_replications: int | None
    is_controlled: bool
    window_days: float = 0.0  # of the stretches that a risk is asked for


@dataclass(frozen=True)
class RunLength:
    """A lone replication is cut into `batches`, which then serve as its samples.

    Under uncertain rates, a sample is a set of `set_size` replications instead (see `rates`).
    A mission is short, so its sample is a `pool` of so many replications, or of so many sets:
    `set_size` counts them all.
    A run with a `basis` is judged over a span: `years` is not a sample of a steady state.
    """

    warmup_years: float
    years: float
    batches: int
    fewest: int
    most: int
    failures: float  # expected in each replication
    basis: Basis | None = None
    unsettled_years: float = 0.0  # from the end of the warm-up until the start is forgotten
    is_warmup_given: bool = False
    skips_to_log: bool = False  # the warm-up is the empty time before a log begins
    set_size: int = 1
    full_set_size: int = 1
    pool: int = 1

    @property
    def changes(self) -> bool:
        return self.basis is not None

    @property
    def is_warmup_short(self) -> bool:
        return self.unsettled_years > 0

    @property
    def fewest_trusted(self) -> int:
        return _FEWEST_SAMPLES * self.full_set_size

    def replications_in(self, sets: int) -> int:
        """In the first so many sets. The last that is allowed also takes those left over."""
        return self.most if sets >= self.most // self.set_size else sets * self.set_size

    def trials_in(self, samples: int) -> int:
        """The independent runs, or sets of runs, that so many samples are the means of."""
        is_plain_pool = self.set_size == self.pool > 1
        return self.replications_in(samples) if is_plain_pool else samples * self.pool


def run_length(
    scenario: Scenario,
    paths: Floats,
    engine: str,
    replay: tuple[Failure, ...] | None,
    asked: Asked,
) -> RunLength:
    """Fill in what the caller left open. `paths` are those of `memory.resupply_paths`."""
    if scenario.mission:
        return _of_mission(scenario, scenario.mission.length, paths, engine, replay, asked)
    rate, usual = _events_a_year(scenario), _USUAL_FAILURES[engine]
    memory, needed = _memory_years(scenario, paths, replay, 10 * usual / rate if rate else 0.0)
    is_uncertain = not replay and _has_uncertain_rates(scenario, paths)
    starts_cold = bool(replay) or scenario.model.start == "new"
    memories = USUAL_MEMORIES
    if rate * memory > usual and not starts_cold:
        memories = memories_to_settle(scenario, paths, memory * DAYS_PER_YEAR)
    warmup = 0.0 if starts_cold else _rounded_up(memories * memory)
    basis: Basis | None = None
    if implied := implied_span(scenario, replay):
        basis, length = "given" if asked.years else implied.basis, implied.days / DAYS_PER_YEAR
    else:
        length = _steady_years(rate, usual, warmup, is_uncertain, asked.is_controlled)
        length = max(length, _rounded_up(_WINDOWS_IN_A_SAMPLE * asked.window_days / DAYS_PER_YEAR))
        if asked.warmup_years == 0 and 0 < (asked.years or 0) < _MEMORIES_IN_A_SPAN * memory:
            basis = "given"
    if implied and replay and not asked.years:
        warmup = implied.first_day / DAYS_PER_YEAR
        if asked.warmup_years is not None:
            length = max(warmup + length - asked.warmup_years, 1 / DAYS_PER_YEAR)
    warmup = warmup if asked.warmup_years is None else asked.warmup_years
    length = asked.years or length
    _check_window(asked, length * DAYS_PER_YEAR, "the measured run", ", or raise --years")

    failures = float(len(replay)) if replay else rate * (warmup + length)
    full_size = _full_set_size(scenario, paths, rate * memory) if is_uncertain else 1
    fewest = _FEWEST_SAMPLES * full_size * (1 if failures * full_size > 10 * usual else 2)
    replications = asked.replications or (1 if replay else None)
    most = int(min(max(_CAPPED_FAILURES[engine] / (failures + 1), 30 * full_size), 10_000))
    most = replications or asked.max_replications or most - most % full_size
    fewest = replications or min(fewest, most)
    _check_limits(scenario, paths, engine, warmup + length, failures * fewest)
    batches = 1
    if most == 1 and not (basis or is_uncertain):
        shortest = max(USUAL_MEMORIES * memory + 1e-12, asked.window_days / DAYS_PER_YEAR)
        batches = int(min(length / shortest, _MOST_BATCHES)) or 1
    return RunLength(
        warmup,
        length,
        batches,
        fewest,
        most,
        failures,
        basis,
        unsettled_years=0.0 if starts_cold else max(needed * (1 - 1e-9) - warmup, 0.0),
        is_warmup_given=asked.warmup_years is not None,
        skips_to_log=bool(replay and warmup and asked.warmup_years is None),
        set_size=max(min(most // _FEWEST_SAMPLES, full_size), 1),
        full_set_size=full_size,
    )


def _of_mission(
    scenario: Scenario,
    days: float,
    paths: Floats,
    engine: str,
    replay: tuple[Failure, ...] | None,
    asked: Asked,
) -> RunLength:
    years = days / DAYS_PER_YEAR
    if asked.warmup_years:
        raise InputError(
            "--warmup-years: a [mission] starts with full shelves and all systems up, so it has no "
            "warm-up; drop the flag, or remove [mission] to judge the long run."
        )
    if asked.years and not math.isclose(asked.years, years, rel_tol=1e-3):
        raise InputError(
            f"--years: {asked.years:.6g} is not the length of the [mission], which ends after "
            f"{days:,.6g} days; drop the flag, or change its 'length'."
        )
    _check_window(asked, days, "the mission")
    failures = float(len(replay)) if replay else _events_a_year(scenario) * years
    is_uncertain = not replay and _has_uncertain_rates(scenario, paths)
    full_size = _full_set_size(scenario, paths, failures) if is_uncertain else 1
    effort, usual = failures + FAILURES_IN_A_START, _USUAL_FAILURES[engine]
    replications = asked.replications or (1 if replay else None)
    cap = int(min(max(_CAPPED_FAILURES[engine] / effort, 30 * full_size), MOST_REPLICATIONS))
    most = replications or asked.max_replications or cap
    room = min(usual / 2 / effort, most / _FEWEST_POOLS) / full_size
    pool = next(size for size in _POOLS if size <= max(room, 1))
    set_size = pool * max(min(most // _FEWEST_SAMPLES, full_size), 1)
    if not (replications or asked.max_replications):
        most -= most % set_size
    samples = _FEWEST_SAMPLES if effort * full_size > 10 * usual else _FEWEST_POOLS
    fewest = replications or min(samples * set_size, most)
    _check_limits(scenario, np.minimum(paths, days), engine, years, failures * fewest)
    return RunLength(
        0.0,
        years,
        1,
        fewest,
        most,
        failures,
        "mission",
        set_size=set_size,
        full_set_size=full_size,
        pool=pool,
    )


def _check_window(asked: Asked, days: float, run: str, remedy: str = "") -> None:
    if asked.window_days > days * (1 + 1e-9):
        raise InputError(
            f"--window: {asked.window_days:,.6g} days is longer than {run}, which lasts "
            f"{days:,.6g} days; shorten the window{remedy}."
        )


def _steady_years(
    rate: float, usual: float, warmup: float, is_uncertain: bool, is_controlled: bool
) -> float:
    # Where the rates are drawn anew for each replication, many short ones tell the most.
    wanted = usual / _SHORTER_WITH_UNCERTAIN_RATES if is_uncertain else usual
    # A heavy replication is no longer than it takes for the fewest of them to be trusted.
    longest = max(warmup, 10.01 * usual / rate - warmup) if rate else 3 * warmup
    years = max(
        min(wanted / rate if rate else 1.0, MOST_YEARS / 10),
        warmup if is_uncertain else min(3 * warmup, longest),
    )
    # A control takes out most of the noise.
    return _rounded_up(years / (_SHORTER_WITH_CONTROL if is_controlled else 1))


def _has_uncertain_rates(scenario: Scenario, paths: Floats) -> bool:
    is_uncertain = [item.rate_uncertainty is not None for item in scenario.items]
    return any(is_uncertain) and not negligible(scenario, paths)[is_uncertain].all()


def _full_set_size(scenario: Scenario, paths: Floats, remembered_failures: float) -> int:
    if stakes(scenario, paths).max() > _LEADING_STAKE:
        return FULL_SET
    return int(min(max(_FAILURES_IN_A_SET / (remembered_failures + 1), 2), FULL_SET))


def _memory_years(
    scenario: Scenario,
    paths: Floats,
    replay: tuple[Failure, ...] | None,
    most_settling_years: float,
) -> tuple[float, float]:
    """The memory that a run allows for, and the one that it needs.

    They differ for a queue so near its capacity that it takes almost for ever to settle.
    """
    days = longest_path(scenario, paths, replay)
    filling = max(days, scenario.sorties.every if scenario.sorties else 0) / DAYS_PER_YEAR
    settling = settling_time(scenario, paths) / DAYS_PER_YEAR
    allowed = min(settling, most_settling_years, MOST_YEARS / 100)
    return filling + allowed, filling + max(allowed, queueing_time(scenario) / DAYS_PER_YEAR)


def _events_a_year(scenario: Scenario) -> float:
    """Removals at the highest usage, and whatever else takes the engine a like effort."""
    peak = max([1.0, *(usage.factor for usage in scenario.usage)])
    sorties = 1 / scenario.sorties.every if scenario.sorties else 0
    systems = scenario.network.systems
    inspections = sum(systems[site] / days for site, _, days in inspection_cycles(scenario))
    return (peak * float(scenario.workload.removals.sum()) + sorties + inspections) * DAYS_PER_YEAR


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
        installed = (
            most_at_any_site(scenario, lambda item: item.quantity).sum()
            * scenario.network.system_count
        )
        stocked = scenario.levels.sum(axis=0, dtype=float) @ scenario.network.copies
        in_resupply = min(in_resupply, installed + float(stocked))
    if in_resupply > MOST_IN_RESUPPLY[engine]:
        raise InputError(
            f"up to {in_resupply:.1e} units would be in resupply at once, past the {engine} "
            f"engine's limit of {MOST_IN_RESUPPLY[engine]:.0e}; check the units of the rates and "
            "times, or simulate one area."
        )
