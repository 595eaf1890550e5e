"""Identifiers of one file found among those of another, despite letter case, spaces and dashes."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import accumulate

from scenarios.values.errors import InputError, listing, roll

_GAP = re.compile(r"[\s_\-\u2012-\u2015\u2212]+")


class Matcher:
    """Finds names among the `known` ones, and remembers those that were spelled another way."""

    def __init__(self, known: Iterable[str]) -> None:
        self.known = dict.fromkeys(known)
        self.matched: dict[str, str] = {}

    def find(self, name: str, where: str) -> str | None:
        """The known spelling, or None. A name that could be either of two is refused."""
        if name in self.known:
            return name
        if name not in self.matched:
            alike = [each for each in self._by_form.get(_form(name), ()) if _agree(each, name)]
            if len(alike) > 1:
                choices = listing([f"'{each}'" for each in alike])
                raise InputError(
                    f"{where}: '{name}' could be any of {choices}, which differ only in letter "
                    "case, spaces or dashes; spell it as the one that is meant."
                )
            if not alike:
                return None
            self.matched[name] = alike[0]
        return self.matched[name]

    def notices(self, where: str) -> Iterator[str]:
        if pairs := [f"'{name}' as '{known}'" for name, known in self.matched.items()]:
            yield f"{where}: despite letter case, spaces or dashes, it reads {roll(pairs)}."

    @cached_property
    def _by_form(self) -> dict[str, list[str]]:
        by_form = defaultdict(list)
        for name in self.known:
            by_form[_form(name)].append(name)
        return by_form


def _form(name: str) -> str:
    return _GAP.sub("", name.casefold())


def _agree(one: str, other: str) -> bool:
    """`1-11` may be `111`, but is not `11-1`."""
    first, second = _breaks(one), _breaks(other)
    return first <= second or second <= first


def _breaks(name: str) -> set[int]:
    """Where a gap stands between two digits."""
    form = _form(name)
    ends = accumulate(map(len, _GAP.split(name.casefold())))
    return {at for at in ends if 0 < at < len(form) and form[at - 1 : at + 1].isdigit()}
