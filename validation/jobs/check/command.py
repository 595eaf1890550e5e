"""`simlog check`."""

import typer

from validation.commands.exit_codes import BAD_INPUT
from validation.commands.options import Json, ScenarioName, Stock, Strict
from validation.commands.output import answer
from validation.commands.progress import waiting


def command(
    name: ScenarioName, stock: Stock = None, as_json: Json = False, strict: Strict = False
) -> None:
    """List a scenario's problems and likely slips, and show how it was read."""
    import scenarios
    from validation.jobs.check.wording import check_text
    from validation.reporting.text import strict_json

    with waiting(f"Reading {name}"):
        findings = scenarios.check(name, stock)
        is_refused = not findings.ok or (strict and bool(findings.warnings))
        if as_json:
            text = strict_json(findings.to_dict() | {"ok": not is_refused})
        else:
            text = check_text(findings, is_refused)
    answer(text)
    if is_refused:
        raise typer.Exit(BAD_INPUT)
