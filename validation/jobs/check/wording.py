"""What `check` found, as text."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from scenarios import Findings, Inspection, Scenario
from scenarios.fleet.overhauls import removals_by_group
from scenarios.fleet.workload import running_systems
from scenarios.values.durations import DAYS_PER_YEAR
from scenarios.values.errors import listing
from validation.views.reading import shown_readings
from validation.views.wording import MEASURE_NAMES, counted, goal_in_words, money, percent, scope


def check_text(findings: Findings, is_refused: bool) -> str:
    lines = _reading_lines(findings.scenario) if findings.scenario else []
    lines += _fleet_lines(findings.scenario) if findings.scenario else []
    lines += _mission_and_costs(findings.scenario) if findings.scenario else []
    lines += [f"Error: {problem}" for problem in findings.problems]
    lines += [f"Warning: {warning}" for warning in findings.warnings]
    lines += [f"Note: {notice}" for notice in findings.notices]
    errors, warnings = len(findings.problems), len(findings.warnings)
    tally = f"{counted(errors, 'error')} and {counted(warnings, 'warning')}"
    if findings.scenario:
        verdict = "is refused by --strict" if is_refused else "can be used"
        lines += [scope(findings.scenario), f"The scenario {verdict}: {tally}."]
    else:
        lines += [f"The scenario cannot be used yet: {tally}."]
    return "\n".join(lines)


def _reading_lines(scenario: Scenario) -> list[str]:
    """The tables of a report's readings as lines, where no header is folded."""
    lines = []
    for (file, sheet), run in groupby(
        shown_readings(scenario), lambda each: (each.file, each.sheet)
    ):
        lines.append(f"{file}, sheet '{sheet}', is read as:" if sheet else f"{file} is read as:")
        for each in run:
            unit = f" [{each.unit}]" if each.unit else ""
            name = "" if each.header == each.column else f" = {each.column}"
            value = each.before if each.before == each.after else f"{each.before} -> {each.after}"
            row = f"{each.row}: " if each.row != each.before else ""
            example = " ".join(f"{row}{value}".split()) or "no values"
            lines.append(f"  '{each.header}'{name}{unit}: {each.meaning} ({example})")
    if scenario.defaults:
        lines.append("Defaults that were filled in:")
        lines += [f"  {d.column} for {d.rows}: {d.value}" for d in scenario.defaults]
    return [*lines, ""]


def _fleet_lines(scenario: Scenario) -> list[str]:
    """Hours, inspections, emergency supply and targets, as they hold at each site."""
    homes = scenario.network.homes
    settings = {site: list(_settings_at(scenario, site)) for site in homes}
    if not (any(settings.values()) or scenario.has_data_by_site):
        return []
    by_group = np.add(*removals_by_group(scenario)).sum(axis=0) * running_systems(scenario)
    (by_site,) = scenario.network.at_homes(by_group[np.newaxis])
    lines = [f"The fleet, whose demand rule is {scenario.model.demand}, is read as:"]
    for site in homes:
        systems = counted(scenario.network.systems[site], "system")
        removals = DAYS_PER_YEAR * by_site[site]
        lines.append(f"  {scenario.sites[site].name}: {systems}, {removals:,.1f} removals a year")
        lines += [f"    {setting}" for setting in settings[site]]
    lines += [
        f"  The fleet's target: {goal_in_words(x)}" for x in scenario.targets if x.site is None
    ]
    return [*lines, ""]


def _mission_and_costs(scenario: Scenario) -> list[str]:
    lines, costs = [], scenario.costs
    if mission := scenario.mission:
        lines.append(
            f"The mission lasts {mission.length:,.6g} days, with{'out' * (not mission.resupply)} "
            f"resupply. A target refers to its {MEASURE_NAMES[mission.measure]}."
        )
    prices = {"a system that is down for a day": costs.downtime_per_day}
    for site in scenario.sites:
        prices[f"a shipment to {site.name}"] = site.shipment_cost
        prices[f"an emergency at {site.name}"] = site.emergency_cost
    given = [
        f"{what}: {money(x, scenario.currency)}" for what, x in prices.items() if x is not None
    ]
    if costs.holding_rate is not None:
        given.insert(0, f"holding: {percent(costs.holding_rate)} of the stock's price a year")
    if given:
        lines += ["The costs of running are read as:", *(f"  {each}" for each in given)]
    return [*lines, ""] if lines else []


def _settings_at(scenario: Scenario, at: int) -> Iterator[str]:
    site = scenario.sites[at]
    if site.operating_hours is not None:
        yield (
            f"each runs {site.operating_hours:,g} hours a year, and can run "
            f"{site.max_operating_hours:,g}"
        )
    yield from (f"each has {count:,g} {name} a year" for name, count in site.per_year)
    pairs = zip(scenario.items_by_site[at], scenario.items, strict=True)
    if own := [item.item for item, general in pairs if item and item != general]:
        yield f"its own data for {counted(len(own), 'item')}: {listing(own)}"
    yield from map(_inspection_in_words, scenario.inspections_at(at))
    if emergency_time := scenario.emergency_times[at]:
        yield f"emergency supply takes {emergency_time.expected:.4g} days"
    yield from (f"target: {goal_in_words(each)}" for each in scenario.targets if each.site == at)


def _inspection_in_words(each: Inspection) -> str:
    every = f"{each.every_hours:,g} hours" if each.every_hours else f"{each.every:,g} days"
    bays = f", in {counted(each.bays, 'bay')}" if each.bays else ""
    return f"inspection '{each.name}' every {every} takes {each.takes.expected:.4g} days{bays}"
