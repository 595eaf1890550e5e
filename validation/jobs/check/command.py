"""`simlog check`."""

import typer

from validation.commands.exit_codes import BAD_INPUT
from validation.commands.options import Json, ScenarioName, Stock, Strict
from validation.commands.output import answer


def command(
    name: ScenarioName, stock: Stock = None, as_json: Json = False, strict: Strict = False
) -> None:
    """List a scenario's problems and likely slips, and show how it was read."""
    import scenarios
    from validation.jobs.check.wording import check_text
    from validation.reporting.text import strict_json

    findings = scenarios.check(name, stock)
    is_refused = not findings.ok or (strict and bool(findings.warnings))
    if as_json:
        answer(strict_json(findings.to_dict() | {"ok": not is_refused}))
    else:
        answer(check_text(findings, is_refused))
    if is_refused:
        raise typer.Exit(BAD_INPUT)
