"""The complicating factors (Kaplan 1980, Table 2.1): which are on, and how each is switched off."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from scenarios.fleet.base import AnyScenario, BaseScenario
from scenarios.fleet.items import Item
from scenarios.fleet.network import Network
from scenarios.values.errors import InputError, suggestion
from scenarios.values.fields import Record

_Record = TypeVar("_Record", bound=Record)


@dataclass(frozen=True)
class Factor:
    """A factor, by the settings that switch it on. `row` is its place in Table 2.1, if any."""

    name: str
    row: str = ""
    columns: tuple[str, ...] = ()
    site_keys: tuple[str, ...] = ()
    model_keys: tuple[str, ...] = ()
    tables: tuple[str, ...] = ()
    # For the factors that a setting away from its default does not tell.
    test: Callable[[BaseScenario], bool] | None = None
    switch_off: Callable[[Any], Any] | None = None

    def is_on(self, scenario: BaseScenario) -> bool:
        if self.test:
            return self.test(scenario)
        return (
            any(getattr(scenario, table) for table in self.tables)
            or _is_set((scenario.model,), self.model_keys)
            or _is_set(scenario.sites, self.site_keys)
            or _is_set(scenario.items, self.columns)
        )

    def removed_from(self, scenario: AnyScenario) -> AnyScenario:
        if self.switch_off:
            off: AnyScenario = self.switch_off(scenario)
            return off
        tables: dict[str, Any] = {t: None if t == "sorties" else () for t in self.tables}
        return replace(
            scenario,
            items=tuple(_reset(item, self.columns) for item in scenario.items),
            network=Network(tuple(_reset(site, self.site_keys) for site in scenario.sites)),
            model=_reset(scenario.model, self.model_keys),
            **tables,
        )


def _defaults(record: Record, names: tuple[str, ...]) -> dict[str, object]:
    return {name: type(record).model_fields[name].default for name in names}


def _is_set(records: tuple[Record, ...], names: tuple[str, ...]) -> bool:
    defaults = _defaults(records[0], names).items()
    return any(getattr(record, name) != value for name, value in defaults for record in records)


def _reset(record: _Record, names: tuple[str, ...]) -> _Record:
    return record.model_copy(update=_defaults(record, names)) if names else record


def _is_redundant(scenario: BaseScenario) -> bool:
    return any(item and item.is_redundant for items in scenario.fitted.values() for item in items)


def _in_series(scenario: AnyScenario) -> AnyScenario:
    """Every unit that can fail is needed, so that the removal rates stay as they are."""

    def needing_all(fitted: Any, item: Item) -> Any:
        running = fitted.required if item.standby == "cold" else None
        return fitted.model_copy(update={"quantity": running or fitted.quantity, "required": None})

    return scenario.with_items(
        needing_all(item, item).model_copy(
            update={"fittings": tuple(needing_all(each, item) for each in item.fittings)}
        )
        for item in scenario.items
    )


def _evacuates(scenario: BaseScenario) -> bool:
    items = enumerate(scenario.items)
    return any(item.replacement_shares and scenario.evacuates(at) for at, item in items)


def _unnested(scenario: AnyScenario) -> AnyScenario:
    """No repair needs a part. The time to fit parts goes with them."""
    return scenario.with_items(_reset(item, ("assemblies",)) for item in scenario.items)


FACTORS = {
    factor.name: factor
    for factor in (
        Factor("non-supplying-echelon", "1E", site_keys=("supplies",)),
        Factor("bypass", "1F", site_keys=("bypass_time",)),
        Factor("indentures", "2C", test=lambda s: not s.breakdown.is_flat, switch_off=_unnested),
        Factor("redundancy", "2D", test=_is_redundant, switch_off=_in_series),
        Factor("smart-issue", "2D", model_keys=("issue",)),
        Factor("unlike-redundancy", "2D", ("redundancy_group",), tables=("redundancy_groups",)),
        Factor("dependent-removals", "3B", tables=("dependencies",)),
        Factor("false-removals", "3B", ("false_removal_rate",)),
        Factor("compound-demand", "3B", ("variance_to_mean",)),
        Factor(
            "non-exponential-lives", "3C", ("life",), test=lambda s: any(i.ages for i in s.items)
        ),
        Factor("uncertain-rates", "3D", ("rate_uncertainty",)),
        Factor("evacuation", "4A", ("replacement_shares",), test=_evacuates),
        Factor("preventive-replacement", "4C", ("replace_at_age",)),
        Factor("cannibalization", "4D", model_keys=("cannibalization",)),
        Factor("diagnosis-before-removal", "4E", ("removal_share",)),
        Factor("sequential-replacement", "4F", ("ambiguity_group",)),
        Factor("expediting", "5C", site_keys=("expedited_ship_time",)),
        Factor("batch-ordering", "5D", ("order_quantities",)),
        Factor("batch-repair", "5D", ("repair_batches",)),
        Factor("lateral-resupply", "5E", site_keys=("lateral_time",)),
        Factor("real-time-distribution", "5F", site_keys=("distribution",)),
        Factor("phased-deployment", "6B", tables=("deployment",), test=lambda s: s.deploys_in_time),
        Factor("changing-usage", "6C", tables=("usage",)),
        Factor("sorties", "6D", tables=("sorties",)),
        Factor(
            "systems-needed", "6D", site_keys=("systems_needed",), model_keys=("systems_needed",)
        ),
        Factor("degradation", "6E", ("capability_loss",)),
        Factor("list-limits", "7B", site_keys=("max_lines", "max_weight")),
        Factor("float", "7C", site_keys=("float_systems",)),
        Factor("repair-channels", "7D", site_keys=("repair_channels",)),
        Factor("test-benches", "7D", site_keys=("benches",)),
        Factor("failures-during-installation", model_keys=("failures_during_installation",)),
    )
}


def without(scenario: AnyScenario, name: str) -> AnyScenario:
    """The same scenario with one factor switched off."""
    if name not in FACTORS:
        raise InputError(f"'{name}' is not a known factor. {suggestion(name, FACTORS)}")
    return FACTORS[name].removed_from(scenario)
