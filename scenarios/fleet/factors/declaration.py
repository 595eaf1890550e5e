"""What is said of a complicating factor, once, for every engine, formula and job."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from enum import Enum, Flag, auto
from typing import Any, NamedTuple, Protocol, TypeVar, cast

from scenarios.fleet.base import AnyScenario, BaseScenario
from scenarios.fleet.columns.catalogue import column_of
from scenarios.fleet.records.network import Network
from scenarios.fleet.records.overrides import Override
from scenarios.values.durations import Floats
from scenarios.values.fields import Record

_Record = TypeVar("_Record", bound=Record)

# What a factor can clash with, besides another factor.
SEVERAL_TYPES = "several types of system"


class Kernel(Enum):
    """Where the compiled engine has a factor."""

    NONE = auto()  # Such scenarios go to the SimPy model.
    PLAIN = auto()
    EXTRA = auto()  # in a module of its own, which is compiled only where it is needed


class Cover(Enum):
    """What a family of formulas makes of a factor."""

    IGNORED = auto()  # and named in the result
    BUILT_IN = auto()  # even with `adjust=False`
    ADJUSTED = auto()
    CHOSEN = auto()  # The model decides the setting, and does not use the scenario's own.


class Trait(Flag):
    """What a factor does to an assumption that some engine, formula or search makes."""

    NONE = 0
    # It acts only through the state of a system, which `infinite-source` does not keep.
    NEEDS_SYSTEMS = auto()
    # A backorder need not keep one system down.
    NOT_IN_SERIES = auto()
    # What an item's backorders do depends on the other items, or on the length of a wait.
    COUPLES_ITEMS = auto()
    # A site may not gain by more stock, as the bounds of Kaplan 1980, §6.1, need.
    BREAKS_BOUNDS = auto()
    # It changes the spread of a pipeline, and not its mean.
    SPREAD_ALONE = auto()
    # A method that leaves it out is far off.
    ADDS_VARIANCE = auto()
    # The mean flows of parts are not those of the rates and repair shares.
    REROUTES = auto()
    # A shelf can run short sooner than Poisson demand for its own removals implies.
    DRAINS_STOCK = auto()


class Formulas(Protocol):
    """What some typical strengths need of the analytic models, which this package cannot import."""

    def backorders(self, scenario: BaseScenario) -> Floats:
        """By item."""

    def purchases_per_year(self, scenario: BaseScenario) -> Floats:
        """Of the top site, by item."""

    def restocked(self, scenario: BaseScenario, budget: float) -> BaseScenario:
        """With the best list for the budget."""


class Typical(NamedTuple):
    """The strength at which a study tries the factor: this project's choice, not a measurement.

    Where the factor does not apply, `switch_on` raises an InputError with the reason.
    """

    words: str
    switch_on: Callable[[BaseScenario, Formulas], BaseScenario]
    years: float | None = None  # those that are measured, if there is no steady state


class NotStudied(NamedTuple):
    """For a factor that is studied only where a scenario has it."""

    reason: str


@dataclass(frozen=True)
class Factor:
    """A complicating factor. By default only the SimPy model covers it, and the results say so."""

    name: str
    _: KW_ONLY
    row: str = ""  # in Table 2.1 of Kaplan 1980

    # It is on if one of these fields of an Item, a Site, the Model or the Scenario is not at its
    # default, and is switched off by restoring them. `test` and `switch_off` replace those rules.
    columns: tuple[str, ...] = ()
    site_keys: tuple[str, ...] = ()
    model_keys: tuple[str, ...] = ()
    tables: tuple[str, ...] = ()
    test: Callable[[BaseScenario], bool] | None = None
    switch_off: Callable[[BaseScenario], BaseScenario] | None = None

    # What it is refused with, and why. Only one of a pair says so.
    clashes: Mapping[str, str] = field(default_factory=dict)
    typical: Typical | NotStudied

    # False if the rates, routes or levels hold it, so that the SimPy model needs no policy for it.
    has_policy: bool = True
    kernel: Kernel = Kernel.NONE
    sesame: Cover = Cover.IGNORED  # the five methods of Kaplan 1980
    clark: Cover = Cover.IGNORED  # Clark's model, and multi-indenture VARI-METRIC
    oatmeal: Cover = Cover.IGNORED
    traits: Trait = Trait.NONE

    def is_on(self, scenario: BaseScenario) -> bool:
        if self.test:
            return self.test(scenario)
        return (
            any(getattr(scenario, table) for table in self.tables)
            or _is_set((scenario.model,), self.model_keys)
            or _is_set(scenario.sites, self.site_keys)
            or _is_set(scenario.item_versions, self.columns)
        )

    def removed_from(self, scenario: AnyScenario) -> AnyScenario:
        if self.switch_off:
            return cast(AnyScenario, self.switch_off(scenario))
        tables: dict[str, Any] = {t: scenario.__dataclass_fields__[t].default for t in self.tables}
        return replace(
            scenario,
            items=tuple(i.everywhere(lambda own: reset(own, self.columns)) for i in scenario.items),
            overrides=overrides_keeping(scenario, lambda name: _field_of(name) not in self.columns),
            network=Network(tuple(reset(site, self.site_keys) for site in scenario.sites)),
            model=reset(scenario.model, self.model_keys),
            **tables,
        )


def overrides_keeping(scenario: BaseScenario, keeps: Callable[[str], bool]) -> tuple[Override, ...]:
    """The scenario's overrides with only some of their columns. One with none left is dropped."""
    return tuple(
        override.model_copy(update={"columns": kept})
        for override in scenario.overrides
        if (kept := tuple(pair for pair in override.columns if keeps(pair[0])))
    )


def _field_of(name: str) -> str:
    column = column_of(name)
    return column.field if column else name


def _defaults(record: Record, names: tuple[str, ...]) -> dict[str, object]:
    return {name: type(record).model_fields[name].default for name in names}


def _is_set(records: tuple[Record, ...], names: tuple[str, ...]) -> bool:
    defaults = _defaults(records[0], names).items()
    return any(getattr(record, name) != value for name, value in defaults for record in records)


def reset(record: _Record, names: tuple[str, ...]) -> _Record:
    return record.model_copy(update=_defaults(record, names)) if names else record
