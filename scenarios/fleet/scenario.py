"""A scenario: parts, a network, a stock list and the rules."""

import copy
import hashlib
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scenarios.files.defaults import setting_defaults
from scenarios.fleet.changes import Change, changed
from scenarios.fleet.combinations import check_factors
from scenarios.fleet.doubts.notices import notices_about
from scenarios.fleet.doubts.plausibility import implausible
from scenarios.fleet.factors import FACTORS, without
from scenarios.fleet.flows.breakdown import Breakdown, breakdown_of
from scenarios.fleet.flows.routes import Route, routes_from
from scenarios.fleet.flows.workload import (
    ShopLoad,
    Workload,
    check_resupply,
    shop_loads,
    workload_of,
)
from scenarios.fleet.items import Item
from scenarios.fleet.list_limits import within_limits
from scenarios.fleet.network import Network, Site, label
from scenarios.fleet.origin import ColumnReading, Default, Origin
from scenarios.fleet.settings import Dependency, Model, Phase, Sorties, Stockage, Usage
from scenarios.values import fields
from scenarios.values.durations import Duration
from scenarios.values.errors import InputError, Problems, doubts, suggestion
from scenarios.values.limits import check_size

if TYPE_CHECKING:
    import pandas as pd

_LONG_NUMBER = re.compile(r"(?<=[ (=])[0-9]+\.[0-9]{6,}(?:e[-+][0-9]+)?(?=[,)])")
_FREE_OF_STOCK = (
    "item_names",
    "positions",
    "breakdown",
    "fitted",
    "routes",
    "shop_routes",
    "factors",
    "workload",
    "prices",
)
# These fields enter a digest only where they are used, so that stored digests stay valid.
_IF_USED = ("replaced_at_overhaul", "found_at")
_NAME_THE_TYPES = "Give each site its systems by type, as in systems = {radar = 2}."


@dataclass(frozen=True)
class Scenario:
    """What is studied. `stock[item][site]` is the level at each copy of the site."""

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

    def __post_init__(self) -> None:
        if not self.items:
            raise InputError("there are no items; add a row to the parts list.")
        check_size(len(self.items), len(self.sites))
        if self.target is not None:
            fields.checked(fields.availability, self.target, "target")
        if len(self.positions) < len(self.items):
            repeated = Counter(self.item_names).most_common(1)[0][0]
            raise InputError(f"item '{repeated}' is listed twice; keep one.")
        if {len(row) for row in self.stock} != {len(self.sites)} or len(self.stock) != len(
            self.items
        ):
            raise InputError("the stock list needs a row for each item, and a level for each site.")
        problems = Problems()
        for position in self.breakdown.top_down:
            with problems:
                self._check_item(position)
        for phase in self.deployment:
            with problems:
                self.network_during(phase)
        with problems:
            check_resupply(self)
        with problems:
            check_factors(self)
        problems.raise_any()

    def _check_item(self, position: int) -> None:
        item = self.items[position]
        where = f"item '{item.item}'"
        for fitting in item.fittings:
            if fitting.equipment not in self.network.equipment:
                named = [name for name in self.network.equipment if name]
                remedy = suggestion(fitting.equipment, named) if named else _NAME_THE_TYPES
                raise InputError(
                    f"{where}, column 'equipment': no site has a '{fitting.equipment}'. {remedy}"
                )
        for site, _ in item.minimum_stock:
            self.network.find(site, f"{where}, column 'minimum_stock_{site}'")
        has_wholesale = item.wholesale_fill_rate is not None or item.wholesale_delay is not None
        if has_wholesale and not self.has_given_wholesale:
            raise InputError(
                f"{where} has a wholesale_fill_rate or wholesale_delay, but the top site has no "
                "'fill_rate' and 'delay' for the other items; add them to it."
            )
        clashes = {
            "redundancy": item.is_redundant,
            "cannibalization": self.model.cannibalization,
            "failures_during_installation": self.model.failures_during_installation,
        }
        if any(clashes.values()) and item.replacement_shares and self.evacuates(position):
            factor = next(name for name, is_on in clashes.items() if is_on)
            raise InputError(
                f"{where} is replaced above the system's own site, which cannot be combined with "
                f"{factor}: that is modelled only for a system at its own site. "
                f"Clear its replacement_share columns, or drop the {factor}."
            )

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

    @cached_property
    def factors(self) -> tuple[str, ...]:
        """The names of the complicating factors that are switched on."""
        return tuple(name for name, factor in FACTORS.items() if factor.is_on(self))

    def without(self, factor: str) -> "Scenario":
        """The same scenario with one of its `factors` switched off."""
        return without(self, factor)

    @property
    def deploys_in_time(self) -> bool:
        """Whether the phases of the deployment have dates, so that a simulation follows them."""
        return any(phase.until for phase in self.deployment)

    @cached_property
    def workload(self) -> Workload:
        return workload_of(self)

    @cached_property
    def shop_loads(self) -> tuple[ShopLoad, ...]:
        return shop_loads(self)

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

    @cached_property
    def levels(self) -> NDArray[np.int64]:
        """The stock that counts, by item and site.

        That is what fits within each site's limits, and none at a top site with a given fill rate.
        """
        levels = np.array(self.stock, dtype=np.int64)
        if self.has_given_wholesale:
            levels[:, self.network.top] = 0
        for at, site in enumerate(self.sites):
            if site.max_lines is not None or site.max_weight is not None:
                removals = self.workload.removals.sum(axis=1)
                levels[:, at] = within_limits(levels[:, at], self.items, site, removals)
        levels.flags.writeable = False
        return levels

    @cached_property
    def prices(self) -> NDArray[np.float64]:
        prices = np.array([item.price for item in self.items])
        prices.flags.writeable = False
        return prices

    @property
    def cost(self) -> float:
        """The price of all stock at all copies of all sites."""
        return float(self.prices @ (self.levels @ np.array(self.network.copies, dtype=float)))

    def stock_table(self) -> "pd.DataFrame":
        """The stock list, laid out as its file is."""
        import pandas as pd

        table = pd.DataFrame(self.levels, columns=list(self.network.names))
        table.insert(0, "item", list(self.item_names))
        return table

    def with_stock(self, levels: ArrayLike) -> Self:
        """The same scenario with other stock levels, by item and site."""
        array = np.asarray(levels, dtype=float)
        if array.ndim != 2 or not np.all((array >= 0) & (array <= 1e9) & (array == array.round())):
            raise InputError("stock levels must be whole numbers of 0 or more, by item and site.")
        if array.shape != (len(self.items), len(self.sites)):
            raise InputError("the stock list needs a row for each item, and a level for each site.")
        # No other check depends on the stock, and a search makes this call many times.
        other = copy.copy(self)
        for name in vars(self).keys() - {*self.__dataclass_fields__, *_FREE_OF_STOCK}:
            del vars(other)[name]
        rows = tuple(map(tuple, array.astype(np.int64).tolist()))
        vars(other).update(stock=rows, stock_notices=(), origin=self.origin.without_stock())
        return other

    def with_setting(self, name: str, value: object) -> "Scenario":
        """The same scenario with the setting of this dotted name at `value`, which may be text.

        Names are like `model.demand`, `sites.depot.ship_time`, `items.price` (of all items),
        `items.pump.price` and `stock.pump.depot`. None, or `"none"`, restores the default.
        """
        return changed(self, name, Change(value))

    def with_scaled(self, name: str, factor: float) -> "Scenario":
        """The same scenario with a setting `factor` times as large. Counts are rounded."""
        return changed(self, name, Change(factor=factor))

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

    @cached_property
    def notices(self) -> tuple[str, ...]:
        """What a user should know about how the input was understood."""
        return (*self.reading_notices, *self.stock_notices, *map(str, self._noticed))

    @cached_property
    def _noticed(self) -> list[str]:
        return notices_about(self)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """The likely slips in the input. Those that say how it was read are in `notices` too."""
        read = (*self.origin.warnings, *self.origin.stock_warnings)
        return tuple(dict.fromkeys((*read, *doubts(self._noticed), *implausible(self))))

    @property
    def read_as(self) -> tuple[ColumnReading, ...]:
        """Each column of the input that is used, and what it was taken for."""
        return (*self.origin.columns, *self.origin.stock_columns)

    @cached_property
    def defaults(self) -> tuple[Default, ...]:
        """The values that stand in for what the input does not give."""
        return (*self.origin.defaults, *setting_defaults(self))

    @cached_property
    def digest(self) -> str:
        """SHA-256 of what the input means, so equal for the same data in another layout."""
        items = [
            tuple(value for name, value in vars(item).items() if value or name not in _IF_USED)
            for item in self.items
        ]
        sites = [
            vars(site)
            | {key: label(vars(site)[key] or "") for key in ("name", "parent", "echelon")}
            for site in self.sites
        ]
        meaning = (items, sites, self.stock, self.model, self.target, self.stockage)
        tables = (
            self.deployment,
            self.usage,
            self.sorties,
            self.dependencies,
            self.redundancy_groups,
        )
        # To 12 figures, since a change of units or of layout can move the last of 17.
        text = _LONG_NUMBER.sub(
            lambda long: repr(float(f"{float(long[0]):.12g}")), repr((*meaning, *tables))
        )
        return hashlib.sha256(text.encode()).hexdigest()

    def on_record(self) -> dict[str, object]:
        """The keys that the JSON of every result on this scenario has."""
        return {
            "warnings": list(self.warnings),
            "read_as": [column.to_dict() for column in self.read_as],
            "provenance": self.provenance(),
        }

    def provenance(self) -> dict[str, str]:
        """What every result records about its input and the program."""
        from importlib.metadata import version

        return {"scenario": self.name, "digest": self.digest, "version": version("simlog-testbed")}
