"""Units as people write them in a header, a key or a cell's format, and their size in ours."""

import re
from functools import lru_cache

from scenarios.values.declarations import HOURS, NUMBER, PIECES, SHAPE, SHARE, TIME, Kind
from scenarios.values.durations import DAYS_PER_YEAR
from scenarios.values.grammar import days_in

RUNNING_HOURS = (
    "simlog takes systems to run all 8,760 hours of a year, unless their site gives "
    "those of each system, as in operating_hours = 300, or an operating_factor"
)
CURRENCIES = {"$": "$", "usd": "$", "€": "€", "eur": "€", "£": "£", "gbp": "£", "¥": "¥"}
CURRENCIES |= {"jpy": "¥", "₹": "₹", "inr": "₹"}
CURRENCIES |= {code: code.upper() for code in ("cad", "aud", "chf", "sek", "nok", "dkk")}

_CURRENCY = re.compile("|".join(map(re.escape, CURRENCIES)))
_MULTIPLES = {
    **dict.fromkeys(["k", "000", "000s", "1000", "1000s", "thousand", "thousands"], 1e3),
    **dict.fromkeys(["m", "mn", "mio", "million", "millions"], 1e6),
    **dict.fromkeys(["cents", "pence"], 0.01),
}
_SPELLINGS = {
    **dict.fromkeys(["mth", "mths", "mos"], "months"),
    **dict.fromkeys(["annual", "annually", "yearly", "pa", "p.a."], "per year"),
    **{f"{each}ly": f"per {each}" for each in ("hour", "week", "month", "quarter")},
    "daily": "per day",
    "annum": "year",
    "fpmh": "per 1e6 hours",
    "fit": "per 1e9 hours",
    "10^6": "1e6",
    **dict.fromkeys(["kh", "khrs", "khours"], "1000 hours"),
    "k": "1000",
    "thousand": "1000",
}
_FILLERS = re.compile(
    r"\b(?:per (?:unit|item|part)|in|calendar"
    r"|avg|average|mean|est|estimated|failures|removals)\b\.?"
)
_BRACKETS = re.compile(r"[(\[]\s*([^()\[\]]+?)\s*[)\]]")
_RUNNING = re.compile(r"\b(?:flight|flying|operating|op|running|engine)\b[.-]?")
_PLAIN_SIGNS = str.maketrans("_\uff08\uff09\uff3b\uff3d", " ()[]")
_SPANS = "minutes|mins|hours|hrs|days|weeks|wks|months|mths|mos|quarters|years|yrs"
_LOOSE = {
    "time": re.compile(
        rf"\b(?:1,?000|thousand|million) (?:\w+ )?(?:{_SPANS})\b|\bk ?h(?:rs|ours)?\b"
        r"|(?<![0-9] )\b(?:in )?(?:(?:work|working|business|flight|flying) )?"
        rf"(?:(?:{_SPANS})\b|(?<= )(?:h|hr|d|wk|mo)$)"
    ),
    "rate": re.compile(
        r"(?:\bper |/).+|10\^.+|1e-?[0-9].*|\b(?:fpmh|fit|annual"
        r"|(?:hour|dai|week|month|year)ly)\b"
    ),
    "share": re.compile(r"%|\b(?:pct|percent)\b"),
    "price": re.compile(
        rf"\bk ?(?:{_CURRENCY.pattern})|[$€£¥₹] ?(?:[km]\b|'?000s?)|\b(?:in )?(?:thousands|cents)\b"
    ),
}
_TIMES = re.compile("repair_time_.*|[a-z]+_time|period")


def kind_by_name(name: str) -> Kind:
    """For a column or key that has no declaration, such as those of a repairs table."""
    return TIME if _TIMES.fullmatch(name) else SHARE if name == "share" else NUMBER


def _words(text: str) -> str:
    text = re.sub("(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text).replace("(s)", "s")
    return " ".join(text.lower().replace("_", " ").split())


def bracketed(header: str) -> tuple[str, str]:
    """`Lead time (months)` is `lead_time` and `months`. Without brackets, the unit is empty."""
    text = header.lower().translate(_PLAIN_SIGNS).replace("(s)", "s")
    name = "_".join(_BRACKETS.sub(" ", text).split())
    return name, " ".join(" ".join(_BRACKETS.findall(text)).split())


def loose(header: str, kind: str = "") -> tuple[str, str]:
    """As `bracketed`, for a unit of this `kind`, or of any, among the words: `TAT_hours`."""
    text = _words(header)
    for each, pattern in sorted(_LOOSE.items()):
        if kind in ("", each) and (found := pattern.search(text)):
            name = text[: found.start()] + " " + text[found.end() :]
            return "_".join(name.replace(",", " ").split()), found[0].removeprefix("in ")
    return "_".join(text.split()), ""


def currency_in(text: str) -> str | None:
    found = re.search(rf"(?<![a-z]{{2}})(?:{_CURRENCY.pattern})(?![a-z]{{2}})", text.lower())
    return CURRENCIES[found[0]] if found else None


def essence(unit: str) -> str:
    """The unit in our spelling, without words such as `average`."""
    words = _FILLERS.sub(" ", re.sub("^1 ?/|/", " per ", unit.lower())).replace(", ", " ").split()
    return " ".join(_SPELLINGS.get(word) or word.rstrip(".") for word in words)


@lru_cache(maxsize=1024)
def size_of(unit: str, kind: Kind) -> float | None:
    """One `unit` in the kind's own, or None if it is not a unit of that kind."""
    measure, text = kind.measure, essence(unit)
    try:
        if measure == "time":
            return days_in(text) * (24 if kind is HOURS else 1)
        if measure == "rate" and text.startswith("per "):
            return DAYS_PER_YEAR / days_in(text.removeprefix("per "))
    except ValueError:
        return None
    if measure == "price":
        rest = re.sub(r"\b(?:each|ea|per unit|us|in|of|x)\b|[',]", " ", unit.lower())
        rest = "".join(_CURRENCY.sub(" ", rest).split())
        return _MULTIPLES.get(rest) if rest else 1.0
    if measure == "share":
        return {"%": 0.01, "percent": 0.01, "pct": 0.01, "fraction": 1.0, "0-1": 1.0}.get(text)
    is_count = kind is PIECES and text in ("each", "ea", "pcs", "units")
    return 1.0 if is_count else None


def without_running(unit: str) -> str:
    """`flight hours` and `fh` are `hours`."""
    return " ".join(_RUNNING.sub("", re.sub(r"(?<![a-z])fh\b", " hours", unit.lower())).split())


def not_known(unit: str, column: str, kind: Kind) -> str:
    """Why this unit cannot be used, and what can be."""
    measure, start = kind.measure, f"the unit '{unit}' is not known for {column}"
    if measure in ("time", "rate"):
        plain = without_running(unit)
        if size_of(plain, kind):
            return (
                f'{start}. If the systems run in that time, give unit = "{plain}"; {RUNNING_HOURS}'
            )
    if measure == "time":
        return (
            f"{start}. Give a unit of time (min, h, d, w, mo or y), or as 'scale' the "
            f"{kind.unit} in one of yours"
        )
    if measure == "rate":
        return (
            f"{start}. Give a 'unit' such as \"per month\" or \"per 1000 hours\", or as 'scale' "
            "the factor that gives failures a year"
        )
    if kind is SHAPE:
        return f"{start}, which has none. Write its cells without one, such as 0.3 for 30%"
    return f"{start}. Give as 'scale' the factor that turns it into ours, which may be 1"
