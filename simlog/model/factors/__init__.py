"""Each complicating factor as a subclass of a seam, and which of them a scenario needs."""

from simlog.model.factors.availability.degradation import Degradation
from simlog.model.factors.availability.float_systems import Float
from simlog.model.factors.availability.systems_needed import SystemsNeeded
from simlog.model.factors.availability.unlike_redundancy import UnlikeRedundancy
from simlog.model.factors.failures.ageing import Ageing, PlannedInstallation
from simlog.model.factors.failures.bursts import Bursts
from simlog.model.factors.failures.dependent_removals import DependentRemovals
from simlog.model.factors.failures.installation_failures import InstallationFailures
from simlog.model.factors.failures.usage import ChangingPace, SortieAvailability, Sorties
from simlog.model.factors.maintenance.cannibalization import Cannibalization, FewestDownFirst
from simlog.model.factors.maintenance.capacity import Benches, RepairChannels
from simlog.model.factors.maintenance.diagnosis import DiagnosisBeforeRemoval, SequentialReplacement
from simlog.model.factors.maintenance.evacuation import Evacuation
from simlog.model.factors.maintenance.indentures import Indentures
from simlog.model.factors.supply.batches import BatchOrdering, BatchRepair
from simlog.model.factors.supply.bypass import Bypass
from simlog.model.factors.supply.expediting import Expediting
from simlog.model.factors.supply.lateral import LateralResupply
from simlog.model.factors.supply.priorities import NeediestCustomerFirst, SmartIssue
from simlog.model.factors.supply.wholesale import GivenWholesale, NoPurchases
from simlog.model.policy import Policy
from simlog.setup.conditions import Conditions

# Each policy, with the factors that call for it. Within a seam, an earlier one wraps a later one.
_POLICIES: tuple[tuple[type[Policy], tuple[str, ...]], ...] = (
    (Sorties, ("sorties",)),
    (ChangingPace, ("sorties", "changing-usage", "phased-deployment")),
    (Bursts, ("compound-demand",)),
    (DependentRemovals, ("dependent-removals",)),
    (Ageing, ("clocks",)),
    (NoPurchases, ("given-wholesale",)),
    (BatchOrdering, ("batch-ordering",)),
    (LateralResupply, ("lateral-resupply",)),
    (Expediting, ("expediting",)),
    (Bypass, ("bypass",)),
    (GivenWholesale, ("given-wholesale",)),
    (FewestDownFirst, ("cannibalization",)),
    (SmartIssue, ("smart-issue",)),
    (NeediestCustomerFirst, ("real-time-distribution",)),
    (Indentures, ("indentures",)),
    (BatchRepair, ("batch-repair",)),
    (Benches, ("test-benches",)),
    (RepairChannels, ("repair-channels",)),
    (Cannibalization, ("cannibalization",)),
    (SequentialReplacement, ("sequential-replacement",)),
    (Evacuation, ("evacuation",)),
    (InstallationFailures, ("failures-during-installation",)),
    (DiagnosisBeforeRemoval, ("diagnosis-before-removal",)),
    (PlannedInstallation, ("preventive-replacement",)),
    (Float, ("float",)),
    (SortieAvailability, ("finite-sorties",)),
    (SystemsNeeded, ("systems-needed",)),
    (UnlikeRedundancy, ("unlike-redundancy",)),
    (Degradation, ("degradation",)),
)


def policies_for(conditions: Conditions) -> list[type[Policy]]:
    scenario = conditions.layout.scenario
    implied = {
        "clocks": conditions.has_clocks,
        "given-wholesale": scenario.has_given_wholesale,
        "finite-sorties": scenario.sorties and conditions.layout.is_finite,
    }
    active = {*scenario.factors, *(name for name, is_on in implied.items() if is_on)}
    return [policy for policy, factors in _POLICIES if active.intersection(factors)]
