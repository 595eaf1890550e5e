"""A scenario as arrays: those of every kernel, and those of the modules that it needs."""

from simlog.compiled.core_tables import CoreTables
from simlog.compiled.factors import MODULES
from simlog.setup.layout import Layout


class Tables(CoreTables):
    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        self.modules = [module(self) for module in MODULES if module.is_needed(layout)]
        self.routes = self._routes_as_records()
        self.times, self.empirical_values = self._times()
        self.calendar = self._calendar()
