"""The Material Flow rates of a row, as what each echelon does with the item (Clark 1978, §IV)."""

from collections.abc import Sequence

from scenarios.fleet.columns.rows import Row
from scenarios.fleet.records.item_fields import Repair, Triage
from scenarios.values import fields
from scenarios.values.durations import NO_TIME, Duration
from scenarios.values.errors import InputError, listing

RATES = tuple(Triage.model_fields)


def triages_of(row: Row, times: dict[str, Duration]) -> tuple[Repair, ...]:
    """The echelons that work on the item, or none if the row has no Material Flow rates.

    `times` are the row's durations, by column.
    """
    rates: dict[str, dict[str, float]] = {}
    for name in RATES:
        for column in row.cells:
            if column.startswith(f"{name}_"):
                echelon = column.removeprefix(f"{name}_")
                rates.setdefault(echelon, {})[name] = row.number(column, fields.share)
    if not rates:
        return ()
    for column in row.cells:
        if column.startswith("repair_share_") and row.number(column, fields.share):
            raise fields.refusal(
                row.place(column),
                row.text(column),
                "this row also has a bcm_rate, bcm_to_parent or scrap_rate, from which the repair "
                "shares follow; clear one kind or the other",
            )
        if column.startswith("repair_time_"):
            rates.setdefault(column.removeprefix("repair_time_"), {})
    repairs = []
    for echelon, given in sorted(rates.items()):
        triage, column = Triage(**given), f"repair_time_{echelon}"
        if column not in times and triage.bcm_rate < 1 and triage.scrap_rate < 1:
            raise InputError(
                f"{row.place(column)}: this row's rates have '{echelon}' repair some units, so a "
                f"time is required; add one, or set its bcm_rate or scrap_rate to 1."
            )
        time = times.get(column, NO_TIME)
        repairs.append(Repair(echelon=echelon, share=0, time=time, triage=triage))
    return tuple(repairs)


def unrated_notices(source: str, rows: Sequence[Row]) -> list[str]:
    """Among rows with rates, a repair time alone looks like a repair, but is not one."""
    names = [
        row.text("item")
        for row in rows
        if any(column.startswith("repair_time_") for column in row.cells)
        and not any(column.startswith((*RATES, "repair_share_")) for column in row.cells)
    ]
    notice = (
        f"{source}: there is a repair time but no bcm_rate, scrap_rate or repair share for "
        f"{listing(names)}, so every unit washes out. Write a scrap_rate of 0 to have it repaired."
    )
    return [notice] if names else []
