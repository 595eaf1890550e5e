"""What to do after a validation: the few commands that fit its result, the most urgent first."""

import math
from collections.abc import Iterator

from scenarios import Scenario
from scenarios.fleet.workload import CHANNELS
from validation.jobs.validate.result import Findings
from validation.reporting import Advice, Section
from validation.views.downtime import Queue, queues
from validation.views.missions import projected_figure
from validation.views.targets import out_of_reach_in_words
from validation.views.wording import has_interval, money, percent

# The sum that is suggested for --spend, as a share of what the stock cost.
_TOP_UP = 0.05
# A projection is too far from the simulation to choose stock by, at this distance.
_ASTRAY = 0.05
_LEVERS = Advice(
    "Find what else would help: quicker repair or delivery, or a more reliable part.",
    "study",
    ["--levers"],
)


def advice_section(result: Findings) -> Section:
    return Section("What to do next", list(_advice(result)))


def _advice(result: Findings) -> Iterator[Advice]:
    simulated = result.simulated
    if result.scenario.warnings:
        text = "Check the input first: a slip there would make all these figures wrong."
        yield Advice(text, "check")
    if simulated.interrupted:
        yield Advice("The run was interrupted. Let it finish before you act on it.")
    elif simulated.doubts:
        yield Advice("Run it again as the lines under the verdict say, before you act on it.")
    elif result.verdict == "undecided":
        yield from _if_undecided(result)
    elif result.verdict == "meets":
        yield from _if_met(result)
    else:
        if result.verdict is None:
            text = "For a verdict, give the target that you need, such as 90%."
            yield Advice(text, "validate", ["--target", "90%"])
        yield from _to_improve(result)


def _if_undecided(result: Findings) -> Iterator[Advice]:
    simulated = result.simulated
    if not has_interval(simulated.goal):
        yield Advice("A verdict needs an interval: run it again with --replications 10 or more.")
        return
    yield Advice(
        "A longer run may decide it. Run the same command with --replications "
        f"{4 * simulated.replications}, which about halves the margin of error."
    )
    if result.scenario.cost:
        yield _spending(result, "Or see what a little more stock would add")


def _if_met(result: Findings) -> Iterator[Advice]:
    job, flags = _chooser(result)
    if result.scenario.cost:
        text = "Nothing needs to be bought. See whether a cheaper list would do as well."
        yield Advice(text, job, [*flags, *_target_flags(result)])
    # An infinite source does not follow when systems are down, and a span has its worst stretch.
    has_months = result.scenario.model.demand != "infinite-source" and not result.simulated.span
    if has_months and not result.simulated.spread and (mark := _lowest_target(result)):
        yield Advice(
            f"The verdict is on the average. See how often a month falls below {percent(mark)}.",
            "validate",
            ["--window", "30", "--below", percent(mark), *_target_flags(result)],
        )


def _to_improve(result: Findings) -> Iterator[Advice]:
    scenario, simulated = result.scenario, result.simulated
    waits = queues(simulated)
    yield from map(_more_capacity, waits[:1])
    if any(queue.shop.utilization >= 1 for queue in waits) and not simulated.span:
        return  # In the long run, any stock ends up in that queue.
    job, flags = _chooser(result)
    is_out_of_reach = bool(out_of_reach_in_words(simulated, result.judgement))
    if is_out_of_reach:
        yield Advice("Shorten the time for fitting or inspection, or lower the target.")
    if scenario.cost and simulated.backorders.mean > 0:
        if len(scenario.sites) > 1:
            text = "See what you can gain without buying, by moving stock between sites."
            yield Advice(text, job, [*flags, "--redistribute"])
        yield _spending(result, "See what more money would buy, best first")
    if result.verdict and not is_out_of_reach:
        targets = "the target" if len(result.judgement.targets) == 1 else "every target"
        if job == "tune":
            text = f"Search by simulation for the cheapest list that meets {targets}."
        elif scenario.cost and not _has_limits(scenario):
            text, flags = f"Find the least to add to meet {targets}.", [*flags, "--from-stock"]
        else:
            text = f"Find the cheapest list that meets {targets}."
        yield Advice(text, job, [*flags, *_target_flags(result)])
    if simulated.backorders.mean > 0:
        yield _LEVERS


def _chooser(result: Findings) -> tuple[str, list[str]]:
    """The formulas choose quickly, but are no guide where they miss what the simulation shows."""
    best = result.most_accurate
    if best is None or queues(result.simulated):
        return "tune", []
    promise = projected_figure(best, result.scenario.goal_measure)
    found = result.simulated.goal
    is_near = found.low - _ASTRAY <= promise <= found.high + _ASTRAY
    is_fooled = result.target and found.high < result.target <= promise
    if is_fooled or not is_near:
        return "tune", []
    return "optimize", ["--method", best.method] * (best.method != "simon")


def _spending(result: Findings, words: str) -> Advice:
    """A round sum, which buys at least one unit of the item that costs most availability."""
    scenario, (job, flags) = result.scenario, _chooser(result)
    worst_price = scenario.prices[scenario.positions[result.items["item"].iloc[0]]]
    least = max(_TOP_UP * scenario.cost, worst_price)
    unit = 10.0 ** math.floor(math.log10(least))
    amount = unit * math.ceil(least / unit)
    if _has_limits(scenario):  # A full kit has no room for more, only for a better mix.
        budget = unit * math.ceil((scenario.cost + least) / unit)
        text = (
            "See the best list that fits the limits on stock: here for "
            f"{money(budget, scenario.currency)} in all, or give your own sum."
        )
        return Advice(text, job, [*flags, "--budget", f"{budget:.15g}"])
    text = f"{words}: here for {money(amount, scenario.currency)}, or give your own sum."
    return Advice(text, job, [*flags, "--spend", f"{amount:.15g}"])


def _has_limits(scenario: Scenario) -> bool:
    return any(site.max_weight or site.max_lines for site in scenario.sites)


def _more_capacity(queue: Queue) -> Advice:
    """Two steps up, of which the first already leaves a tenth of the capacity free."""
    shop = queue.shop
    step = math.ceil(shop.capacity / 10)
    first = max(shop.capacity + step, math.ceil(shop.load / 0.9))
    key = shop.resource if shop.resource == CHANNELS else f"benches.{shop.resource}"
    return Advice(
        f"See what a larger shop at {queue.site} would give.",
        "study",
        ["--vary", f"sites.{queue.site}.{key}={first},{first + step}"],
    )


def _target_flags(result: Findings) -> list[str]:
    """A target that is not the scenario's own has to be given again."""
    if result.target is None or result.target == result.scenario.target:
        return []
    return ["--target", percent(result.target)]


def _lowest_target(result: Findings) -> float | None:
    targets = (each.target for each in result.judgement.targets)
    return min((x.value for x in targets if x.measure == "operational_availability"), default=None)
