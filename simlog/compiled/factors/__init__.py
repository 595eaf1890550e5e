"""The factors' modules, in the folders that the model's factors have."""

from simlog.compiled.factors.availability.degradation import Degradation
from simlog.compiled.factors.availability.float_systems import Float
from simlog.compiled.factors.availability.systems_needed import SystemsNeeded
from simlog.compiled.factors.availability.unlike_redundancy import UnlikeRedundancy
from simlog.compiled.factors.failures.ageing import Ageing
from simlog.compiled.factors.failures.bursts import Bursts
from simlog.compiled.factors.failures.dependent_removals import DependentRemovals
from simlog.compiled.factors.failures.installation_failures import InstallationFailures
from simlog.compiled.factors.failures.programme import Programme
from simlog.compiled.factors.failures.replay import Replay
from simlog.compiled.factors.failures.sorties import Sorties
from simlog.compiled.factors.failures.usage import ChangingPace
from simlog.compiled.factors.logged import Logged
from simlog.compiled.factors.maintenance.cannibalization import Cannibalization
from simlog.compiled.factors.maintenance.capacity import Benches, RepairChannels
from simlog.compiled.factors.maintenance.diagnosis import SequentialReplacement
from simlog.compiled.factors.maintenance.evacuation import Evacuation
from simlog.compiled.factors.maintenance.indentures import Indentures
from simlog.compiled.factors.maintenance.inspections import Inspections
from simlog.compiled.factors.maintenance.team_hours import TeamHours
from simlog.compiled.factors.supply.batches import Batches
from simlog.compiled.factors.supply.bypass import Bypass
from simlog.compiled.factors.supply.emergency import EmergencySupply
from simlog.compiled.factors.supply.expediting import Expediting
from simlog.compiled.factors.supply.lateral import LateralResupply
from simlog.compiled.factors.supply.positions import Positions
from simlog.compiled.factors.supply.priorities import NeediestCustomerFirst, SmartIssue
from simlog.compiled.factors.supply.wholesale import GivenWholesale
from simlog.compiled.module import Module

# A hook calls them in this order, which is that in which the model's policies act.
MODULES: tuple[type[Module], ...] = (
    *(Logged, Replay, Bursts, ChangingPace, DependentRemovals, Programme),
    *(Inspections, TeamHours, Ageing),
    *(SequentialReplacement, InstallationFailures, Evacuation),
    *(Indentures, Batches, Benches, RepairChannels),
    *(GivenWholesale, EmergencySupply),
    *(Positions, Bypass, LateralResupply, Expediting),
    *(NeediestCustomerFirst, SmartIssue, Cannibalization),
    *(UnlikeRedundancy, Degradation, SystemsNeeded, Sorties, Float),
)
