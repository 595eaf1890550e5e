"""An evaluated policy as an ordinary scenario with its stock list, ready to be simulated."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from analytic.oatmeal.design_lines import DesignLine, design_lines, is_mixed, parts_used
from analytic.oatmeal.evaluator import Evaluation
from analytic.oatmeal.resources import is_peculiar
from analytic.oatmeal.stocking import as_item
from scenarios import Scenario, build
from scenarios.fleet.flows.routes import Route, routes_from
from scenarios.fleet.plain import Values, rows_of, settings_of
from scenarios.lora import Design, Job
from scenarios.lora.design import Needs
from scenarios.lora.slips import CHOSEN_FIELDS
from scenarios.values.durations import DAYS_PER_YEAR
from scenarios.values.errors import listing
from scenarios.values.names import label

_Place = tuple[int, int]  # an item and a site


def design_of(evaluation: Evaluation, target: float | None = None) -> Design:
    """`target` takes the place of the scenario's own."""
    return _Designer(evaluation).design(target)


class _Designer:
    def __init__(self, evaluation: Evaluation) -> None:
        self.evaluation, self.problem = evaluation, evaluation.problem
        self.lines = design_lines(evaluation)
        self.inside = {line.unit: line for line in self.lines if not self.is_component(line)}
        self.bought = np.where(is_peculiar(self.problem), evaluation.resource_units, 0).astype(int)

    def is_component(self, line: DesignLine) -> bool:
        return self.problem.units[line.unit].kind == "component"

    def design(self, target: float | None) -> Design:
        problem, rows = self.problem, self.rows()
        scenario = self.scenario(self.with_fitting_time(rows), target)
        if approximations := tuple(self.approximations()):
            # The name heads every report that is made from the written design.
            scenario = replace(scenario, name=f"{scenario.name}, without its queues for fitting")
        unqueued = [
            {k: v for k, v in row.items() if not k.startswith("bench_time_")} for row in rows
        ]
        jobs: dict[_Place, tuple[Job, ...]] = {}
        routes: dict[_Place, tuple[Route, ...]] = {}
        needs: dict[_Place, Needs] = {}
        for line in self.lines:
            for site, echelon in enumerate(problem.echelon_of_site):
                places = [(scenario.positions[name], site) for name in line.names]
                if here := self.jobs(line, echelon, scenario.positions):
                    jobs |= dict.fromkeys(places, here)
                if echelon in line.removals and not self.is_component(line):
                    routes |= dict.fromkeys(places, self.shop_routes(line, site))
                hours = problem.units[line.unit].replace_hours
                if echelon in line.removals and (fitting := self.needs(hours, echelon)):
                    needs |= dict.fromkeys(places, fitting)
        benches = {
            (problem.resources[resource].name, int(site)): int(self.bought[resource, site])
            for resource, site in zip(*self.bought.nonzero(), strict=True)
        }
        bare = self.scenario(unqueued, target)
        return Design(scenario, approximations, bare, jobs, routes, needs, benches)

    def scenario(self, rows: list[Values], target: float | None) -> Scenario:
        problem, original = self.problem, self.problem.scenario
        settings = settings_of(original)
        settings["target"] = target or original.target
        for site, keys in enumerate(settings["sites"]):
            keys["benches"] = {
                name: count
                for resource, count in enumerate(self.bought[:, site].tolist())
                for name in [self.bench_name(resource, problem.echelon_of_site[site])]
                if any(f"bench_time_{name}" in row for row in rows)
            }
        levels, sites = self.evaluation.stocked.levels, original.network.names
        stock = [
            {"item": name, **dict(zip(sites, levels[line.unit] * line.is_stocked, strict=True))}
            for line in self.lines
            for name in line.names
        ]
        return replace(build(items=rows, stock=stock, **settings), files=problem.files)

    def rows(self) -> list[Values]:
        """Assemblies come before their parts, so each line knows what it is found in."""
        rows, found_in = [], defaultdict[int, list[Values]](list)
        for line in self.lines:
            unit, cells = self.problem.units[line.unit], self.cells(line)
            uses = found_in[line.unit]
            if self.is_component(line):
                whole = unit.item.removals_per_day * DAYS_PER_YEAR
                share = sum(line.removals.values()) / whole if whole else 1.0
                share = 1.0 if share > 1 - 1e-9 else share
                uses = [
                    {"failures_per_year": unit.item.failures_per_year * share / len(line.names)}
                ]
            rows += [cells | use | {"item": name} for name in line.names for use in uses]
            rate = float(np.mean([use["failures_per_year"] for use in uses]))
            repairs = sum(each.rate for each in line.repairs)
            for part, used in parts_used(line.repairs).items():
                # In a scenario every repair draws parts alike, even that of a false removal.
                chance = used / repairs / (1 + self.problem.units[part].item.false_removal_rate)
                use = {"failures_per_year": rate * chance / len(self.inside[part].names)}
                use |= self.found_at(line, part) if is_mixed(line) else {}
                found_in[part] += [use | {"next_higher_assembly": name} for name in line.names]
        return [{key: _tidy(value) for key, value in row.items()} for row in rows]

    def found_at(self, line: DesignLine, part: int) -> dict[str, float]:
        """The shares of the part's removals from this line, by the echelon that takes it out."""
        whole = parts_used(line.repairs)[part]
        return {
            f"found_at_{echelon}": min(used / whole, 1)
            for at, echelon in enumerate(self.problem.echelons)
            if (used := parts_used([each for each in line.repairs if each.echelon == at]).get(part))
        }

    def cells(self, line: DesignLine) -> Values:
        unit, removals = self.problem.units[line.unit], sum(line.removals.values())
        cells = rows_of(unit.item.model_copy(update=CHOSEN_FIELDS))[0]
        if not self.is_component(line):
            # The time to fit it is in its assembly's repair time.
            for key in ("quantity", "required", "operating_fraction", "install_time"):
                cells.pop(key, None)
        if all(site.max_weight is None for site in self.problem.scenario.sites):
            cells.pop("weight", None)  # It only priced transport, which a scenario does not.
        if not line.is_stocked:
            cells = {key: value for key, value in cells.items() if "minimum_stock" not in key}
        for at, echelon in enumerate(self.problem.echelons):
            if at and at in line.removals and self.is_component(line):
                cells[f"replacement_share_{echelon}"] = min(line.removals[at] / removals, 1)
            if not (here := [each for each in line.repairs if each.echelon == at]):
                continue
            rate = sum(each.rate for each in here)
            days = sum(each.rate * each.days for each in here)
            if self.needs_triage(line):
                arriving = sum(each for below, each in line.removals.items() if below <= at)
                arriving -= sum(each.rate for each in line.repairs if each.echelon < at)
                cells[f"bcm_rate_{echelon}"] = max(round(1 - rate / arriving, 12), 0)
            else:
                cells[f"repair_share_{echelon}"] = min(rate / removals, 1)
            cells[f"repair_time_{echelon}"] = days / rate
            for resource, each in enumerate(self.problem.resources):
                tied_up = sum(
                    r.rate * dict(self.needs(r.hours, at)).get(each.name, 0) for r in here
                )
                if tied_up:
                    cells[f"bench_time_{self.bench_name(resource, at)}"] = tied_up / rate
        return cells

    def bench_name(self, resource: int, echelon: int) -> str:
        """Working hours differ by echelon, and so does the calendar time of a job."""
        return label(f"{self.problem.resources[resource].name} {self.problem.echelons[echelon]}")

    def needs_triage(self, line: DesignLine) -> bool:
        """A part's repair shares hold wherever it is removed, so none can be below a removal."""
        is_below = any(each.echelon < max(line.removals) for each in line.repairs)
        return is_below and not self.is_component(line)

    def with_fitting_time(self, rows: list[Values]) -> list[Values]:
        """Fitting a component takes at least as long as it ties up equipment and people."""
        longer: dict[str, Values] = {}
        for line in self.lines:
            unit = self.problem.units[line.unit]
            stated, tied_up = unit.item.install_time.expected, self.fitting_days(line)
            if max(tied_up, default=0) > stated:
                days = np.average(np.maximum(tied_up, stated), weights=[*line.removals.values()])
                longer |= {name: {"install_time": _tidy(float(days))} for name in line.names}
        return [row | longer.get(row["item"], {}) for row in rows]

    def fitting_days(self, line: DesignLine) -> list[float]:
        """For each echelon that removes it."""
        hours = self.problem.units[line.unit].replace_hours
        return [sum(days for _, days in self.needs(hours, at)) for at in line.removals]

    def needs(self, hours: Mapping[int, float], echelon: int) -> Needs:
        """What is common is taken to be ample. Working hours are spread over the whole year."""
        problem = self.problem
        days_an_hour = DAYS_PER_YEAR / problem.settings[echelon].working_hours
        return tuple(
            (problem.resources[resource].name, each * days_an_hour)
            for resource, each in sorted(hours.items())
            if echelon < problem.common_from[resource]
        )

    def jobs(self, line: DesignLine, echelon: int, positions: Mapping[str, int]) -> tuple[Job, ...]:
        here = [each for each in line.repairs if each.echelon == echelon]
        rate = sum(each.rate for each in here)
        return tuple(
            Job(
                each.rate / rate,
                each.days,
                tuple(
                    (positions[name], used / len(self.inside[part].names))
                    for part, used in each.parts
                    for name in self.inside[part].names
                ),
                self.needs(each.hours, echelon),
            )
            for each in here
        )

    def shop_routes(self, line: DesignLine, site: int) -> tuple[Route, ...]:
        """The fates that A.8.3 gives to the units removed at this site."""
        network, step = self.problem.scenario.network, self.problem.echelon_of_site[site]
        home = next(home for home in network.homes if site in network.ways[home])
        routes = routes_from(network, home, as_item(self.evaluation.lines, line.unit))
        routes = tuple(route for route in routes if route.removed == step)
        whole = sum(route.share for route in routes)
        return tuple(
            route._replace(
                share=route.share / whole,
                removed=0,
                repaired=route.repaired - step,
                restocked=route.restocked - step,
            )
            for route in routes
        )

    def approximations(self) -> Iterator[str]:
        units = self.problem.units
        fitted = [units[line.unit].name for line in self.lines if any(self.fitting_days(line))]
        if names := listing([*dict.fromkeys(fitted)]):
            yield (
                f"Fitting {names} needs equipment or people, for which a scenario has no queue. "
                "Other commands will overstate its availability if they are busy."
            )


def _tidy(value: object) -> object:
    """People read the parts list, and 1.5000000000000002 is only the arithmetic's noise."""
    return float(f"{value:.13g}") if isinstance(value, float) else value
