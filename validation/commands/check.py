"""`simlog check`."""

import typer

from validation.commands.options import Json, ScenarioName, Stock
from validation.commands.output import BAD_INPUT, answer


def command(name: ScenarioName, stock: Stock = None, as_json: Json = False) -> None:
    """List all of a scenario's problems, and its likely slips."""
    import scenarios
    from validation.reporting.text import strict_json
    from validation.views.wording import scope

    findings = scenarios.check(name, stock)
    if as_json:
        answer(strict_json(findings.to_dict()))
    else:
        lines = [f"Error: {problem}" for problem in findings.problems]
        lines += [f"Warning: {warning}" for warning in findings.warnings]
        lines += [f"Note: {notice}" for notice in findings.notices]
        tally = (
            f"{_counted(findings.problems, 'error')} and {_counted(findings.warnings, 'warning')}"
        )
        if findings.scenario:
            lines += [scope(findings.scenario), f"The scenario can be used: {tally}."]
        else:
            lines += [f"The scenario cannot be used yet: {tally}."]
        answer("\n".join(lines))
    if not findings.ok:
        raise typer.Exit(BAD_INPUT)


def _counted(messages: tuple[str, ...], noun: str) -> str:
    return f"1 {noun}" if len(messages) == 1 else f"{len(messages):,} {noun}s"
