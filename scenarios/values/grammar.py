"""How durations and lives are spelled, in TOML and in a cell alike."""

import math
import re
from functools import lru_cache

import numpy as np

from scenarios.values.durations import (
    DAYS_PER_YEAR,
    Constant,
    Duration,
    Empirical,
    Exponential,
    Gamma,
    Lognormal,
    Triangular,
    Uniform,
    Weibull,
)
from scenarios.values.errors import suggestion

_DAYS_PER_UNIT = {
    **dict.fromkeys(["min", "mins", "minute", "minutes"], 1 / 1440),
    **dict.fromkeys(["h", "hr", "hrs", "hour", "hours"], 1 / 24),
    **dict.fromkeys(["", "d", "day", "days"], 1.0),
    **dict.fromkeys(["w", "wk", "wks", "week", "weeks"], 7.0),
    **dict.fromkeys(["mo", "month", "months"], DAYS_PER_YEAR / 12),
    **dict.fromkeys(["quarter", "quarters"], DAYS_PER_YEAR / 4),
    **dict.fromkeys(["y", "yr", "yrs", "year", "years"], DAYS_PER_YEAR),
}
_LONGEST_DAYS = 1e9
# For each distribution: its parameters in order, the others that it takes, and an example.
_FORMS = {
    "constant": (["days"], [], "constant(30)"),
    "exponential": (["mean"], [], "exponential(mean=30)"),
    "uniform": (["low", "high"], [], "uniform(low=20, high=40)"),
    "triangular": (["low", "mode", "high"], [], "triangular(low=20, mode=25, high=45)"),
    "gamma": ([], ["mean", "cv", "shape", "scale"], "gamma(mean=30, cv=0.5)"),
    "lognormal": ([], ["mean", "cv"], "lognormal(mean=30, cv=0.5)"),
    "weibull": ([], ["mean", "shape", "cv", "scale"], "weibull(mean=30, shape=2)"),
    "empirical": ([], ["values", "weights"], "empirical(values=[10, 20], weights=[3, 1])"),
}
_SYNONYMS = {"min": "low", "max": "high", "value": "days"}
_PURE_NUMBERS = {"cv", "shape", "weights"}
_QUANTITY = re.compile(r"([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?)\s*([a-z]*)")
_CALL = re.compile(r"([a-z]+)\s*(?:\((.*)\))?", re.DOTALL)
_COMMA_OUTSIDE_BRACKETS = re.compile(r"[,;](?![^\[]*\])")


def parse_duration(value: object) -> Duration:
    """Read `30`, `"36 h"` or `"lognormal(mean=30, cv=0.5)"`. Raises ValueError with a remedy."""
    if isinstance(value, Duration):
        return value
    return _parse(str(value).strip().lower(), is_life=False)


def parse_in_unit(text: str, days: float) -> Duration:
    """As `parse_duration`, where a number without a unit counts units of this many `days`."""
    return _parse(text.strip().lower(), False, days)


def days_in(unit: str) -> float:
    """The length of `hours`, `1000 h` or `million hours`. Raises ValueError with a remedy."""
    text = re.sub(r"^(?:1 )?million", "1e6", unit.strip().lower().replace(",", ""))
    days = _quantity(text if text[:1].isdigit() else f"1 {text}", "days", 1.0)
    if not days or not text[-1:].isalpha():
        raise ValueError(f"'{unit}' is not a unit of time; use min, h, d, w, mo or y")
    return days


def parse_life(value: object) -> Duration:
    """Read the shape of a life, such as `"weibull(shape=2)"`, and give it a mean of 1."""
    life = value if isinstance(value, Duration) else _parse(str(value).strip().lower(), True)
    if life.cdf(np.zeros(1))[0] > 1e-12:
        raise ValueError("a life must be longer than 0; remove the zeros")
    if isinstance(life, Gamma | Weibull) and life.shape == 1:
        return Exponential(1.0)
    # Scaling a life that has been scaled already would move its last digits.
    return life if abs(life.expected - 1) < 1e-13 else life.scaled(1 / life.expected)


def spell_life(life: Duration) -> str:
    """The spelling that `parse_life` reads."""
    return "constant" if isinstance(life, Constant) else re.sub(r"mean=[^,)]*(, )?", "", str(life))


@lru_cache(maxsize=4096)
def spelled(time: Duration) -> str:
    if not isinstance(time, Constant):
        return f"{time.expected:.4g} days on average"
    amount, unit = (time.days * 24, "hour") if 0 < time.days < 1 else (time.days, "day")
    return f"{amount:,.{0 if amount >= 1000 else 2}f}".removesuffix(".00") + (
        f" {unit}" if amount == 1 else f" {unit}s"
    )


@lru_cache(maxsize=1 << 14)
def _parse(text: str, is_life: bool, unit_days: float = 1.0) -> Duration:
    call = _CALL.fullmatch(text)
    if call is None or text in ("nan", "inf", "true", "false"):
        if is_life:
            raise ValueError("give the shape of the life, such as weibull(shape=2)")
        return Constant(_quantity(text, "days", unit_days))
    kind, inside = call.group(1), call.group(2) or ""
    if kind not in _FORMS:
        raise ValueError(f"'{kind}' is not a distribution. {suggestion(kind, _FORMS)}")
    given = _arguments(kind, inside, unit_days)
    if is_life and kind in ("constant", "exponential", "gamma", "lognormal", "weibull"):
        if given.keys() & {"mean", "scale", "days"}:
            raise ValueError(
                "the failure rate sets a life's mean; give only its shape, as in weibull(shape=2)"
            )
        given["days" if kind == "constant" else "mean"] = (1.0,)
    return _distribution(kind, given)


def _arguments(kind: str, inside: str, unit_days: float) -> dict[str, tuple[float, ...]]:
    ordered, others, example = _FORMS[kind]
    if kind == "empirical" and "=" not in inside:
        inside = f"values=[{inside.strip().strip('[]')}]"
    given: dict[str, tuple[float, ...]] = {}
    parts = _COMMA_OUTSIDE_BRACKETS.split(inside) if inside.strip() else []
    for position, part in enumerate(parts):
        name, _, text = (piece.strip() for piece in part.rpartition("="))
        if not name and position >= len(ordered):
            raise ValueError(f"name each parameter, as in {example}")
        name = _SYNONYMS.get(name, name) or ordered[position]
        if name not in ordered + others:
            raise ValueError(f"{kind} has no parameter '{name}'; write it as in {example}")
        if name in given:
            raise ValueError(f"'{name}' is given twice; write it as in {example}")
        entries = re.split("[,;]", text.strip("[]")) if kind == "empirical" else [text]
        given[name] = tuple(_quantity(entry.strip(), name, unit_days) for entry in entries)
    return given


def _quantity(text: str, name: str, unit_days: float) -> float:
    match = _QUANTITY.fullmatch(text)
    if match is None or (name in _PURE_NUMBERS and match.group(2)):
        if name in _PURE_NUMBERS:
            raise ValueError(f"{name} must be a plain number, not '{text}'")
        raise ValueError(
            "give a number of days, a number with a unit (36 h), or a distribution such as "
            "exponential(mean=30)"
        )
    number, unit = float(match.group(1)), match.group(2)
    if unit not in _DAYS_PER_UNIT:
        raise ValueError(f"'{unit}' is not a unit of time; use min, h, d, w, mo or y")
    number *= _DAYS_PER_UNIT[unit] if unit or name in _PURE_NUMBERS else unit_days
    if not 0 <= number <= _LONGEST_DAYS:
        raise ValueError(f"{text} is out of range; give 0 or more, up to {_LONGEST_DAYS:g}")
    return number


def _distribution(kind: str, given: dict[str, tuple[float, ...]]) -> Duration:
    one = {name: values[0] for name, values in given.items()}
    if 0 in (one.get("cv"), one.get("shape")):
        raise ValueError("cv and shape must be above 0; for a fixed time, write the number alone")
    match kind, sorted(given):
        case "constant", ["days"]:
            return Constant(**one)
        case "exponential", ["mean"]:
            return Exponential(**one)
        case "uniform", ["high", "low"]:
            return Uniform(**one)
        case "triangular", ["high", "low", "mode"]:
            return Triangular(**one)
        case "lognormal", ["cv", "mean"]:
            return Lognormal(**one)
        case "gamma", ["mean", "shape"]:
            return Gamma(**one)
        case "gamma", ["cv", "mean"]:
            return Gamma(one["mean"], 1 / one["cv"] / one["cv"])
        case "gamma", ["scale", "shape"]:
            return Gamma(one["scale"] * one["shape"], one["shape"])
        case "weibull", ["mean", "shape"]:
            return Weibull(**one)
        case "weibull", ["cv", "mean"]:
            return Weibull(one["mean"], _weibull_shape(one["cv"]))
        case "weibull", ["scale", "shape"]:
            unit = Weibull(1.0, one["shape"])
            return unit.scaled(one["scale"] / unit.scale)
        case "empirical", ["values"] | ["values", "weights"]:
            return Empirical(given["values"], given.get("weights", (1.0,) * len(given["values"])))
    raise ValueError(f"these parameters do not define it; write it as in {_FORMS[kind][2]}")


def _weibull_shape(cv: float) -> float:
    from scipy.optimize import brentq

    def excess(shape: float) -> float:
        return math.lgamma(1 + 2 / shape) - 2 * math.lgamma(1 + 1 / shape) - math.log1p(cv**2)

    if not 0.01 <= cv <= 10:
        raise ValueError(f"cv is {cv:g}; give one from 0.01 to 10")
    return float(brentq(excess, 0.2, 1000, xtol=1e-14))
