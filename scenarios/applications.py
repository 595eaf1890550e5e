"""Several applications of one item, rolled up into one line (Kaplan 1980, chapter II)."""

from collections import defaultdict
from collections.abc import Iterable

from scenarios.durations import Constant, Duration, Empirical
from scenarios.errors import InputError
from scenarios.items import Item, Repair
from scenarios.tables import Row

_COMBINED = {"quantity", "required", "failures_per_year", "description"}
_WEIGHTED = {"repairs", "replacement_shares", "install_time"}


def roll_up(uses: list[tuple[Row, Item]]) -> Item:
    """One item with all the units and removals; shares and times are weighted by removals."""
    if len(uses) == 1:
        return uses[0][1]
    _check(uses)
    row, first = uses[0]
    items = [item for _, item in uses]
    quantity = sum(item.quantity for item in items)
    removals = [item.quantity * item.failures_per_year for item in items]
    weights = [each / sum(removals) if any(removals) else 1 / len(items) for each in removals]

    repairs: dict[str, list[tuple[Duration, float]]] = defaultdict(list)
    replaced: dict[str, float] = defaultdict(float)
    for item, weight in zip(items, weights, strict=True):
        for repair in item.repairs:
            repairs[repair.echelon].append((repair.time, repair.share * weight))
        for echelon, share in item.replacement_shares:
            replaced[echelon] += share * weight
    installs = zip((item.install_time for item in items), weights, strict=True)
    return first.but(
        quantity=quantity,
        required=None,
        failures_per_year=sum(removals) / quantity,
        install_time=_mixture(installs, row, "install_time"),
        replacement_shares=tuple((name, min(1.0, share)) for name, share in replaced.items()),
        repairs=tuple(
            Repair(echelon=echelon, share=min(1.0, share), time=_mixture(times, row, column))
            for echelon, times in repairs.items()
            for column in [f"repair_time_{echelon}"]
            if (share := sum(weight for _, weight in times))
        ),
    )


def _check(uses: list[tuple[Row, Item]]) -> None:
    first_row, first = uses[0]
    seen: dict[str | None, Row] = {}
    for row, item in uses:
        application = row.cells.get("application")
        if application in seen or (seen and None in (application, *seen)):
            raise InputError(
                f"{row.place('item')}: '{item.item}' is a duplicate of "
                f"{seen.get(application, first_row).where}. Remove or rename one; or, if they are "
                "two uses of one item, name each in an 'application' column."
            )
        seen[application] = row
    for row, item in uses:
        if item.is_redundant or (item.ages and item.failures_per_year != first.failures_per_year):
            raise InputError(
                f"{row.where}: applications of '{item.item}' cannot be rolled up when one is "
                "redundant, or when they age at different rates; list them as separate items."
            )
        for name in sorted(Item.model_fields.keys() - _COMBINED - _WEIGHTED):
            if getattr(item, name) != getattr(first, name):
                raise InputError(
                    f"{row.place(name)}: '{getattr(item, name)}' differs from "
                    f"'{getattr(first, name)}' in {first_row.where}; make them the same."
                )


def _mixture(weighted: Iterable[tuple[Duration, float]], row: Row, column: str) -> Duration:
    times, weights = zip(*weighted, strict=True)
    first: Duration = times[0]
    if len(set(times)) == 1:
        return first
    if not all(isinstance(time, Constant) for time in times):
        raise InputError(
            f"{row.place(column)}: applications of '{row.text('item')}' have different "
            "distributions; give them the same one, or a fixed time each."
        )
    return Empirical(tuple(time.expected for time in times), weights)
