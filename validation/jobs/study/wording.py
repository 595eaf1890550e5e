"""The report on a study."""

import math
import re
from collections.abc import Callable

import pandas as pd

from validation.jobs.study.charts import lists_chart, sweep_chart, tornado
from validation.jobs.study.result import Findings
from validation.reporting import Chart, Column, Report, Table, interval
from validation.reporting.contents import Row
from validation.views.costs import cost_in_words, has_running_costs
from validation.views.missions import measure_in_words
from validation.views.reading import with_reading
from validation.views.wording import (
    SIMULATION_ASSUMPTION,
    availability_in_words,
    counted,
    in_currency,
    method_name,
    money_column,
    projection_assumptions,
    scenario_assumptions,
    scenario_provenance,
    scope,
)

_PAIRING = (
    "A difference is between two runs on the same random numbers, so it is often known better than "
    "either run. Where a variant's own run is the shorter, its availability is the baseline's plus "
    "that difference. Each interval is for one figure: of many, about 1 in 20 will miss."
)
_ERRORS = "An error is projected minus simulated, in points."
_STRENGTHS = (
    "Each factor is studied alone, so the effects do not add up. One that the scenario has is "
    "switched off. The others get strengths that are invented, not measured."
)
_LEVERS = (
    "Each lever is pulled alone, with the stock as it is, so the gains do not add up. The worst "
    "items are those that cost most availability in a separate run. A lever's price is not counted."
)
_POINTS = "+z.2f"


def study_report(study: Findings) -> Report:
    scenario, baseline, variants = study.scenario, study.baseline, study.variants
    engines = " and ".join(sorted(set(variants["engine"])))
    report = Report(
        title=scenario.name,
        answer=_answer(study),
        details=[
            _baseline_in_words(study),
            *cost_in_words(baseline),
            scope(scenario),
            f"Simulated the baseline and {counted(len(variants) - 1, 'variant')} with seed "
            f"{baseline.seed}: {variants['failures'].sum():,} failures. Engine: {engines}.",
        ],
        tables=_tables(study),
        charts=_charts(study),
        warnings=study.warnings,
        notices=[*_folded(study), *_not_priced(study)],
        assumptions=[
            _PAIRING,
            *([_STRENGTHS] if study.kind == "factors" else []),
            *scenario_assumptions(scenario),
            *projection_assumptions(scenario),
            SIMULATION_ASSUMPTION,
        ],
        provenance=scenario_provenance(scenario)
        | {"method": study.method, "engine": engines, "seed": baseline.seed},
        inputs=study.files,
    )
    return with_reading(report, study.scenario)


def _folded(study: Findings) -> list[str]:
    """One stands for all the variants' notices that have one cause, or differ only in figures."""
    labels = tuple(f"{each.variant.label}: " for each in study.outcomes)
    alike: dict[str, list[str]] = {}
    for notice in study.notices:
        label = next((each for each in labels if notice.startswith(each)), "")
        shape = re.sub(r"[\d.,]+", "", notice.removeprefix(label).rpartition(" because ")[2])
        alike.setdefault(shape if label else notice, []).append(notice)
    return [
        first + f" The JSON has {len(rest)} more like this, of other variants." * bool(rest)
        for first, *rest in alike.values()
    ]


def _answer(study: Findings) -> str:
    others, measure = study.variants[1:], measure_in_words(study.measure)
    subject = "the " * measure.startswith("chance") + measure
    if others.empty:
        return "Only the baseline was simulated."
    if study.ranking is not None:
        first, *rest = study.ranking.to_dict("records")
        effect, doubt = _change(first, "effect_points"), _doubt(first, "effect_points")
        if study.kind == "levers":
            if doubt:
                return f"No gain is clear in this run. The best is {first['variant']}: {effect}."
            is_close = rest and rest[0]["effect_points_high"] > first["effect_points_low"]
            doubt = " The next lever may give as much." if is_close else ""
            return f"Most is gained by {first['variant']}: {effect} of {subject}.{doubt}"
        invented = _invented(study.ranking)
        return f"The largest effect is that of {first['factor']}: {effect}.{doubt}{invented}"
    rows = others.sort_values("difference_points").to_dict("records")
    worst, best = (
        f"{_change(row, 'difference_points')} for {row['variant']}" for row in (rows[0], rows[-1])
    )
    if len(rows) == 1:
        doubt = _doubt(rows[0], "difference_points")
        return f"Against the baseline, {subject} is {best}.{doubt}"
    return f"Against the baseline, {subject} runs from {worst} to {best}."


def _invented(ranking: pd.DataFrame) -> str:
    added = (ranking["switched"] == "on").sum()
    if not added:
        return ""
    if ranking["switched"][0] == "off":
        return f" That is as you set it; the strengths of {counted(added, 'other')} are invented."
    if len(ranking) == 1:
        return f" Its strength is invented, not from your data: {ranking['strength'][0]}."
    which = "The strengths" if added == len(ranking) else f"Its strength and {added - 1} more"
    return (
        f" {which} are invented, not from your data." if added > 1 else " Its strength is invented."
    )


def _doubt(row: Row, name: str) -> str:
    return " That may be chance." if row[f"{name}_low"] < 0 < row[f"{name}_high"] else ""


def _change(row: Row, name: str) -> str:
    mean, low, high = (row[name + end] for end in ("", "_low", "_high"))
    ends = f" ({low:{_POINTS}} to {high:{_POINTS}})" if math.isfinite(low) else ""
    return f"{mean:{_POINTS}} points{ends}"


def _baseline_in_words(study: Findings) -> str:
    simulated = availability_in_words(study.baseline.goal)
    projected = study.outcomes[0].projected.get(study.method)
    promise = ""
    if projected and not math.isnan(projected[0]):
        promise = f" {method_name(study.method)} projects {projected[0]:.2%}."
    return f"The baseline's {measure_in_words(study.measure, True)} is {simulated}.{promise}"


def _tables(study: Findings) -> list[Table]:
    names = [Column(name, _as_given(name), name) for name in study.settings] or [Column("variant")]
    columns = [
        *names,
        *(
            [money_column("cost", study.variants["cost"], study.scenario.currency)]
            if study.variants["cost"].nunique() > 1 or study.kind == "lists"
            else []
        ),
        interval("simulated", ".2%"),
        interval("difference_points", _POINTS, "difference, points"),
        *_annual_cost(study),
        *(Column(name, in_terminal=False) for name in ("engine", "replications", "years")),
    ]
    shown = 0 if study.kind in ("factors", "levers") else len(study.variants)
    tables = [
        Table(
            "variants",
            f"Simulated {measure_in_words(study.measure, True)}",
            study.variants,
            columns,
            shown,
        ),
        *([_errors_table(study, names, shown)] if len(study.table) else []),
        Table("table", "Each variant and method", study.table, terminal_rows=0, page_rows=0),
    ]
    if study.ranking is not None:
        ranked = study.ranking, method_name(study.method), measure_in_words(study.measure)
        if study.kind == "levers":
            tables.insert(0, _levers_table(*ranked, _annual_cost(study)))
        else:
            tables.insert(0, _ranking_table(*ranked))
    if study.skipped:
        rows = pd.DataFrame(study.skipped.items(), columns=[study.kind[:-1], "reason"])
        title = f"{study.kind.capitalize()} that do not apply"
        tables.append(Table("skipped", title, rows, (), len(rows)))
    if study.kind == "lists":
        tables += [
            Table(
                f"stock-{number}", each.variant.label, each.variant.scenario.stock_table(), (), 0, 0
            )
            for number, each in enumerate(study.outcomes[1:], start=1)
        ]
    return tables


def _is_priced(study: Findings) -> bool:
    return any(has_running_costs(each.variant.scenario) for each in study.outcomes)


def _annual_cost(study: Findings) -> list[Column]:
    heading = in_currency("change in annual cost", study.scenario.currency)
    return [interval("annual_cost_difference", "+z,.0f", heading)] * _is_priced(study)


def _not_priced(study: Findings) -> list[str]:
    left_out = "; ".join(study.baseline.annual_cost.not_priced)
    notice = f"In the baseline's annual cost, these are not priced, and count as 0: {left_out}."
    return [notice] * bool(left_out and _is_priced(study))


def _as_given(setting: str) -> Callable[[Row], str]:
    return lambda row: "as given" if row[setting] is None else str(row[setting])


def _levers_table(ranking: pd.DataFrame, method: str, measure: str, cost: list[Column]) -> Table:
    columns = (
        Column("variant", heading="lever"),
        interval("effect_points", _POINTS, "simulated gain"),
        Column("foreseen_points", _POINTS, f"foreseen by {method}"),
        *cost,
    )
    title = f"The levers, in points of {measure}"
    return Table("levers", title, ranking, columns, len(ranking), note=_LEVERS)


def _ranking_table(ranking: pd.DataFrame, method: str, measure: str) -> Table:
    columns = (
        Column("factor", lambda row: row["factor"] + " (as set)" * (row["switched"] == "off")),
        Column("strength", in_terminal=False),
        interval("effect_points", _POINTS, "simulated effect"),
        Column("foreseen_points", _POINTS, f"foreseen by {method}"),
        interval("error_points", _POINTS, f"{method}'s error"),
        Column("unadjusted_error_points", _POINTS, "plain"),
    )
    note = f"{_ERRORS} Errors are with the factor on; the plain one is without adjustments."
    return Table(
        "factors",
        f"The factors, in points of {measure}",
        ranking,
        columns,
        len(ranking),
        note=note,
    )


def _errors_table(study: Findings, names: list[Column], shown: int) -> Table:
    errors = study.table.pivot_table("error_points", "variant", "method", sort=False)
    rows = study.variants[["variant", *study.settings]].join(errors, on="variant")
    columns = [
        *names,
        *(Column(each, _POINTS, method_name(each)) for each in errors.columns.map(str)),
    ]
    note = f"{_ERRORS} It has the same margin as the simulated figure."
    return Table("errors", "Each method's error", rows, columns, shown, note=note)


def _charts(study: Findings) -> list[Chart]:
    if len(study.outcomes) == 1:
        return []
    if study.ranking is not None:
        return [tornado(study.ranking, study.method, study.kind, study.measure)]
    return [sweep_chart(study) if study.kind == "sweep" else lists_chart(study)]
