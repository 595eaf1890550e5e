"""The words by which an export marks a row as a total, or as a footer."""

import re

_TOTAL = (
    "(?:sub|grand)?tota(?:l|ls|le|les|al)|(?:zwischen|gesamt)?summe|gesamt(?:ergebnis)?|ergebnis"
    "|somme|summa|suma|razem|итого|всего|[合小总総][计計]"
)
_IN_A_NAME = re.compile(
    rf"(?<![^\W\d_])(?:{_TOTAL})(?![^\W\d_])|^(?:sums?|average|mean)(?:$|[ :])|\ssum$"
)
_AT_THE_END = re.compile(rf"(?:.* |sub-)?(?:{_TOTAL}|sum):?")
_AT_THE_START = re.compile(rf"[* ]*(?:{_TOTAL}|sum)[ :].*")
_ALONE = re.compile(
    rf"[* ]*(?:(?:sub|grand)[- ]?total\b.*|(?:{_TOTAL}|sums?|average|mean) ?(?::.*|\(.*\))?)[* ]*"
)
_STATISTIC = re.compile(
    r"median|min(?:imum)?|max(?:imum)?|count|var(?:iance)?|cv|sd|st(?:d|andard)?[. ]*(?:dev.*)?"
)
_FOOTER = re.compile(
    r"[-=_*~ ]{3,}|[-=*( ]*(?:page [0-9]+\b|end of |(?:printed|generated|exported|created|report "
    r"(?:run|date)|run date)(?:$|:| (?:on|by|at|from)\b| [0-9])|(?:source|notes?) ?:"
    r"|[0-9][0-9,.]* (?:rows?|records?|lines|items)\b|(?:record|row) count\b).*",
    re.DOTALL,
)


def is_named_as_sums(name: str) -> bool:
    """It has a word such as `total` anywhere."""
    return bool(_IN_A_NAME.search(name.lower()))


def ends_as_total(text: str) -> bool:
    """As `Hydraulics total` does, and a `Total pressure probe` does not."""
    return bool(_AT_THE_END.fullmatch(text.lower()))


def is_only_total(text: str) -> bool:
    """No part has such a name: `Total`, `Subtotal pumps`, `TOTAL (3 items)`."""
    return bool(_ALONE.fullmatch(text.lower()))


def is_total_label(text: str) -> bool:
    return ends_as_total(text) or is_only_total(text) or bool(_AT_THE_START.fullmatch(text.lower()))


def is_statistic(text: str) -> bool:
    """Such a row follows one of totals or of means. On its own, `CV` may be a check valve."""
    return bool(_STATISTIC.fullmatch(text.lower().rstrip(":")))


def is_footer(text: str) -> bool:
    """`Printed on 3 May`, `Page 1 of 2`, `(120 rows affected)`, or a rule."""
    return bool(_FOOTER.fullmatch(text.lower()))
