"""A new value or a factor, and the refusals that all settings share."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from scenarios.fleet.columns.catalogue import (
    kind_of,
)
from scenarios.fleet.plain import typed
from scenarios.values import fields
from scenarios.values.declarations import SHAPE
from scenarios.values.errors import InputError, nearest, suggestion
from scenarios.values.grammar import parse_duration

ALL = "*"
# An override's factor, or a time that keeps its unit.
_WITH_A_NUMBER = re.compile(r"(x?)([0-9]+\.?[0-9]*(?:e[-+][0-9]+)?)((?: [a-z]+)?)")
NOTHING_TO_SCALE = "it is not set, so there is nothing to scale; give a value instead."


@dataclass(frozen=True)
class Change:
    """Scales by `factor` if there is one, or else sets to `value`. None restores the default."""

    value: object = None
    factor: float | None = None

    def applied(self, key: str, old: Any) -> Any:
        if self.factor is None:
            if not isinstance(self.value, str):
                return self.value
            text = self.value.strip()
            return None if text.lower() in ("", "none") else typed(key, text)
        if old is None:
            return None
        if isinstance(old, dict):
            return {name: self.applied(key, each) for name, each in old.items()}
        if isinstance(old, int | float) and not isinstance(old, bool):
            scaled = old * self.factor
            return math.floor(scaled + 0.5 + 1e-9) if kind_of(key).is_whole else scaled
        if isinstance(old, str) and old.endswith(")") and kind_of(key) is not SHAPE:
            factor = self.factor
            return factor and fields.checked(lambda t: parse_duration(t).scaled(factor), old, key)
        if (
            isinstance(old, str)
            and kind_of(key).form != "text"
            and (found := _WITH_A_NUMBER.fullmatch(old))
        ):
            return f"{found[1]}{float(found[2]) * self.factor:.15g}{found[3]}"
        raise InputError("only numbers and times can be scaled; give a value instead.")


def require(holds: object, message: str) -> None:
    if not holds:
        raise InputError(message)


def check_known(word: str, known: list[str], what: str, whole: Callable[[str], str]) -> None:
    if word not in known:
        meant = nearest(word, known)
        hint = f"Did you mean '{whole(meant)}'?" if meant else suggestion(word, known)
        raise InputError(f"there is no {what} '{word}'. {hint}")
