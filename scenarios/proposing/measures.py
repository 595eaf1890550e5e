"""The unit of a column of figures: what its header or its cells say, or else a question."""

import re
from typing import NamedTuple

from scenarios.files.unanswered import UNANSWERED
from scenarios.fleet.columns.catalogue import kind_of, size_of
from scenarios.fleet.records.rates import counter_of, is_in_hours
from scenarios.proposing.fields import Field, number_in
from scenarios.tables.slips.cells import looks_like_hours
from scenarios.values import units
from scenarios.values.cells import Shown
from scenarios.values.errors import listing
from scenarios.values.names import label

_CHOICES = {
    "time": '"hours", "days", "weeks", "months" or "years"',
    "rate": '"per year", "per month", "per 1000 hours" or "per million hours", for one unit',
}
_OF_ONE_UNIT = re.compile("rate|lambda|unit")
_BY_THE_LOT = re.compile(r"(?:\bper |/ ?)(?!unit|item|part|ea|piece|pc| )|\b(?:pack|box|lot|dozen)")


class Measure(NamedTuple):
    """The `keys` of the column's mapping. `counter` is what its rate counts, such as hours."""

    keys: dict[str, object]
    guess: str = ""
    question: str = ""
    counter: str = ""


def measure_of(field: Field, column: str, titles: list[str]) -> Measure:
    measure = kind_of(column).measure
    if counter_of(column) not in ("", "hours"):
        return Measure({}, counter=counter_of(column))
    if measure == "share":
        return _share(field)
    if measure == "price":
        return _price(field, titles)
    return _timed(field, column, measure) if measure else Measure({})


def written_unit(header: str, column: str) -> str:
    """In brackets, or else among the header's words."""
    measure, (rest, inside) = kind_of(column).measure, units.bracketed(header)
    found = [inside, *(units.loose(text, measure)[1] for text in (rest, inside, header))]
    found += re.findall(r"(?<![a-z])fh\b", header.lower()) if measure == "time" else []
    fitting = (each for each in found if each and size_of(units.without_running(each), column))
    return next(fitting, next(filter(None, found), ""))


def _bare(field: Field, column: str) -> list[float]:
    """The numbers that have no unit of their own."""
    cells = (c for c in field.values if not (isinstance(c, Shown) and size_of(c.unit, column)))
    return [number for number in map(number_in, cells) if number is not None]


def _timed(field: Field, column: str, measure: str) -> Measure:
    bare, written = _bare(field, column), written_unit(field.header, column)
    is_rate = measure == "rate" or column.startswith("mtbf")
    unit = units.without_running(written) if is_rate else written

    def counter(text: str) -> str:
        return "hours" if is_rate and is_in_hours(text) else ""

    is_ours = "_" in field.header and label(field.header) == column
    if not bare or (is_ours and not looks_like_hours(column, max(bare))):
        shown = next((cell.unit for cell in field.values if isinstance(cell, Shown)), "")
        return Measure({}, counter=counter(shown or column.replace("_", " ")))
    if measure == "rate" and not (is_in_hours(unit) or _OF_ONE_UNIT.search(field.header.lower())):
        question = (
            f"Is {field.shown} of one installed unit? Then give its unit, such as "
            f'"{unit or "per year"}". If it is of the whole fleet, delete this line, and make '
            "it the 'first' and 'last' of an [items.history]."
        )
        return Measure({"unit": UNANSWERED}, question=question)
    if unit and size_of(unit, column):
        return Measure({"unit": unit}, "the unit is in the header", counter=counter(unit))
    examples = listing([f"{number:g}" for number in bare[:3]])
    question = f"Is the unit {_CHOICES[measure]}? It has {examples}."
    if written and not is_ours:
        question += f" For '{written}', write in its place scale = the {_own(column)} in one."
    return Measure({"unit": UNANSWERED}, question=question, counter=counter("hours"))


def _own(column: str) -> str:
    return kind_of(column).unit.replace("per year", "failures a year")


def _share(field: Field) -> Measure:
    cells = (c for c in field.values if not isinstance(c, Shown) and not c.endswith("%"))
    most = max((number for number in map(number_in, cells) if number is not None), default=0)
    if most > 1:
        return Measure({"unit": "%"}, "values above 1 are percentages")
    if most and units.loose(field.header, "share")[1]:
        question = f"Is {most:g} a fraction (write 1), or {most:g}% (write 0.01)?"
        return Measure({"scale": UNANSWERED}, question=question)
    return Measure({})


def _price(field: Field, titles: list[str]) -> Measure:
    unit = written_unit(field.header, "price")
    size = size_of(unit, "price") if unit else None
    if size and size != 1:
        return Measure({"scale": int(size) if size > 1 else size}, f"the header says '{unit}'")
    doubts = [title for title in titles if units.loose(title, "price")[1]]
    doubts += [field.header] * bool(_BY_THE_LOT.search(field.header.lower()))
    if doubts:
        question = (
            f"The export says '{doubts[0][:60]}'. What factor gives the price of one unit? "
            "Such as 1000, or 1."
        )
        return Measure({"scale": UNANSWERED}, question=question)
    return Measure({})
