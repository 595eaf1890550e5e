"""The one error that bad input raises, and the wording that its messages share."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Input that cannot be used. The message names the place, the value and the remedy.

    It may hold several `problems`, and then shows the first.
    """

    @property
    def problems(self) -> tuple[str, ...]:
        return tuple(map(str, self.args))

    def __str__(self) -> str:
        first, *others = self.problems or ("",)
        if not others:
            return first
        more = "is 1 more problem" if len(others) == 1 else f"are {len(others):,} more problems"
        return f"{first} There {more}, which `simlog check` lists."


class Doubt(str):
    """Among a reader's notices, a warning: the input is probably not what was meant."""

    __slots__ = ()


def doubts(notices: Iterable[str]) -> tuple[str, ...]:
    return tuple(str(notice) for notice in notices if isinstance(notice, Doubt))


class Problems:
    """Gathers the problems that its `with` blocks raise, so that reading can go on past them."""

    def __init__(self) -> None:
        self.messages: list[str] = []

    def add(self, *messages: str) -> None:
        self.messages += messages

    @contextmanager
    def found_in(self, where: str, fatal: bool = False) -> Iterator[None]:
        """Gather problems that do not know their file; or, if they are `fatal`, raise them."""
        try:
            yield
        except InputError as error:
            placed = [f"{where}: {problem}" for problem in error.problems]
            if fatal:
                raise InputError(*placed) from None
            self.add(*placed)

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        if isinstance(error, InputError):
            self.messages += error.problems
        return isinstance(error, InputError)

    def raise_any(self) -> None:
        if self.messages:
            raise InputError(*dict.fromkeys(self.messages))


def nearest(word: str, known: Iterable[str], likeness: float = 0.6) -> str | None:
    """The known word that `word` is most likely a slip for."""
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    matches = get_close_matches(word.lower(), by_lower_case, n=1, cutoff=likeness)
    return by_lower_case[matches[0]] if matches else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else the choices."""
    choices = list(known)
    if match := nearest(word, choices):
        return f"Did you mean '{match}'?"
    return f"Use one of: {listing(choices, most=12)}." if choices else "There are none."


def roll(names: Sequence[str]) -> str:
    """The first few names, and their count if there are more."""
    return listing(names) + f" ({len(names):,} in all)" * (len(names) > 3)


def listing(names: Sequence[str], most: int = 3) -> str:
    """The first few names, and how many more there are."""
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"
