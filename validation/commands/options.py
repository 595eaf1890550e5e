"""The arguments and flags that several commands share."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from validation.commands.spellings import read_days, read_money, read_points, read_share, read_years

ScenarioName = Annotated[
    str,
    Argument(metavar="SCENARIO", help="A scenario file, or the name of a bundled example."),
]
Stock = Annotated[
    Path | None, Option("--stock", metavar="FILE", help="A stock list in place of the scenario's.")
]
Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
OutFolder = Annotated[
    Path | None,
    Option("--out", metavar="DIR", help="Write a page, a workbook, tables and figures here."),
]
OutFile = Annotated[
    Path | None,
    Option("--out", metavar="FILE", help="Write the stock list here, and the report beside it."),
]
Method = Annotated[
    str,
    Option(
        "--method", metavar="NAME", help="metric, acclogtrom, twopt, simon, vari-metric or clark."
    ),
]
Target = Annotated[
    float | None,
    Option(
        "--target",
        metavar="A",
        parser=read_share,
        help="Availability, or a mission's goal, to reach: such as 0.9 or 90%.",
    ),
]
Window = Annotated[
    float | None,
    Option(
        "--window",
        metavar="T",
        parser=read_days,
        help="With --below: give the chance of a bad stretch of this length, such as '30 d'.",
    ),
]
Below = Annotated[
    float | None,
    Option(
        "--below",
        metavar="A",
        parser=read_share,
        help="A stretch is bad if its availability is below this, such as 70%.",
    ),
]
Check = Annotated[bool, Option("--check", help="Exit with 1 unless the list meets its targets.")]
Strict = Annotated[
    bool, Option("--strict", help="Refuse to run, with exit code 2, if the input has a warning.")
]
Budget = Annotated[
    float | None,
    Option(
        "--budget",
        metavar="B",
        parser=read_money,
        help="The most that the stock may cost, such as 2.5M.",
    ),
]
Seed = Annotated[int, Option("--seed", metavar="N", help="The same seed gives the same result.")]
Jobs = Annotated[
    int | None, Option("--jobs", metavar="N", help="Cores to use.  [default: all of them]")
]
Scheduler = Annotated[
    str | None,
    Option("--scheduler", metavar="ADDRESS", help="Simulate on the Dask cluster at this address."),
]


@dataclass(frozen=True)
class SimulationFlags:
    """The flags of `simulate`, named as `simlog.simulate` names them."""

    engine: Annotated[str, Option(metavar="NAME", help="auto, simpy or fast.")] = "auto"
    seed: Seed = 1
    replications: Annotated[
        int | None, Option(metavar="N", help="Run exactly this many, whatever the precision.")
    ] = None
    years: Annotated[
        float | None,
        Option(
            metavar="T",
            parser=read_years,
            help="Measured length of a run after its warm-up: years, or a time such as '90 d'.",
        ),
    ] = None
    warmup_years: Annotated[
        float | None,
        Option(
            metavar="T", parser=read_years, help="Time to discard.  [default: from the scenario]"
        ),
    ] = None
    precision: Annotated[
        float | None,
        Option(
            metavar="P",
            parser=read_points,
            help="Half-width to reach, in points.  [default: 0.1, or 0.5 for a mission's chance]",
        ),
    ] = None
    max_replications: Annotated[
        int | None, Option(metavar="N", help="Stop here even if the precision is not reached.")
    ] = None
    jobs: Jobs = None
    scheduler: Scheduler = None

    def keywords(self) -> dict[str, Any]:
        return asdict(self)

    def refuse_unless(self, simulates: bool, switch: str) -> None:
        """For a command that simulates only with the flag `switch`: no flag is quietly ignored."""
        from scenarios import InputError

        defaults = SimulationFlags().keywords()
        for name, value in self.keywords().items():
            if not simulates and value != defaults[name] and name not in ("seed", "jobs"):
                flag = f"--{name.replace('_', '-')}"
                raise InputError(f"{flag} has no effect without {switch}; add that, or drop it.")


_Command = Callable[..., None]


def with_simulation_flags(*, without: tuple[str, ...] = ()) -> Callable[[_Command], _Command]:
    """Give a command the flags of `simulate`, gathered in its keyword parameter `simulation`."""
    flags = {
        name: flag.replace(kind=flag.KEYWORD_ONLY)
        for name, flag in inspect.signature(SimulationFlags).parameters.items()
        if name not in without
    }

    def decorate(command: _Command) -> _Command:
        @functools.wraps(command)
        def gather(**given: Any) -> None:
            simulation = SimulationFlags(**{name: given.pop(name) for name in flags})
            command(**given, simulation=simulation)

        own = dict(inspect.signature(command).parameters)
        del own["simulation"]
        parameters = [*own.values(), *flags.values()]
        # Typer reads a command's flags from these two.
        gather.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        gather.__annotations__ = {each.name: each.annotation for each in parameters}
        return gather

    return decorate
