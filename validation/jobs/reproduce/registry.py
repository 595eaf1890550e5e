"""The tables that can be reproduced."""

from collections.abc import Callable, Iterable
from importlib import import_module

from scenarios.values.errors import InputError, suggestion
from validation.jobs.reproduce.cells import Reproduced, Run

# Each table's name, and its "module:function" in this package, imported only when it is run.
TABLES: dict[str, str] = {
    "tr80-2/3.5": "tr80_2.trade_off:section_3_5",
    "tr80-2/4.4.3": "tr80_2.availability:equation_4_4_3",
    "tr80-2/4.6": "tr80_2.availability:table_4_6",
    "tr80-2/5.2": "tr80_2.projection_error:table_5_2",
    "tr80-2/5.3": "tr80_2.cost_comparison:table_5_3",
    "tr80-2/7.4": "tr80_2.uncertain_rates:section_7_4",
    "tr79-4/appendix-2": "tr79_4.appendixes:appendix_2",
    "tr79-4/appendix-3": "tr79_4.appendixes:appendix_3",
    "tr79-4/table-1": "tr79_4.appendixes:table_1",
    "tr79-4/table-2": "tr79_4.appendixes:table_2",
    "tr79-4/table-3": "tr79_4.appendixes:table_3",
    "tr79-4/installation": "tr79_4.installation:installation_time",
    "oatmeal/examples": "oatmeal.examples:worked_examples",
    "oatmeal/c.2": "oatmeal.looping:heuristic_against_loop",
    "kemper/figure-8": "kemper.example:figure_8",
    "kemper/figure-9": "kemper.budgets:investment_curve",
    "kemper/figure-11": "kemper.networks:two_parts",
    "kemper/figure-12": "kemper.networks:three_parts",
    "kemper/table-3": "kemper.budgets:wholesale_against_retail",
    "kemper/figure-14": "kemper.sampling:convergence",
    "kemper/table-7": "kemper.sampling:value_of_stochastic_modelling",
}  # fmt: skip


def select(names: Iterable[str]) -> list[str]:
    """The tables that these names mean. A report's name means all of its tables; none, all."""
    reports = dict.fromkeys(table.partition("/")[0] for table in TABLES)
    selected = []
    for name in names:
        wanted = name.strip().lower().rstrip("/")
        found = [table for table in TABLES if wanted in (table, table.partition("/")[0])]
        if not found:
            raise InputError(
                f"there is no table '{name}'. {suggestion(name, [*reports, *TABLES])} "
                "'simlog reproduce --list' names them all."
            )
        selected += found
    return list(dict.fromkeys(selected or TABLES))


def function_of(name: str) -> Callable[[Run], Reproduced]:
    module, _, function = TABLES[name].partition(":")
    found: Callable[[Run], Reproduced] = getattr(
        import_module(f"validation.jobs.reproduce.{module}"), function
    )
    return found
