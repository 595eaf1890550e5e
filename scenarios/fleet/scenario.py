"""A scenario: parts, a network, a stock list and the rules."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from scenarios.fleet.base import BaseScenario
from scenarios.fleet.changes import Change, changed
from scenarios.fleet.digest import digest_of
from scenarios.fleet.doubts.defaults import setting_defaults
from scenarios.fleet.doubts.notices import notices_about
from scenarios.fleet.doubts.plausibility import implausible
from scenarios.fleet.factors import FACTORS, check_factors, without
from scenarios.fleet.records.origin import ColumnReading, Default
from scenarios.fleet.records.settings import TARGET_KEYS, top_level
from scenarios.fleet.site_checks import check_overrides, check_sites
from scenarios.fleet.workload import check_resupply
from scenarios.values.errors import InputError, Problems, doubts, suggestion
from scenarios.values.limits import check_size

if TYPE_CHECKING:
    import pandas as pd

_NAME_THE_TYPES = "Give each site its systems by type, as in systems = {radar = 2}."


@dataclass(frozen=True)
class Scenario(BaseScenario):
    """What is studied. `stock[item][site]` is the level at each copy of the site."""

    def __post_init__(self) -> None:
        if not self.items:
            raise InputError("there are no items; add a row to the parts list.")
        check_size(len(self.items), len(self.sites))
        for key in TARGET_KEYS:
            if getattr(self, key) is not None:
                object.__setattr__(self, key, top_level(key, getattr(self, key), key))
        object.__setattr__(self, "model", self.model.for_fleet(self.network.has_hours))
        if len(self.positions) < len(self.items):
            repeated = Counter(self.item_names).most_common(1)[0][0]
            raise InputError(f"item '{repeated}' is listed twice; keep one.")
        if {len(row) for row in self.stock} != {len(self.sites)} or len(self.stock) != len(
            self.items
        ):
            raise InputError("the stock list needs a row for each item, and a level for each site.")
        check_overrides(self)
        _ = self.fitted_by_group  # refuses overrides and counters that do not fit
        problems = Problems()
        for position in self.breakdown.top_down:
            with problems:
                self._check_item(position)
        for phase in self.deployment:
            with problems:
                self.network_during(phase)
        with problems:
            check_sites(self)
        with problems:
            check_resupply(self)
        with problems:
            if any(item.replacement_shares for item in self.item_versions):
                _ = self.route_table  # refuses shares of repairs and of removals that do not fit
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
        versions = [item]
        if self.has_data_by_site:
            versions += filter(None, (items[position] for items in self.items_by_site))
        travels = any(each.replacement_shares for each in versions)
        clashes = {
            "redundancy": any(each.is_redundant for each in versions),
            "cannibalization": self.model.cannibalization,
            "failures_during_installation": self.model.failures_during_installation,
        }
        if any(clashes.values()) and travels and self.evacuates(position):
            factor = next(name for name, is_on in clashes.items() if is_on)
            raise InputError(
                f"{where} is replaced above the system's own site, which cannot be combined with "
                f"{factor}: that is modelled only for a system at its own site. "
                f"Clear its replacement_share columns, or drop the {factor}."
            )

    @cached_property
    def factors(self) -> tuple[str, ...]:
        """The names of the complicating factors that are switched on."""
        return tuple(name for name, factor in FACTORS.items() if factor.is_on(self))

    def without(self, factor: str) -> "Scenario":
        """The same scenario with one of its `factors` switched off."""
        return without(self, factor)

    def stock_table(self) -> "pd.DataFrame":
        """The stock list, laid out as its file is."""
        import pandas as pd

        table = pd.DataFrame(self.levels, columns=list(self.network.names))
        table.insert(0, "item", list(self.item_names))
        return table

    def with_setting(self, name: str, value: object) -> "Scenario":
        """The same scenario with the setting of this dotted name at `value`, which may be text.

        Names are like `model.demand`, `sites.depot.ship_time`, `items.price` (of all items),
        `items.pump.price`, `groups.engine.price` and `stock.pump.depot`.
        None, or `"none"`, restores the default.
        """
        return changed(self, name, Change(value))

    def with_scaled(self, name: str, factor: float) -> "Scenario":
        """The same scenario with a setting `factor` times as large. Counts are rounded."""
        return changed(self, name, Change(factor=factor))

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
        used = (d for d in self.origin.defaults if self.has_resupply or d.column != "lead_time")
        return (*used, *setting_defaults(self))

    @cached_property
    def digest(self) -> str:
        """SHA-256 of what the input means, so equal for the same data in another layout."""
        return digest_of(self)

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
