"""`simlog check`."""

import typer

from validation.commands.options import Json, ScenarioName, Stock, Strict
from validation.commands.output import BAD_INPUT, answer


def command(
    name: ScenarioName, stock: Stock = None, as_json: Json = False, strict: Strict = False
) -> None:
    """List a scenario's problems and likely slips, and show how it was read."""
    import scenarios
    from validation.reporting.text import strict_json
    from validation.views.reading import reading_lines
    from validation.views.wording import scope

    findings = scenarios.check(name, stock)
    is_refused = not findings.ok or (strict and bool(findings.warnings))
    if as_json:
        answer(strict_json(findings.to_dict() | {"ok": not is_refused}))
    else:
        lines = reading_lines(findings.scenario) if findings.scenario else []
        lines += [f"Error: {problem}" for problem in findings.problems]
        lines += [f"Warning: {warning}" for warning in findings.warnings]
        lines += [f"Note: {notice}" for notice in findings.notices]
        tally = (
            f"{_counted(findings.problems, 'error')} and {_counted(findings.warnings, 'warning')}"
        )
        if findings.scenario:
            verdict = "is refused by --strict" if is_refused else "can be used"
            lines += [scope(findings.scenario), f"The scenario {verdict}: {tally}."]
        else:
            lines += [f"The scenario cannot be used yet: {tally}."]
        answer("\n".join(lines))
    if is_refused:
        raise typer.Exit(BAD_INPUT)


def _counted(messages: tuple[str, ...], noun: str) -> str:
    return f"1 {noun}" if len(messages) == 1 else f"{len(messages):,} {noun}s"
