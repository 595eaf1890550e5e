"""How a pool's backorders fall on its systems, and so how many of them are down.

These tables need no rates, so they also serve where the backorders come from a whole network.
"""

from typing import Literal, get_args

import numpy as np
from scipy import special

from scenarios.values import fields
from scenarios.values.durations import Floats

Spread = Literal["best", "fifo", "fifo-cold", "patterns", "binomial"]


def systems_down(
    systems: int, units: int, required: int, spread: Spread, most: int | None = None
) -> Floats:
    """The expected systems down with 0, 1, ... backorders. See `holes_given_backorders`.

    >>> systems_down(2, 2, 1, "best").tolist()
    [0.0, 0.0, 0.0, 1.0, 2.0]
    """
    holes = holes_given_backorders(systems, units, required, spread, most)
    return np.asarray(systems * holes[:, units - required + 1 :].sum(axis=1))


def holes_given_backorders(
    systems: int, units: int, required: int, spread: Spread, most: int | None = None
) -> Floats:
    """Pr(B_I = h | B = j) at `[j, h]`, for j up to `most` or until every slot is empty.

    - `best`: complete cannibalization (§2.1). No policy has fewer systems down.
    - `fifo`: (3.1.2) and (3.2.2), exact for warm standby with the oldest backorder filled first.
    - `fifo-cold`: the same policy under cold standby. With one unit required it is `patterns`.
    - `patterns`: the count of Appendix II, which the report's pessimistic bound uses.
    - `binomial`: the approximation of §2.1 to that count; more than `units` holes count as `units`.

    The time of `fifo-cold` and `patterns` grows with the square of the rows, so give `most` for a
    fleet of thousands.
    """
    if spread not in get_args(Spread):
        raise fields.refusal("spread", spread, f"use one of {', '.join(get_args(Spread))}")
    if not 1 <= required <= units or systems < 1:
        raise fields.refusal("required", required, "give 1 to `units`, and at least one system")
    rows = 1 + (systems * units if most is None else min(most, systems * units))
    if spread == "best":
        return _cannibalized(systems, units, required, rows)
    if spread == "binomial":
        return _binomial(systems, units, rows)
    running = {
        "fifo": np.arange(units, 0, -1),
        "fifo-cold": np.minimum(np.arange(units, 0, -1), required),
        "patterns": np.ones(units),
    }[spread]
    arrangements = log_arrangements(systems, np.asarray(running, dtype=float), rows)
    return np.asarray(special.softmax(arrangements, axis=1))


def log_arrangements(systems: int, running: Floats, rows: int) -> Floats:
    """At `[j, h]`, the log of the ways in which j failures in a row put h on one system, over j!.

    A system with i holes can fail in `running[i]` ways. This is Appendix II's count by generating
    functions: the coefficients of w(x)^n, where w_h is the ways of one system over h!.
    """
    units = len(running)
    own = np.append(0.0, np.cumsum(np.log(running / np.arange(1, units + 1))))
    if np.array_equal(running, np.arange(units, 0, -1)):
        others = _log_binomial_coefficients(units * (systems - 1))
    else:
        others = _log_power(own, systems - 1, rows)
    elsewhere = np.arange(rows)[:, None] - np.arange(units + 1)
    possible = (elsewhere >= 0) & (elsewhere < len(others))
    return np.where(possible, own + others[np.where(possible, elsewhere, 0)], -np.inf)


def _cannibalized(systems: int, units: int, required: int, rows: int) -> Floats:
    """Holes are spread evenly until no system can take another, and then gathered."""
    backorders = np.arange(rows)
    harmless = np.minimum(backorders, systems * (units - required))
    even, with_one_more = np.divmod(harmless, systems)
    stripped, left_over = np.divmod(backorders - harmless, required)
    partly_stripped = left_over > 0
    counts = np.zeros((rows, units + 1))
    counts[backorders, even] += systems - with_one_more - stripped - partly_stripped
    counts[backorders, even + 1] += with_one_more
    counts[backorders, even + left_over] += partly_stripped
    counts[:, units] += stripped
    return counts / systems


def _binomial(systems: int, units: int, rows: int) -> Floats:
    backorders = np.arange(rows)[:, None]
    more_than = special.bdtrc(np.minimum(np.arange(units), backorders), backorders, 1 / systems)
    return np.asarray(-np.diff(more_than, axis=1, prepend=1, append=0))


def _log_binomial_coefficients(total: int) -> Floats:
    log_factorials = special.gammaln(np.arange(total + 1) + 1)
    return np.asarray(log_factorials[-1] - log_factorials - log_factorials[::-1])


def _log_power(coefficients: Floats, exponent: int, terms: int) -> Floats:
    """The first `terms` of a polynomial's power. In logs, as they span thousands of decades."""
    power = np.zeros(1)
    for digit in f"{exponent:b}":
        power = _log_product(power, power, terms)
        if digit == "1":
            power = _log_product(coefficients, power, terms)
    return power


def _log_product(short: Floats, long: Floats, terms: int) -> Floats:
    product = np.full(min(terms, len(short) + len(long) - 1), -np.inf)
    for shift, coefficient in enumerate(short[:terms]):
        window = product[shift : shift + len(long)]
        np.logaddexp(window, coefficient + long[: len(window)], out=window)
    return product
