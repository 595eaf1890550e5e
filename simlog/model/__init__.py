"""The SimPy model: the reference engine. Subclass one of its six seams to change a rule."""

from simlog.model.availability import Availability
from simlog.model.failures import Failures
from simlog.model.issue import Issue
from simlog.model.policy import Policy
from simlog.model.replacement import Replacement
from simlog.model.shop import Shop
from simlog.model.sourcing import Sourcing
from simlog.model.things import Place, Removal, Request, Shelf, System
from simlog.model.waiting import Process

__all__ = [
    "Availability",
    "Failures",
    "Issue",
    "Place",
    "Policy",
    "Process",
    "Removal",
    "Replacement",
    "Request",
    "Shelf",
    "Shop",
    "Sourcing",
    "System",
]
