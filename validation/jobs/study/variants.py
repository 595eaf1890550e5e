"""The scenarios that a study sets beside the baseline: other settings, or other stock lists."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import product

import analytic
from analytic.methods import known_method
from scenarios import InputError, Scenario

MOST_VARIANTS = 400
_NUMBER = r"-?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_MULTIPLE = re.compile(rf"[x×]\s*({_NUMBER})|({_NUMBER})\s*[x×]")
_RANGE = re.compile(rf"([x×]?)({_NUMBER}):({_NUMBER}):({_NUMBER})")


@dataclass(frozen=True, eq=False)
class Variant:
    """`cells` are its own columns in the study's tables. `years` is a horizon that it needs."""

    label: str
    scenario: Scenario
    cells: Mapping[str, object] = field(default_factory=dict)
    years: float | None = None


def read_sweep(text: str) -> tuple[str, list[str]]:
    """From `NAME=A,B,C`. A comma inside brackets belongs to its value."""
    name, _, listed = (part.strip() for part in text.partition("="))
    if not name or not listed:
        raise InputError(
            f"--vary: '{text}' is not a setting and its values; write one such as "
            "sites.depot.ship_time=30,60,90 or items.repair_time=x0.5,x2."
        )
    values, depth = [""], 0
    for letter in listed:
        depth += (letter in "([{") - (letter in ")]}")
        if letter == "," and not depth:
            values.append("")
        else:
            values[-1] += letter
    if not all(value.strip() for value in values):
        raise InputError(f"--vary: '{text}' has an empty value; remove it, or write none.")
    return name, [value.strip() for value in values]


def sweep(scenario: Scenario, vary: Mapping[str, Iterable[object]]) -> list[Variant]:
    """Every combination of the values of one or two settings."""
    if len(vary) > 2:
        raise InputError(f"--vary: a study takes one setting or two, not {len(vary)}; drop some.")
    axes = {name: _values(name, values) for name, values in vary.items()}
    if (count := math.prod(map(len, axes.values()))) > MOST_VARIANTS:
        raise InputError(
            f"--vary: {count:,} variants are past the limit of {MOST_VARIANTS}; give fewer values."
        )
    variants = []
    for values in product(*axes.values()):
        cells = {name: _shown(value) for name, value in zip(axes, values, strict=True)}
        label, changed = ", ".join(f"{name} = {value}" for name, value in cells.items()), scenario
        for name, value in zip(axes, values, strict=True):
            factor = multiple_in(value)
            if factor is None:
                changed = changed.with_setting(name, value)
            else:
                changed = changed.with_scaled(name, factor)
        variants.append(Variant(label, changed, cells))
    return variants


def multiple_in(value: object) -> float | None:
    """2 for `x2`, which stands for twice the scenario's own value."""
    match = _MULTIPLE.fullmatch(value.strip()) if isinstance(value, str) else None
    return float(match[1] or match[2]) if match else None


def _values(name: str, given: Iterable[object]) -> list[object]:
    """Each once, with a range such as `10:50:10` spelled out."""
    values: list[object] = []
    for value in [given] if isinstance(given, str) or not isinstance(given, Iterable) else given:
        match = _RANGE.fullmatch(value) if isinstance(value, str) else None
        if match is None:
            values.append(value)
            continue
        first, last, step = map(float, match.groups()[1:])
        if not (step > 0 and 0 <= (last - first) / step < MOST_VARIANTS):
            raise InputError(
                f"setting '{name}': '{value}' is not a range of up to {MOST_VARIANTS} values; "
                "write FIRST:LAST:STEP in rising order, as in 10:50:10."
            )
        steps = range(int((last - first) / step + 1e-9) + 1)
        values += [f"{match[1]}{first + step * number:.12g}" for number in steps]
    if not values:
        raise InputError(f"setting '{name}': there are no values; give at least one.")
    return list({_shown(value): value for value in values}.values())


def _shown(value: object) -> object:
    """A number where the value is one, so that tables sort and figures scale by it."""
    if (factor := multiple_in(value)) is not None:
        return f"x{factor:.12g}"
    text = str(value).strip()
    if not re.fullmatch(_NUMBER, text):
        return text.lower() if value is None or isinstance(value, bool) else text
    return int(float(text)) if float(text).is_integer() else float(text)


def other_lists(scenario: Scenario, lists: Mapping[str, Scenario]) -> list[Variant]:
    """Each of `lists` is the scenario with another stock list."""
    for label, other in lists.items():
        if (other.item_names, other.network.names) != (scenario.item_names, scenario.network.names):
            raise InputError(f"against: '{label}' has other items or sites than the scenario.")
    return [Variant(label, other) for label, other in lists.items()]


def lists_of_equal_cost(scenario: Scenario, methods: Iterable[str]) -> list[Variant]:
    """What each method would buy for the cost of the scenario's own list."""
    methods = list(dict.fromkeys(known_method(each, "--against-method") for each in methods))
    if methods and not scenario.cost:
        raise InputError(
            "--against-method spends the cost of the scenario's stock list, which is 0; give a "
            "list with --stock, such as one that simlog optimize wrote."
        )
    return [
        Variant(f"list by {each}", analytic.optimize(scenario, each, budget=scenario.cost).scenario)
        for each in methods
    ]
