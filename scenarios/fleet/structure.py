"""The fields of a scenario, and what follows from its items and its network alone."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Self

from scenarios.fleet.flows.breakdown import Breakdown, breakdown_of
from scenarios.fleet.flows.routes import Route, routes_from
from scenarios.fleet.items import Item
from scenarios.fleet.network import Network
from scenarios.fleet.origin import Origin
from scenarios.fleet.settings import Dependency, Model, Phase, Sorties, Stockage, Usage
from scenarios.fleet.sites import Site
from scenarios.values.durations import Duration
from scenarios.values.errors import InputError, Problems


@dataclass(frozen=True)
class Structure:
    """`stock[item][site]` is the level at each copy of the site."""

    name: str
    items: tuple[Item, ...] = field(repr=False)
    network: Network = field(repr=False)
    stock: tuple[tuple[int, ...], ...] = field(repr=False)
    model: Model = field(default_factory=Model)
    target: float | None = None
    stockage: Stockage | None = None
    deployment: tuple[Phase, ...] = ()
    usage: tuple[Usage, ...] = ()
    sorties: Sorties | None = None
    dependencies: tuple[Dependency, ...] = ()
    redundancy_groups: tuple[tuple[str, int], ...] = ()
    # What the readers noticed, and the files that they read.
    reading_notices: tuple[str, ...] = field(default=(), compare=False, repr=False)
    stock_notices: tuple[str, ...] = field(default=(), compare=False, repr=False)
    files: tuple[Path, ...] = field(default=(), compare=False, repr=False)
    origin: Origin = field(default_factory=Origin, compare=False, repr=False)

    @property
    def sites(self) -> tuple[Site, ...]:
        return self.network.sites

    @cached_property
    def item_names(self) -> tuple[str, ...]:
        return tuple(item.item for item in self.items)

    @cached_property
    def positions(self) -> dict[str, int]:
        """Each item's position in `items`, by its name."""
        return {name: position for position, name in enumerate(self.item_names)}

    @cached_property
    def breakdown(self) -> Breakdown:
        return breakdown_of(self.items)

    @cached_property
    def fitted(self) -> dict[str, tuple[Item | None, ...]]:
        """For each type of system, each item as it is fitted there, or None."""
        return {
            equipment: tuple(item.on(equipment) for item in self.items)
            for equipment in self.network.equipment
        }

    @cached_property
    def routes(self) -> tuple[dict[int, tuple[Route, ...]], ...]:
        """`routes[item][home]`: the fates of the item's failures on that site's systems."""
        return self._routes(in_shop=False)

    @cached_property
    def shop_routes(self) -> tuple[dict[int, tuple[Route, ...]], ...]:
        """`shop_routes[item][site]`: its fates when that shop takes it out of an assembly."""
        return self._routes(in_shop=True)

    def _routes(self, in_shop: bool) -> tuple[dict[int, tuple[Route, ...]], ...]:
        origins = range(len(self.sites)) if in_shop else self.network.homes
        known: dict[object, dict[int, tuple[Route, ...]]] = {None: {}}
        routes, problems = [], Problems()
        for item in self.items:
            is_used = item.assemblies if in_shop else item.is_lru
            retests = (
                item.retest_share(""),
                item.false_removal_rate,
                item.detections,
                item.retest_time,
            )
            key = (
                (item.repairs, item.replacement_shares, item.lead_time, retests)
                if is_used
                else None
            )
            if key not in known:
                with problems:
                    known[key] = {
                        at: routes_from(self.network, at, item, in_shop) for at in origins
                    }
            routes.append(known.get(key, {}))
        problems.raise_any()
        return tuple(routes)

    def evacuates(self, item: int) -> bool:
        """Whether a system ever leaves its site to have this item replaced."""
        return any(route.removed for routes in self.routes[item].values() for route in routes)

    @property
    def deploys_in_time(self) -> bool:
        """Whether the phases of the deployment have dates, so that a simulation follows them."""
        return any(phase.until for phase in self.deployment)

    @property
    def has_given_wholesale(self) -> bool:
        """Whether the top site is described by a fill rate and a delay, not by its stock."""
        return self.sites[self.network.top].fill_rate is not None

    def wholesale(self, item: Item) -> tuple[float, Duration] | None:
        """The top site's given fill rate (WHOFIL), and the wait of an unfilled order (CONDEL)."""
        top = self.sites[self.network.top]
        if top.fill_rate is None or top.delay is None:
            return None
        fill_rate = top.fill_rate if item.wholesale_fill_rate is None else item.wholesale_fill_rate
        return fill_rate, item.wholesale_delay or top.delay

    def with_model(self, **changes: object) -> Self:
        """The same scenario with some keys of `[model]` changed."""
        return replace(self, model=self.model.but(**changes))

    def with_items(self, items: Iterable[Item]) -> Self:
        """The same scenario with each item replaced by its counterpart in `items`."""
        return replace(self, items=tuple(items))

    def network_during(self, phase: Phase) -> Network:
        sites = list(self.sites)
        for key in ("count", "systems"):
            for name, value in getattr(phase, key):
                site = self.network.find(name, f"deployment '{phase.name}', key '{key}'")
                if key == "systems" and sites[site].equipment and value != sites[site].systems:
                    raise InputError(
                        f"deployment '{phase.name}', key 'systems': '{name}' has its systems by "
                        "type, so a phase cannot give their total; phase in its 'count' instead."
                    )
                sites[site] = sites[site].but(**{key: value})
        return Network(tuple(sites))
