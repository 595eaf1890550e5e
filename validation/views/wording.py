"""The words that reports share: names of methods, figures in sentences, and assumptions."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Iterable
from typing import TYPE_CHECKING

from scenarios import Scenario, Target
from scenarios.fleet.spans import follows_time
from validation.reporting.contents import Column

if TYPE_CHECKING:
    from simlog import Estimate, Span

_METHOD_NAMES = {"simon": "Simple Simon", "clark": "Clark"}
_DEMAND_RULES = {
    "continue-when-down": "Working parts keep failing while their system is down (Case B).",
    "stop-when-down": "A down system's parts do not age or fail (Case A).",
    "programme": (
        "The systems that are up share their site's planned hours, each up to its most. A down "
        "system's parts do not age or fail."
    ),
    "infinite-source": (
        "Parts fail at the full rate whatever is down, as the formulas assume. Simulated "
        "availability is the Case A formula applied to the simulated backorders."
    ),
}
_BASES = {
    "given": "as asked",
    "programme": "the programme's span",
    "new-fleet": "a new fleet's first ten years",
    "log": "the log's span",
    "mission": "the mission",
}
_MOST_DECIMALS = 6
_COST_DIGITS = 4

MEASURE_NAMES = {
    "operational_availability": "availability",
    "fill_rate": "fill rate",
    "wait_days": "mean wait",
    "no_shortage": "chance of no shortage",
    "enough_up_at_end": "chance of enough systems up at the end",
}
PROJECTION_ASSUMPTIONS = (
    "Projected availability is Case A of Kaplan 1980, chapter IV, unless it is marked Case B.",
    "The formulas take demand to go on at the full rate while systems are down.",
)
SIMULATION_ASSUMPTION = (
    "Intervals are 95% confidence intervals over independent replications. They measure the "
    "simulation's own noise, not errors in the failure rates and times that it was given."
)


def projection_assumptions(scenario: Scenario) -> tuple[str, ...]:
    if follows_time(scenario):
        return (
            "The formulas follow time, by Palm's theorem for a changing rate (Hillestad 1982). "
            f"Projected availability allows for the demand rule, {scenario.model.demand}.",
        )
    if scenario.model.demand == "programme":
        return (
            "Projected availability is that of a programme: demand does not fall while systems "
            "are down, unless those that are up cannot run their hours.",
        )
    by_rule = (
        "A figure by rule instead allows for the parts that do not fail under the demand rule "
        f"{scenario.model.demand}."
    )
    return (*PROJECTION_ASSUMPTIONS, *[by_rule] * has_own_projection(scenario))


def has_own_projection(scenario: Scenario) -> bool:
    """Whether the projection that fits the demand rule is another than the headline one."""
    is_slowed = scenario.model.demand in ("continue-when-down", "stop-when-down")
    return is_slowed and not follows_time(scenario)


def method_name(method: str) -> str:
    return _METHOD_NAMES.get(method, method.upper())


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def money_format(costs: Iterable[float]) -> str:
    """Whole units, unless that would hide much: prices may be in thousands or millions."""
    sizes = [abs(cost) for cost in costs if math.isfinite(cost) and cost]
    most = _COST_DIGITS - 1 - math.floor(math.log10(max(sizes, default=1)))
    most = min(max(most, 0), _MOST_DECIMALS)
    needed = (len(f"{size:.{most}f}".partition(".")[2].rstrip("0")) for size in sizes)
    return f",.{max(needed, default=0)}f"


def money(cost: float, currency: str | None = None, signed: bool = False) -> str:
    """A symbol stands before the amount, and a word or code after it: "$5", "5 EUR"."""
    amount = format(cost, ("+z" if signed else "z") + money_format([cost]))
    if not currency:
        return amount
    if unicodedata.category(currency[-1]) != "Sc" or " " in currency:
        return f"{amount} {currency}"
    digits = amount.lstrip("+-")
    return f"{amount.removesuffix(digits)}{currency}{digits}"


def in_currency(label: str, currency: str | None) -> str:
    """A heading or an axis label for amounts of money."""
    return f"{label}, {currency}" if currency else label


def money_column(
    name: str, costs: Iterable[float], currency: str | None, heading: str = "", signed: bool = False
) -> Column:
    spec = "+z" * signed + money_format(costs)
    return Column(name, spec, in_currency(heading or name.replace("_", " "), currency))


def percent(share: float) -> str:
    """A target, with as many digits as it has."""
    return f"{100 * share:.8g}%"


def value_in_words(target: Target) -> str:
    if target.measure != "wait_days":
        return percent(target.value)
    return f"{target.value:.4g} day" + "s" * (target.value != 1)


def goal_in_words(target: Target) -> str:
    """Such as "80% availability"."""
    if target.measure == "wait_days":
        return f"a mean wait of {value_in_words(target)}"
    name = MEASURE_NAMES[target.measure]
    return f"{'a ' * name.startswith('chance')}{value_in_words(target)} {name}"


def decimals_to_tell(*shares: float, apart_from: float | None = None) -> int:
    """Decimals of a percentage, from 2 up, so that no share is rounded up to 100% or a target."""
    marks = [1.0] if apart_from is None else [1.0, apart_from]
    gaps = [(mark - share) * 100 for share in shares for mark in marks]
    least = min((gap for gap in gaps if gap > 0), default=1.0)
    return min(max(2, math.ceil(-math.log10(2 * least))), _MOST_DECIMALS)


def has_interval(estimate: Estimate) -> bool:
    return math.isfinite(estimate.low) and math.isfinite(estimate.high)


def availability_in_words(estimate: Estimate, target: float | None = None) -> str:
    """Such as "89.06% (95% interval 88.96% to 89.16%)"."""
    if not has_interval(estimate):
        return f"{estimate.mean:.2%} (from one run, so with no interval)"
    shares = (estimate.mean, estimate.low, estimate.high)
    decimals = decimals_to_tell(*shares, apart_from=target)
    mean, low, high = (f"{share:.{decimals}%}" for share in shares)
    return f"{mean} (95% interval {low} to {high})"


def span_in_words(span: Span | None, target: float | None = None) -> str:
    """What follows an availability that is a mean over a span, up to the full stop."""
    if span is None:
        return ""
    worst = span.worst.operational_availability.mean
    decimals = max(0, math.ceil(-math.log10((span.until_day - span.from_day) / 60)))

    def days(first: float, last: float) -> str:
        return f"days {round(first, decimals):,.10g} to {round(last, decimals):,.10g}"

    words = f" over {days(span.from_day, span.until_day)}, {_BASES[span.basis]}"
    if not worst < 1:
        return words
    return (
        f"{words}. The worst stretch is {days(span.worst.from_day, span.worst.until_day)}, at "
        f"{worst:.{decimals_to_tell(worst, apart_from=target)}%}"
    )


def scope(scenario: Scenario) -> str:
    """The size of a scenario and the cost of its stock, in a sentence."""
    network = scenario.network
    return (
        f"{counted(len(scenario.items), 'item')} for {counted(network.system_count, 'system')}, "
        f"{counted(sum(network.copies), 'site')}. "
        f"The stock costs {money(scenario.cost, scenario.currency)}."
    )


def scenario_assumptions(scenario: Scenario, simulated: bool = True) -> list[str]:
    """What a reader must know about the model, for `Report.assumptions`."""
    factors = ", ".join(name.replace("_", " ") for name in scenario.factors) or "none"
    return [
        "Operational availability is the share of system time that is up. Supply availability is "
        "the share that is not down for lack of a part. Backorders are parts owed to systems.",
        *([_DEMAND_RULES[scenario.model.demand]] if simulated else []),
        f"Complicating factors that are switched on: {factors}.",
        "Where no factor says otherwise, failures are independent and at the given rates, each "
        "unit used is reordered at once, shelves serve first come, first served, and repair "
        "capacity is ample.",
        f"A year is 365 days. Costs are in {scenario.currency or 'the units of the prices'}.",
    ]


def scenario_provenance(scenario: Scenario) -> dict[str, object]:
    """The start of `Report.provenance`."""
    return {**scenario.provenance(), "files": ", ".join(map(str, scenario.files)) or None}
