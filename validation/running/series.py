"""A command's many simulations, each with its own checkpoint."""

from __future__ import annotations

import glob
import hashlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from scenarios import Scenario

if TYPE_CHECKING:
    from simlog import Simulation

INTERRUPTED_NOTICE = "Interrupted before every list was simulated."
_NOT_DECIDING = ("jobs", "scheduler", "progress")


def checkpoint_of(checkpoint: str | Path | None, *identity: object) -> Path | None:
    """The checkpoint of one run among a command's many, named for what tells it from the rest."""
    run = hashlib.sha256(repr(identity).encode()).hexdigest()[:16]
    return Path(checkpoint).with_stem(f"{Path(checkpoint).stem}-{run}") if checkpoint else None


def notices_on_saved_work(
    checkpoint: str | Path | None, policies: Sequence[type] = ()
) -> list[str]:
    """Ask before a search, which reports few of its runs: will saved ones be recomputed?"""
    if not checkpoint:
        return []
    from simlog.runs.checkpoint import RECOMPUTED, is_of_other_code

    path = Path(checkpoint)
    files = path.parent.glob(f"{glob.escape(path.stem)}-*{glob.escape(path.suffix)}")
    return [RECOMPUTED] if any(is_of_other_code(file, policies) for file in files) else []


def simulate_among_many(
    scenario: Scenario, checkpoint: str | Path | None = None, **settings: Any
) -> Simulation:
    """`simlog.simulate` for a search, in which a run is known by what its result depends on."""
    import simlog

    deciding = sorted(pair for pair in settings.items() if pair[0] not in _NOT_DECIDING)
    own = checkpoint and checkpoint_of(checkpoint, scenario.provenance(), deciding)
    return simlog.simulate(scenario, checkpoint=own, **settings)


def simulate_each(
    lists: Sequence[Scenario],
    show: Callable[[str, int, int], None] | None = None,
    /,
    checkpoint: Path | None = None,
    **settings: Any,
) -> tuple[list[Simulation], bool]:
    """The simulations of the first lists, and whether Ctrl-C cut the series short."""
    done: list[Simulation] = []
    try:
        for number, scenario in enumerate(lists):
            import simlog

            if show:
                show(f"Simulating list {number + 1} of {len(lists)}", number, len(lists))
            own = checkpoint_of(checkpoint, number)
            done.append(simlog.simulate(scenario, checkpoint=own, **settings))
            if done[-1].interrupted:
                return done, True
    except KeyboardInterrupt:
        return done, True
    return done, False
