"""Which limit holds a list back: the money, or what a site can carry."""

from collections.abc import Iterator, Sequence

from analytic.optimum import Limit


def limits_in_words(limits: Sequence[Limit], the: str = "The") -> Iterator[str]:
    def named(limit: Limit) -> str:
        if limit.site is None:
            return "the money"
        what = "weight" if limit.limit == "max_weight" else "number of different parts"
        return f"the {what} at {limit.site} ({limit.used:,.6g} of {limit.most:,.6g})"

    binding = [named(each) for each in limits if each.binds]
    slack = [named(each) for each in limits if not each.binds]
    if binding:
        words = f"{the} limit that binds is {binding[0]}"
        if len(binding) > 1:
            words = f"{the} limits that bind are {', '.join(binding[:-1])} and {binding[-1]}"
        yield words + (f", and not {' or '.join(slack)}." if 0 < len(slack) < 3 else ".")
    elif limits:
        yield "No limit binds."
