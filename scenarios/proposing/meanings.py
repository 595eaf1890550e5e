"""What a header seems to mean, by the names and units that the readers know."""

import re
from functools import lru_cache
from typing import NamedTuple

from scenarios.fleet.columns.catalogue import PLAIN_COLUMNS, PREFIXES
from scenarios.tables.formats.header_rows import Letter, short_names
from scenarios.tables.headers import our_name
from scenarios.values import units
from scenarios.values.declarations import RATE
from scenarios.values.trade_names import trade_name

_IDLE = {"avg", "average", "mean", "est", "estimated", "predicted", "in", "at", "of", "the"}
_OF_REPAIR = {"repair", "repairs", "repaired", "rep"}
_OF_TIME = {"time", "tat", "rtat", "rct", "turnaround", "cycle", "turn", "around"}
_OF_SHARE = {"share", "fraction", "frac", "rate", "probability", "prob", "ratio"}
_NO_PLACE = {"cost", "price", "code", "date", "order", "vendor", "level", "type", "status", "qty"}
_NO_PLACE |= {"batch", "count", "id", "no", "number", "quantity", "hours", "labor", "labour"}
_COUNTERS = {"cycles", "landings", "sorties", "rounds", "starts", "km", "miles"}
_ALIASES = {"fc": "cycles", "cyc": "cycles"}
# A header with a word to spare is less sure than any plain name.
LOOSE = 100
# The echelon of a repair column that names none.
USUAL_SHOP = "depot"


class Meaning(NamedTuple):
    """One of our columns, or another of the trade's names. The lowest `rank` is the surest."""

    name: str = ""
    rank: int = 0


def words_of(text: str) -> list[str]:
    """`BaseTAT` and `base_tat` have the same two."""
    return re.findall(r"[^\W_]+|#", re.sub("(?<=[a-z])(?=[A-Z])", " ", text).lower())


def meaning_of(header: str) -> Meaning:
    """A header of several rows may have it in only some of them."""
    if isinstance(header, Letter):
        return Meaning()
    parts = sorted(short_names(header), key=len, reverse=True)
    in_parts = (Meaning(each.name, each.rank + LOOSE) for each in map(_meaning, parts))
    return next((each for each in (_meaning(header), *in_parts) if each.name), Meaning())


@lru_cache(maxsize=4096)
def _meaning(header: str) -> Meaning:
    if len(header) > 80:
        return Meaning()
    if (ours := our_name(header, PLAIN_COLUMNS)) in PLAIN_COLUMNS:
        return Meaning(str(ours))
    # With spaces, the last word of `Minimum stock level` need not be a site.
    if "_" in header and (name := units.loose(ours or header)[0]).startswith(PREFIXES):
        return Meaning(name)
    bare = re.sub(r"[(\[].*?[)\]]", " ", header)
    name = units.loose(bare)[0]
    words = [w for w in words_of(name) if w not in _IDLE and w not in units.CURRENCIES]
    if (counter := counter_in(header)) and _is_mtbf(words[:1]):
        return Meaning(f"mtbf_{counter}")
    per = units.loose(header, "rate")[1]
    if words in (["qty"], ["quantity"]) and units.size_of(per, RATE):
        return Meaning("demand", LOOSE)
    if words != ["time", "to", "repair"] and (repair := _repair(header)):
        return Meaning(repair)
    words = [w for w in words if w not in ("fh", "fleet", "total")] if words[1:] else words
    for spelling in (bare, name):
        if found := trade_name(spelling):
            return Meaning(*found)
    found = trade_name("".join(words))
    is_sum = "total" in words_of(header) and found and found[0] in ("price", "quantity")
    return Meaning(found[0], found[1] + LOOSE) if found and not is_sum else Meaning()


def _is_mtbf(words: list[str]) -> bool:
    return (trade_name("".join(words)) or ("",))[0] == "mtbf"


def counter_in(header: str) -> str:
    named = (_ALIASES.get(word, word) for word in words_of(header))
    return next((word for word in named if word in _COUNTERS), "")


def _repair(header: str) -> str:
    """`BaseTAT` and `Depot repair %` name an echelon, and a time or a share."""
    rest, time = units.loose(" ".join(words_of(header)), "time")
    words = set(words_of(header))
    is_named = words & _OF_REPAIR or _is_turnaround(words)
    known = _OF_REPAIR | _OF_TIME | _OF_SHARE | _IDLE | {"pct", "percent", "lead"}
    place = [word for word in words_of(rest) if word not in known]
    if not is_named or len(place) > 2 or _NO_PLACE.intersection(place):
        return ""
    is_time = time or words & _OF_TIME
    return f"repair_{'time' if is_time else 'share'}_{'_'.join(place) or USUAL_SHOP}"


def _is_turnaround(words: set[str]) -> bool:
    return any((trade_name(word) or ("",))[0] == "repair_time" for word in words)
