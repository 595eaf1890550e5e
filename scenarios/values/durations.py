"""Distributions of time, in days."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

DAYS_PER_YEAR = 365.0

Floats = NDArray[np.float64]


def _special() -> Any:
    from scipy import special  # slow to import, and most scenarios never need it

    return special


@dataclass(frozen=True)
class Duration(ABC):
    """A distribution of time. `str()` gives the spelling that `parse_duration` reads."""

    _shapes: ClassVar[tuple[str, ...]] = ()  # the parameters that are not times

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            is_list = isinstance(value, tuple | list | np.ndarray)
            # As floats, and without a sign on 0, equal durations also print and digest alike.
            values = tuple(float(each) + 0.0 for each in (value if is_list else [value]))
            if not all(0 <= each < math.inf for each in values):
                raise ValueError("times and their parameters must be finite, and 0 or more")
            object.__setattr__(self, field.name, values if is_list else values[0])

    @property
    @abstractmethod
    def expected(self) -> float:
        """The mean."""

    @abstractmethod
    def cdf(self, days: Floats) -> Floats:
        """The chance that the time is at most `days`."""

    @abstractmethod
    def quantile(self, chance: Floats) -> Floats:
        """The time that is not exceeded with this chance."""

    def scaled(self, factor: float) -> Self:
        """The same shape, `factor` times as long."""
        changes: dict[str, Any] = {}
        for field in fields(self):
            if field.name not in self._shapes:
                value = getattr(self, field.name)
                is_list = isinstance(value, tuple)
                changes[field.name] = (
                    tuple(each * factor for each in value) if is_list else value * factor
                )
        return replace(self, **changes)

    def __str__(self) -> str:
        def spell(value: float | tuple[float, ...]) -> str:
            return str([*map(float, value)] if isinstance(value, tuple) else float(value))

        arguments = ", ".join(f"{f.name}={spell(getattr(self, f.name))}" for f in fields(self))
        return f"{type(self).__name__.lower()}({arguments})"


@dataclass(frozen=True)
class Constant(Duration):
    days: float

    def __post_init__(self) -> None:
        if not (type(self.days) is float and 0 < self.days < math.inf):
            super().__post_init__()

    @property
    def expected(self) -> float:
        return self.days

    def cdf(self, days: Floats) -> Floats:
        return np.asarray(days >= self.days, dtype=float)

    def quantile(self, chance: Floats) -> Floats:
        return np.full_like(chance, self.days)

    def __repr__(self) -> str:
        return f"Constant(days={self.days!r})"  # as a dataclass has it, but far quicker

    def __str__(self) -> str:
        return repr(float(self.days))


@dataclass(frozen=True)
class _GivenByMean(Duration):
    mean: float

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.mean == 0:
            raise ValueError("the mean must be above 0; for no time at all, write 0")

    @property
    def expected(self) -> float:
        return self.mean


@dataclass(frozen=True)
class Exponential(_GivenByMean):
    def cdf(self, days: Floats) -> Floats:
        return -np.expm1(-days / self.mean)

    def quantile(self, chance: Floats) -> Floats:
        return -self.mean * np.log1p(-chance)


def _check_shape(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise ValueError(f"{name} is {value:g}; give one from {low:g} to {high:g}")


@dataclass(frozen=True)
class Gamma(_GivenByMean):
    shape: float
    _shapes = ("shape",)

    def __post_init__(self) -> None:
        super().__post_init__()
        _check_shape("the shape (1/cv²)", self.shape, 0.01, 1e6)

    @property
    def scale(self) -> float:
        return self.mean / self.shape

    def cdf(self, days: Floats) -> Floats:
        return np.asarray(_special().gammainc(self.shape, days / self.scale))

    def quantile(self, chance: Floats) -> Floats:
        return np.asarray(_special().gammaincinv(self.shape, chance) * self.scale)


@dataclass(frozen=True)
class Lognormal(_GivenByMean):
    cv: float
    _shapes = ("cv",)

    def __post_init__(self) -> None:
        super().__post_init__()
        _check_shape("cv", self.cv, 0.001, 10)

    @property
    def log_deviation(self) -> float:
        return math.sqrt(math.log1p(self.cv**2))

    @property
    def log_mean(self) -> float:
        return math.log(self.mean) - self.log_deviation**2 / 2

    def cdf(self, days: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.asarray(_special().ndtr((np.log(days) - self.log_mean) / self.log_deviation))

    def quantile(self, chance: Floats) -> Floats:
        return np.asarray(np.exp(self.log_mean + self.log_deviation * _special().ndtri(chance)))


@dataclass(frozen=True)
class Weibull(_GivenByMean):
    shape: float
    _shapes = ("shape",)

    def __post_init__(self) -> None:
        super().__post_init__()
        _check_shape("the shape", self.shape, 0.2, 1000)

    @property
    def scale(self) -> float:
        return self.mean / math.gamma(1 + 1 / self.shape)

    def cdf(self, days: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return -np.expm1(-((days / self.scale) ** self.shape))

    def quantile(self, chance: Floats) -> Floats:
        return np.asarray(self.scale * (-np.log1p(-chance)) ** (1 / self.shape))


@dataclass(frozen=True)
class Uniform(Duration):
    low: float
    high: float

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.low >= self.high:
            raise ValueError("low must be below high; for a fixed time, write the number alone")

    @property
    def expected(self) -> float:
        return (self.low + self.high) / 2

    def cdf(self, days: Floats) -> Floats:
        return np.clip((days - self.low) / (self.high - self.low), 0, 1)

    def quantile(self, chance: Floats) -> Floats:
        return self.low + chance * (self.high - self.low)


@dataclass(frozen=True)
class Triangular(Duration):
    low: float
    mode: float
    high: float

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (self.low <= self.mode <= self.high and self.low < self.high):
            raise ValueError("give low <= mode <= high, with low below high")

    @property
    def expected(self) -> float:
        return (self.low + self.mode + self.high) / 3

    def cdf(self, days: Floats) -> Floats:
        rise, fall, width = self.mode - self.low, self.high - self.mode, self.high - self.low
        risen = np.clip(days - self.low, 0, rise) ** 2 / rise if rise else 0 * days
        to_fall = np.clip(self.high - days, 0, fall) ** 2 / fall if fall else 0 * days
        return (risen + fall - to_fall) / width

    def quantile(self, chance: Floats) -> Floats:
        rise, fall, width = self.mode - self.low, self.high - self.mode, self.high - self.low
        return np.where(
            chance * width < rise,
            self.low + np.sqrt(chance * width * rise),
            self.high - np.sqrt((1 - chance) * width * fall),
        )


@dataclass(frozen=True)
class Empirical(Duration):
    """Takes only the listed values, each as often as its weight says."""

    values: tuple[float, ...]
    weights: tuple[float, ...]
    _shapes = ("weights",)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.values or len(self.values) != len(self.weights) or sum(self.weights) == 0:
            raise ValueError("give at least one value, and a weight for each that are not all 0")

    @property
    def expected(self) -> float:
        return float(np.average(self.values, weights=self.weights))

    def steps(self) -> tuple[Floats, Floats]:
        """The values in rising order, and the distribution function at each."""
        order = np.argsort(self.values)
        cumulative = np.cumsum(np.array(self.weights, dtype=float)[order])
        return np.array(self.values, dtype=float)[order], cumulative / cumulative[-1]

    def cdf(self, days: Floats) -> Floats:
        values, cumulative = self.steps()
        return np.append(0.0, cumulative)[np.searchsorted(values, days, side="right")]

    def quantile(self, chance: Floats) -> Floats:
        values, cumulative = self.steps()
        return values[np.searchsorted(cumulative, chance)]


NO_TIME = Constant(0.0)
