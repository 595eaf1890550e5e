"""Each complicating factor as a subclass of a seam. A module in any folder here is found."""

from importlib import import_module
from pkgutil import walk_packages

from simlog.model.factors.stack import policies_for

__all__ = ["policies_for"]

for _module in walk_packages(__path__, f"{__name__}."):
    import_module(_module.name)
