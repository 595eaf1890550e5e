"""How a column or a key is declared: once, in the `Annotated` type of the field that it fills."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

# For the help of the times that a new user meets first.
A_TIME = "Days, a number with a unit (36 h), or a distribution (lognormal(mean=30, cv=0.5))."


@dataclass(frozen=True, eq=False)
class Kind:
    """The `form` that a cell is written in, and what it measures. A bare number is in `unit`."""

    form: Literal["text", "word", "number", "number or word", "time", "shape"]
    measure: Literal["", "time", "rate", "share", "price"] = ""
    unit: str = ""
    is_whole: bool = False


TEXT = Kind("text")
NAME = Kind("text")  # of something else, so a workbook must not turn it into a number
NAMES = Kind("text")  # a list of them
IDENTIFIER = Kind("text")  # a name that is refused if a workbook has done so
WORD = Kind("word")  # one of some choices, or a flag
NUMBER = Kind("number")
WHOLE = Kind("number", is_whole=True)
PIECES = Kind("number", is_whole=True)  # a header may say "each" or "pcs"
PRICE = Kind("number", "price")
SHARE = Kind("number", "share")
SHARE_OR_FLAG = Kind("number or word", "share")
RATE = Kind("number", "rate", "per year")
FLEET_RATE = Kind("number", unit="per 100 systems a year")
DAYS = Kind("number", "time", "days")
HOURS = Kind("number", "time", "hours")
TIME = Kind("time", "time", "days")
SHAPE = Kind("shape")


@dataclass(frozen=True)
class Column:
    """A column of a table, or a key of a scenario file. Its field gives its checks and default.

    A `name` such as `minimum_stock_<site>` declares a family, with a column for each `<site>`,
    `<echelon>` or `<bench>`. Its field holds pairs of a place and a value.
    """

    kind: Kind
    help: str = ""  # a workbook's note
    _: KW_ONLY
    name: str = ""  # if it is not the field's
    blank: str = ""  # what a blank means, if the field's default does not say it
    meaning: str = ""  # for `read_as`, if the first sentence of `help` does not do
    more: str = ""  # what the manual adds to `help`
    check: Callable[[Any], Any] | None = None  # of a number, as its cell is read
    doubted_from: float | None = None  # so many days, without a unit, are more likely hours
    neutral: float | None = None  # in a family: the value that is the same as a blank
    is_strict: bool = False  # in a family: an echelon that no site has is refused
    is_combined: bool = False  # its field is worked out from it, by code of its own
    field: str = ""  # filled in by `Record.declared`

    @property
    def place(self) -> str:
        """`site`, `echelon` or `bench` for a family, and otherwise empty."""
        return self.name.partition("<")[2].removesuffix(">")

    @property
    def prefix(self) -> str:
        """How the names of a family's columns start."""
        return self.name.partition("<")[0]


Key = Column
