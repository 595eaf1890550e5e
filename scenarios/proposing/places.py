"""The sites that the exports name, and `[[sites]]` entries that ask what no export says."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from scenarios.files.unanswered import UNANSWERED
from scenarios.proposing.draft import Section, spelled
from scenarios.proposing.meanings import USUAL_SHOP, words_of
from scenarios.values.errors import listing
from scenarios.values.matching import Matcher
from scenarios.values.names import label

_TOP = {"depot", "central", "wholesale", "hub", "cwh", "zentrallager"}
# These name a kind of site, of which there may be many.
_KINDS = {"base", "bases", "site", "sites", "dsu", "gsu", "org", "field", "ship", "station"}
_USUAL_HOME = "base"


def is_like_a_site(header: str) -> bool:
    return not {*_TOP, *_KINDS, "store", "warehouse", "plant"}.isdisjoint(words_of(header))


def _is_like_the_top(name: str) -> bool:
    return not _TOP.isdisjoint(words_of(name))


@dataclass
class Places:
    """What the tables tell of the network, and what their rates need to know of it."""

    reasons: dict[str, str] = field(default_factory=dict)  # by the site's name
    homes: set[str] = field(default_factory=set)  # those that surely have systems
    plural: set[str] = field(default_factory=set)
    echelons: dict[str, None] = field(default_factory=dict)
    counters: dict[str, str] = field(default_factory=dict)  # the column that counts each
    equipment: list[str] = field(default_factory=list)

    def add(self, name: str, reason: str) -> str:
        """The site's name as it was first spelled."""
        same = (each for each in self.reasons if label(each) == label(name))
        name = next(same, None) or Matcher(self.reasons).find(name, "sites") or name
        self.reasons.setdefault(name, reason)
        return name

    def sections(self) -> Iterator[Section]:
        self._complete()
        tops = [name for name in self.reasons if _is_like_the_top(name)]
        tops = [name for name in tops if label(name) == USUAL_SHOP] or tops
        top = tops[0] if len(tops) == 1 else None
        top = next(iter(self.reasons)) if len(self.reasons) == 1 else top
        remarks = [
            "The sites form a tree, which no export shows. Add an entry for each site that is "
            "missing. At a site with no systems, write systems = 0, and delete the lines below it."
        ]
        for name in sorted(self.reasons, key=lambda each: each != top):
            section = Section("[[sites]]", remarks=remarks)
            self._fill(section, name, top)
            yield section
            remarks = []

    def _complete(self) -> None:
        """Where the exports name no sites, or only a store, the usual two are a start."""
        is_bare = not self.reasons
        for name in self.echelons if is_bare else ():
            self.add(name, "a column of the parts list names this echelon")
        if is_bare and not any(map(_is_like_the_top, self.reasons)):
            self.add(USUAL_SHOP, "no export names a site that supplies the others")
        if all(map(_is_like_the_top, self.reasons)) and not self.homes:
            below = next((each for each in self.echelons if not _is_like_the_top(each)), None)
            self.add(below or _USUAL_HOME, "no export names a site that has the systems")

    def _fill(self, section: Section, name: str, top: str | None) -> None:
        is_alone = len(self.reasons) == 1
        has_systems = name != top or is_alone or name in self.homes
        role = "; by its name it is the top site" + ", with no systems" * (not has_systems)
        section.add("name", name, self.reasons[name] + role * (name == top and not is_alone))
        if name != top:
            hint = f"Such as {spelled(top)}." if top else "At the top site, delete this line."
            section.add("parent", UNANSWERED, question=f"Which site supplies it? {hint}")
        self._echelon(section, name, top)
        if name != top:
            hint = 'Such as "5 d".' if top else 'Such as "5 d". At the top site, delete this line.'
            question = f"How long does a shipment from there take? {hint}"
            section.add("ship_time", UNANSWERED, question=question)
            if name in self.plural or label(name) in _KINDS:
                question = (
                    "How many such sites are there? Each has the stock that is listed for it."
                )
                section.add("count", UNANSWERED, question=question)
        if has_systems:
            self._systems(section)

    def _echelon(self, section: Section, name: str, top: str | None) -> None:
        """The repair columns may name kinds of site, where the stock names each one."""
        free = [each for each in self.echelons if each not in map(label, self.reasons)]
        fitting = [each for each in free if _is_like_the_top(each) == (name == top)]
        if label(name) in self.echelons or not (fitting if top else free):
            return
        if top and len(fitting) == 1:
            section.add("echelon", fitting[0], "the repair columns name it, and no site does")
        else:
            choices = listing([*map(spelled, fitting if top else free)], 8)
            question = f"Whose repairs does it do: {choices}? If none, delete this line."
            section.add("echelon", UNANSWERED, question=question)

    def _systems(self, section: Section) -> None:
        systems = dict.fromkeys(self.equipment, UNANSWERED) or UNANSWERED
        section.add("systems", systems, question="How many systems are there?")
        counters = dict(self.counters)
        if column := counters.pop("hours", None):
            question = (
                f"How many hours a year does each run? {column} counts them. Day and night is 8760."
            )
            section.add("operating_hours", UNANSWERED, question=question)
        if counters:
            question = f"How many {' and '.join(counters)} a year does each system have?"
            section.add("per_year", dict.fromkeys(counters, UNANSWERED), question=question)


def site_in(header: str) -> tuple[str, bool]:
    """`Stock at each base` is of `base`, of which there are several."""
    idle = r"\b(?:stock|spares?|qty|quantity|on.?hand|soh|qoh|units|levels?|at|in|each|per)\b"
    spaced = re.sub(r"[_()\[\]]", " ", header)
    name = " ".join(re.sub(idle, " ", spaced, flags=re.IGNORECASE).split()).strip(" -:,")
    is_whole = name == " ".join(spaced.split())
    return header if is_whole else name, not {"each", "per"}.isdisjoint(words_of(header))
