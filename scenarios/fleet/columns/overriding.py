"""An item with some of its columns overridden."""

from collections.abc import Mapping
from typing import Any

from scenarios.fleet.columns.catalogue import column_of, kind_of
from scenarios.fleet.records.item_fields import Repair, Triage
from scenarios.fleet.records.items import Item
from scenarios.fleet.records.overrides import factor_in
from scenarios.fleet.records.rates import counter_of, is_in_hours, is_rate, per_year
from scenarios.values import fields
from scenarios.values.durations import Duration
from scenarios.values.errors import InputError
from scenarios.values.grammar import parse_duration

Cells = Mapping[str, float | str]

STOCK_LIMITS = ("minimum_stock", "maximum_stock")
_OF_FITTINGS = ("quantity", "required", "operating_fraction")


def overridden(item: Item, cells: Cells, lead_time: Duration, where: str) -> Item:
    """`lead_time` is that of an item which gives none. Limits on stock are left to the caller."""
    changes: dict[str, Any] = {}
    repairs = _Repairs(item, where)
    for column, value in cells.items():
        declared, place = column_of(column), f"{where}, key '{column}'"
        if declared is None or is_rate(column) or column.startswith(STOCK_LIMITS):
            continue
        echelon = column.removeprefix(declared.prefix)
        if declared.field == "repairs":
            repairs.change(declared.prefix.rstrip("_"), echelon, value, place)
        elif declared.place:
            old = dict(changes.get(declared.field, getattr(item, declared.field)))
            old[echelon] = _new(column, value, old.get(echelon, 0), place, fields.share)
            changes[declared.field] = tuple(pair for pair in sorted(old.items()) if pair[1])
        else:
            inherited = {"lead_time": lead_time, "preventive_install_time": item.install_time}
            before = getattr(item, column)
            before = inherited.get(column) if before is None else before
            changes[column] = _new(column, value, before, place)
            if column == "replace_at_age" and factor_in(value) is None:
                changes["age_in_hours"] = is_in_hours(str(value))
    changes["repairs"] = repairs.result()
    changes["fittings"] = tuple(
        each.read(
            dict(each)
            | {
                name: _new(name, cells[name], getattr(each, name), where)
                for name in _OF_FITTINGS
                if name in cells
            },
            where,
        )
        for each in item.fittings
    )
    item = Item.read(dict(item) | changes, where)
    for column in filter(is_rate, cells):
        item = _with_rate(item, column, cells[column], f"{where}, key '{column}'")
    return item


def scaled(column: str, old: Any, factor: float) -> Any:
    """A blank stays blank, and a count is rounded."""
    if old is None:
        return None
    if kind_of(column).form == "time" and isinstance(old, Duration):
        return factor and old.scaled(factor)
    if isinstance(old, bool) or not isinstance(old, int | float):
        raise ValueError("only numbers and times can be scaled; give a value instead")
    return int(old * factor + 0.5 + 1e-9) if kind_of(column).is_whole else old * factor


def _new(column: str, value: object, old: Any, place: str, check: Any = lambda new: new) -> Any:
    def worked_out(_: object) -> Any:
        factor = factor_in(value)
        return check(value if factor is None else scaled(column, old, factor))

    return fields.checked(worked_out, value, place)


def _with_rate(item: Item, column: str, value: float | str, place: str) -> Item:
    is_between = column.startswith("mtbf")
    check = fields.positive if is_between else fields.amount
    factor = fields.checked(factor_in, value, place)
    if factor is not None:
        fields.checked(lambda _: check(factor), value, place)
        return item.with_rate_times(1 / factor if is_between else factor)
    rate = per_year(column, fields.checked(check, value, place))

    def of_one(fitted: Item | None) -> float:
        if column != "maintenance_factor" or fitted is None:
            return rate
        return rate / (fitted.running_units * fitted.operating_fraction or 1)

    return item.but(
        failures_per_year=of_one(item),
        counter=counter_of(column),
        fittings=tuple(
            f.but(failures_per_year=of_one(item.on(f.equipment))) for f in item.fittings
        ),
        assemblies=tuple(
            (name, item.quantity * item.operating_fraction * rate) for name, _ in item.assemblies
        ),
    )


class _Repairs:
    """The cells that an item's repairs were made from, to change and to make them anew."""

    def __init__(self, item: Item, where: str) -> None:
        self.where, self.added = where, set[str]()
        self.shares = {each.echelon: each.share for each in item.repairs}
        self.times = dict(item.idle_times) | {each.echelon: each.time for each in item.repairs}
        self.triages = {each.echelon: each.triage for each in item.repairs if each.triage}

    def change(self, name: str, echelon: str, value: object, place: str) -> None:
        if name == "repair_time":
            if echelon in self.times or factor_in(value) is None:
                old = self.times.get(echelon)
                self.added.add(echelon)
                self.times[echelon] = _new(name, value, old, place, parse_duration)
        elif name == "repair_share":
            old_share = self.shares.get(echelon, 0.0)
            self.shares[echelon] = _new(name, value, old_share, place, fields.share)
        else:
            triage = self.triages.get(echelon, Triage())
            rate = _new(name, value, getattr(triage, name), place, fields.share)
            self.triages[echelon] = triage.but(**{name: rate})

    def result(self) -> tuple[Repair, ...]:
        repairs = []
        for echelon in sorted({*self.triages, *filter(self.shares.get, self.shares)}):
            if echelon not in self.times:
                raise InputError(
                    f"{self.where}: it is repaired at '{echelon}', but has no time for that; add "
                    f"repair_time_{echelon} to the override."
                )
            share, triage = self.shares.get(echelon, 0.0), self.triages.get(echelon)
            repairs.append(
                Repair(echelon=echelon, share=share, time=self.times[echelon], triage=triage)
            )
        if self.triages:  # as in a row with such rates, an echelon with only a time repairs all
            timed = sorted(self.added - {repair.echelon for repair in repairs})
            repairs += (
                Repair(echelon=e, share=0, time=self.times[e], triage=Triage()) for e in timed
            )
        return tuple(sorted(repairs, key=lambda repair: repair.echelon))
