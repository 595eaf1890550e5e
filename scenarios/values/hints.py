"""What an unknown key or column was meant to be, in advice that keeps its unit."""

import re
from collections.abc import Collection

from scenarios.values import units
from scenarios.values.declarations import TIME
from scenarios.values.errors import nearest, suggestion
from scenarios.values.trade_names import parts_column

# Names that are a rate once they have a unit.
RATE_NAMES = {
    "mtbf": "mtbf_hours",
    **dict.fromkeys(["failures", "failure_rate", "removal_rate"], "failures_per_year"),
}
_USAGE = re.compile("hours|hrs|^fh|usage|utili[sz]ation|tempo")
_WHICH_RATE = (
    "By its unit, it is mtbf_hours, mtbf_days or failures_per_year, which can also be given a "
    '\'unit\' such as "years" or "per million hours".'
)


def key_hint(key: str, known: Collection[str], times: Collection[str] = ()) -> str:
    """As `suggestion`, but never one that would put a value in another unit."""
    name, unit = _split(key)
    meant = nearest(name, known) if unit else None
    if (
        meant
        and (meant in times or units.kind_by_name(meant) is TIME)
        and units.size_of(unit, TIME)
    ):
        return f"Did you mean '{meant}'? Keep the unit with the value, as in \"2 {unit}\"."
    if "operating_hours" in known and _USAGE.search(key.lower()):
        cap = "max_" * key.lower().startswith("max")
        return f"Did you mean '{cap}operating_hours'? It is the hours of one system in a year."
    return suggestion(key, known)


def column_hint(name: str, known: Collection[str], header: str) -> str:
    """For a `name` under [items.columns] that is given this `header`."""
    rest, unit = _split(name)
    meant = RATE_NAMES.get(rest) or nearest(rest, known)
    if meant and unit:
        return f'Did you mean {meant} = {{header = "{header}", unit = "{unit}"}}?'
    return _WHICH_RATE if rest in RATE_NAMES or "mtb" in rest else suggestion(name, known)


def meant_column(header: str, unused: Collection[str], likeness: float) -> str | None:
    """The one of our `unused` columns that this header seems to be, with its unit if it has one."""
    name, unit = _split(header)
    name = parts_column(name) or name
    if name in ("repair_time", "repair_share"):
        is_open = any(each.startswith(name) for each in unused)
        meant = f"{name}_<echelon>" if is_open else None
    else:
        within = (each for each in unused if "_" in each and f"_{each}_" in f"_{name}_")
        meant = nearest(name, unused, likeness) or next(within, None)
    return f"{meant} ({unit})" if meant and unit else meant


def rate_hint(headers: Collection[str]) -> str | None:
    """For a parts list that has these headers, and no rate."""
    likely = (h for h in headers if re.search("mtb|mttf|fail|removal|rate|demand", h.lower()))
    header = next(likely, None)
    return header and f"Is '{header}' that of one installed unit? {_WHICH_RATE}"


def _split(name: str) -> tuple[str, str]:
    rest, unit = units.bracketed(name)
    return (rest, unit) if unit else units.loose(name)
