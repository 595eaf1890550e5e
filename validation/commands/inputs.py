"""How a command begins: it reads its scenario, and refuses what it could not finish."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from validation.commands.progress import waiting

if TYPE_CHECKING:
    from scenarios import Scenario


def load_scenario(
    name: str, stock: Path | None = None, *, strict: bool, read_stock: bool = True
) -> Scenario:
    import scenarios

    with waiting(f"Reading {name}"):
        scenario = scenarios.load(name, stock, read_stock=read_stock)
        refuse_warnings(strict, scenario)
    return scenario


class _Checked(Protocol):
    @property
    def warnings(self) -> Sequence[str]: ...


def refuse_warnings(strict: bool, *inputs: _Checked) -> None:
    """What `--strict` does, before any work is done or any file is written."""
    from scenarios import InputError

    if not strict:
        return
    warnings = dict.fromkeys(warning for each in inputs for warning in each.warnings)
    if warnings:
        listed = "".join(f"\n  {warning}" for warning in warnings)
        raise InputError(
            f"--strict refuses input with warnings; mend it, or drop --strict.{listed}"
        )


def refuse_check_without_target(check: bool, *targets: object) -> None:
    from scenarios import InputError

    if check and all(target is None for target in targets):
        raise InputError(
            "--check needs a target; add --target 0.9, or 'target = 0.9' to the scenario."
        )
