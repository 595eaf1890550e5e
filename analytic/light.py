"""A projection without its arrays by item and site, which take 0.1 to 0.3 GB a million pairs."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from analytic.projection import Projection

_FIGURES = ("_by_group", "_delivery", "_item_backorders", "items")
_ARRAYS = ("_outcome", "_planned", "_settle", "item_sites")


def _from_the_whole(name: str) -> Any:
    return cached_property(lambda self: getattr(self._whole, name))


class _Light(Projection):
    _again: Callable[[], Projection]
    _outcome, _planned, _settle = map(_from_the_whole, _ARRAYS[:3])

    @cached_property
    def _whole(self) -> Projection:
        return self._again()


def lightened(projection: Projection, again: Callable[[], Projection]) -> Projection:
    """It keeps the figures of the fleet, the sites and the items. For more, it calls `again`."""
    kept = {name: getattr(projection, name) for name in _FIGURES}
    kept["_by_rule"] = projection._by_rule._replace(item_pace=None)  # type: ignore[arg-type]
    light = object.__new__(_Light)
    fields = {name: value for name, value in vars(projection).items() if name not in _ARRAYS}
    vars(light).update(fields | kept, _again=again)
    return light
