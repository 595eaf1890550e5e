"""Several applications of one item, rolled up into one line (Kaplan 1980, chapter II)."""

from collections import defaultdict
from collections.abc import Iterable

from scenarios.fleet.columns.catalogue import (
    PLACE_COLUMNS,
)
from scenarios.fleet.columns.rows import Row
from scenarios.fleet.flows.found_at import PREFIX, ROUNDING
from scenarios.fleet.records.item_fields import Fitting, Repair
from scenarios.fleet.records.items import Item
from scenarios.fleet.records.rates import MIXED, OF_HOURS
from scenarios.values import fields
from scenarios.values.durations import DAYS_PER_YEAR, Constant, Duration, Empirical
from scenarios.values.errors import InputError

_COMBINED = {"quantity", "required", "failures_per_year", "operating_fraction", "description"}
_COMBINED |= {"group", "counter", "age_in_hours", "idle_times"}
_WEIGHTED = {"repairs", "replacement_shares", "install_time"}
_IN_ASSEMBLIES = {"replaced_at_overhaul"}
_FITTING_FIELDS = ("quantity", "required", "failures_per_year", "operating_fraction")

Uses = list[tuple[Row, Item]]


def roll_up(uses: Uses) -> Item:
    """One item, with one stock level, for all the rows that name it."""
    first_row, first = uses[0]
    found_at = _found_at(uses)
    if len(uses) == 1 and not first_row.cells.keys() & {"equipment", "next_higher_assembly"}:
        return first
    _check(uses)
    by_equipment: dict[str, Uses] = defaultdict(list)
    assemblies: dict[str, float] = defaultdict(float)
    for row, item in uses:
        if assembly := row.cells.get("next_higher_assembly"):
            assemblies[assembly] += item.quantity * item.operating_fraction * item.failures_per_year
        else:
            by_equipment[row.cells.get("equipment", "")].append((row, item))
    on_all = by_equipment.pop("", [])
    if on_all and by_equipment:
        raise InputError(
            f"{on_all[0][0].place('equipment')}: other rows of '{first.item}' name their type of "
            "system; name it here too, with a row for each type."
        )
    fitted = {equipment: _combined(rows) for equipment, rows in by_equipment.items()}
    main = next(iter(fitted.values()), None) or _combined(on_all or uses)
    for row, item in uses if len(fitted) + bool(on_all) + bool(assemblies) > 1 else []:
        _check_same(row, item, first_row, first, _WEIGHTED)
    fittings = tuple(
        Fitting(equipment=equipment, **{name: getattr(item, name) for name in _FITTING_FIELDS})
        for equipment, item in fitted.items()
    )
    values = dict(main) | {"is_lru": bool(on_all or fitted), "fittings": fittings}
    values["found_at"] = found_at
    values["group"] = next((item.group for _, item in uses if item.group), "")
    counters = {item.counter for _, item in uses if item.failures_per_year} or {first.counter}
    if len(counters) > 1 and counters - {"", OF_HOURS}:
        raise InputError(
            f"{uses[-1][0].where}: the rows of '{first.item}' count different things; give the "
            "rate in the same column in all of them."
        )
    values["counter"] = MIXED if len(counters) > 1 else counters.pop()
    inside = [use for use in uses if "next_higher_assembly" in use[0].cells]
    for use in inside:
        _check_same(*use, *inside[0], _IN_ASSEMBLIES)
        values |= {name: getattr(use[1], name) for name in _IN_ASSEMBLIES}
    return Item.read(values | {"assemblies": tuple(assemblies.items())}, first_row.where, "column")


def _found_at(uses: Uses) -> tuple[tuple[str, str, float], ...]:
    """Each assembly, echelon and share. Several rows in one assembly count by their failures."""
    if not any(PREFIX in "".join(row.cells) for row, _ in uses):
        return ()
    by_assembly = defaultdict(list)
    for row, item in uses:
        columns = [column for column in row.cells if column.startswith(PREFIX)]
        shares = {
            column: share for column in columns if (share := row.number(column, fields.share))
        }
        if shares and "next_higher_assembly" not in row.cells:
            raise InputError(
                f"{row.place(next(iter(shares)))}: this is for a part inside an assembly; give "
                "the row a 'next_higher_assembly', or clear the cell."
            )
        if (total := sum(shares.values())) > 1 + ROUNDING:
            raise InputError(
                f"{row.where}: the {PREFIX}<echelon> shares add up to {total:g}; lower them to add "
                "up to 1 or less."
            )
        rate = item.quantity * item.operating_fraction * item.failures_per_year
        by_assembly[row.cells.get("next_higher_assembly", "")].append((rate, shares))
    found: dict[tuple[str, str], float] = defaultdict(float)
    for assembly, rows in by_assembly.items():
        whole = sum(rate for rate, _ in rows)
        for rate, shares in rows:
            for column, share in shares.items():
                weight = rate / whole if whole else 1 / len(rows)
                found[assembly, column.removeprefix(PREFIX)] += share * weight
    return tuple((*place, min(share, 1.0)) for place, share in sorted(found.items()))


def _combined(uses: Uses) -> Item:
    """All the units and removals in one line; shares and times are weighted by removals."""
    row, first = uses[0]
    if len(uses) == 1:
        return first
    for other, item in uses:
        if item.is_redundant or (item.ages and item.failures_per_day != first.failures_per_day):
            raise InputError(
                f"{other.where}: applications of '{item.item}' cannot be rolled up when one is "
                "redundant, or when they age at different rates; list them as separate items, "
                "which then do not share their stock."
            )
    items = [item for _, item in uses]
    by_triage = any(item.has_triage for item in items)
    for other, item in uses if by_triage else []:
        _check_same(other, item, row, first, ["repairs"])
    quantity = sum(item.quantity for item in items)
    running = sum(item.quantity * item.operating_fraction for item in items)
    removals = [item.removals_per_day * DAYS_PER_YEAR for item in items]
    weights = [each / sum(removals) if any(removals) else 1 / len(items) for each in removals]
    failures = sum(removals) / (1 + first.false_removal_rate)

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
        operating_fraction=min(1.0, running / quantity),
        failures_per_year=failures / running if running else first.failures_per_year,
        install_time=_mixture(installs, row, "install_time"),
        replacement_shares=tuple((name, min(1.0, replaced[name])) for name in sorted(replaced)),
        repairs=first.repairs
        if by_triage
        else tuple(
            Repair(echelon=echelon, share=min(1.0, share), time=_mixture(times, row, column))
            for echelon, times in sorted(repairs.items())
            for column in [f"repair_time_{echelon}"]
            if (share := sum(weight for _, weight in times))
        ),
    )


def _check(uses: Uses) -> None:
    first_row, first = uses[0]
    shared = Item.model_fields.keys() - _COMBINED - _WEIGHTED - _IN_ASSEMBLIES
    seen: dict[tuple[str | None, ...], Row] = {}
    for row, item in uses:
        place = tuple(row.cells.get(column) for column in PLACE_COLUMNS)
        if place in seen:
            raise InputError(
                f"{row.place('item')}: '{item.item}' is a duplicate of {seen[place].where}. If "
                "one system has it in two places, name each in an 'application' column, and their "
                "units add up. If the rows are for different sites, name each in a 'site' column. "
                "If they are for different dates, merge them into one, with the rate of one unit "
                "or the sum of their histories."
            )
        seen[place] = row
        if "next_higher_assembly" in row.cells and (
            "equipment" in row.cells or item.is_redundant or item.ages or item.replacement_shares
        ):
            raise InputError(
                f"{row.where}: a part inside a next_higher_assembly is removed wherever that is "
                "repaired, so it cannot have 'equipment', 'required', 'life' or a replacement "
                "share; clear those cells."
            )
        _check_same(row, item, first_row, first, shared)


def _check_same(row: Row, item: Item, first_row: Row, first: Item, names: Iterable[str]) -> None:
    for name in sorted(names):
        if getattr(item, name) != getattr(first, name):
            raise InputError(
                f"{row.where}: '{item.item}' differs in its {name} from "
                f"{first_row.where}; make them the same. Only if they are "
                "different parts, each with its own stock, give them different identifiers."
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
