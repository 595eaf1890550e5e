"""What `check` found, as text."""

from itertools import groupby

from scenarios import Findings, Scenario
from validation.views.reading import shown_readings
from validation.views.wording import counted, scope


def check_text(findings: Findings, is_refused: bool) -> str:
    lines = _reading_lines(findings.scenario) if findings.scenario else []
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
