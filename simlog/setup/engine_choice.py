"""Which engine runs a scenario, and why."""

from scenarios import InputError, Scenario
from scenarios.fleet.factors import Kernel, factors_where
from scenarios.values.errors import listing, suggestion
from simlog.setup.layout import float_systems

ENGINES = ("auto", "simpy", "fast")

EXTRA_FACTORS = factors_where(lambda factor: factor.kernel is Kernel.EXTRA)
COMPILED_FACTORS = factors_where(lambda factor: factor.kernel is not Kernel.NONE)
_MOST_SHELVES = 1_000_000_000
_MOST_KINDS_OF_INSPECTION = 127
_MOST_FLOAT_SYSTEMS = 1_000_000


def choose_engine(scenario: Scenario, wanted: str, has_policies: bool) -> tuple[str, str]:
    if wanted not in ENGINES:
        raise InputError(f"--engine: '{wanted}' is not an engine. {suggestion(wanted, ENGINES)}")
    if wanted == "simpy":
        return "simpy", "asked for"
    gaps = _uncovered(scenario) + ["policies of your own"] * has_policies
    if not gaps:
        return "fast", "asked for" if wanted == "fast" else "it covers this scenario"
    reason = f"the fast engine does not cover {listing(gaps)}"
    if wanted == "fast":
        raise InputError(f"--engine: {reason}; use auto or simpy.")
    return "simpy", reason


def _uncovered(scenario: Scenario) -> list[str]:
    network = scenario.network
    gaps = [name for name in scenario.factors if name not in COMPILED_FACTORS]
    if len(scenario.items) * sum(network.copies) > _MOST_SHELVES:
        gaps.append(f"over {_MOST_SHELVES:,} shelves")
    if len(scenario.inspections) > _MOST_KINDS_OF_INSPECTION:
        gaps.append(f"over {_MOST_KINDS_OF_INSPECTION} kinds of inspection")
    if float_systems(network) > _MOST_FLOAT_SYSTEMS:
        gaps.append(f"over {_MOST_FLOAT_SYSTEMS:,} float systems")
    return gaps
