"""Why a run's interval may not hold the true value, and what its start and span mean."""

from collections.abc import Iterator

from scenarios.values.durations import DAYS_PER_YEAR
from simlog.results.fleet_figures import Fleet
from simlog.runs.experiment import Experiment

# A smaller drift is reported, but a long run can detect one that is too small to matter.
_MATERIAL_DRIFT = 0.05
# The share of the measured time that may fall before the scenario has settled.
_MATERIAL_START = 0.01
# A resupply this slow stands for none at all, and no fleet lives to see its steady state.
_NO_RESUPPLY_YEARS = 10


def remarks_on_run(experiment: Experiment, fleet: Fleet) -> Iterator[tuple[str, bool]]:
    """Notices, each with whether it is a doubt: a reason to give no verdict."""
    length = experiment.length
    done = length.replications_in(fleet.sample_count)
    if length.full_set_size > 1 and done < length.fewest_trusted:
        yield (
            "The run has too few draws of the uncertain rates to trust its interval; allow at "
            f"least {length.fewest_trusted:,} replications, which may be short.",
            True,
        )
    if experiment.replay:
        yield from _on_replay(experiment)
    elif experiment.scenario.mission:
        return
    elif length.basis and not length.warmup_years:
        yield (
            "The run starts with full shelves and all systems up. Its figures hold for its span "
            "alone, and not for the long run.",
            False,
        )
    else:
        yield from _on_settling(experiment, fleet)


def _on_replay(experiment: Experiment) -> Iterator[tuple[str, bool]]:
    length, times = experiment.length, [failure.time for failure in experiment.replay or ()]
    start, end = experiment.first_day, experiment.first_day + experiment.sample_days
    if length.skips_to_log:
        yield (
            f"The log's first failure comes on day {min(times):,g}, after a long empty time, as "
            f"when dates are read as numbers. It is measured from day {start:,g}; if it does "
            "begin on day 0, give --warmup-years 0.",
            False,
        )
    elif not (experiment.scenario.mission or any(start <= time < end for time in times)):
        yield (
            f"No listed failure falls in the measured days, {start:,g} to {end:,g}; drop --years "
            "and --warmup-years to measure over the log's own span.",
            True,
        )


def _on_settling(experiment: Experiment, fleet: Fleet) -> Iterator[tuple[str, bool]]:
    length = experiment.length
    remedy = "raise --warmup-years" if length.warmup_years else "give the span to judge as --years"
    resupply = experiment.longest_path / DAYS_PER_YEAR
    if resupply >= _NO_RESUPPLY_YEARS and length.warmup_years:
        is_misread = length.years < resupply and not length.is_warmup_given
        yield (
            f"Resupply takes up to {resupply:,.3g} years, and these are the figures after a "
            f"warm-up of {length.warmup_years:,g} years, in which stock is used up. To see whether "
            "full shelves last for a given time, give it as --years, with --warmup-years 0, or as "
            "the length of a [mission].",
            is_misread,
        )
        if is_misread:
            return
        remedy = "give the span to judge as --years, with --warmup-years 0"
    if (ratio := fleet.drift()) is not None:
        change = f"{ratio - 1:+.1%}" if ratio < 10 else "over tenfold"
        yield (
            f"The run still drifts: backorders change by {change} from its first quarter to its "
            f"last, so these are not steady-state figures; {remedy}.",
            abs(ratio - 1) > _MATERIAL_DRIFT or _starts_too_soon(experiment),
        )
    elif length.is_warmup_short:
        yield (
            "The warm-up is shorter than the scenario takes to fill its pipelines and queues, so "
            f"the figures may flatter the steady state; {remedy}.",
            _starts_too_soon(experiment),
        )


def _starts_too_soon(experiment: Experiment) -> bool:
    return experiment.length.unsettled_years > _MATERIAL_START * experiment.length.years
