"""The inputs of the Material Flow model, and where they send a failed unit (Clark 1978, §IV).

Repair shares say where all of an item's removals end up. These inputs say instead what each
echelon does with the failed units that reach it, wherever they were removed.
"""

from collections.abc import Sequence
from typing import NamedTuple

from scenarios.fleet.items import Item, Repair, Triage
from scenarios.fleet.network import Network, label
from scenarios.tables.table import Row, Table
from scenarios.values import fields
from scenarios.values.durations import NO_TIME, Duration
from scenarios.values.errors import InputError, listing, suggestion

_RATES = ("bcm_rate", "bcm_to_parent", "scrap_rate")
_DETECTION = "false_removal_detection_"
FLOW_PREFIXES = (*(f"{name}_" for name in _RATES), _DETECTION)


class Handling(NamedTuple):
    """What one site does, in shares of the failed units that set out. A row of Table 4-1."""

    to_parent: float  # B^I
    past_parent: float  # B^D
    scrapped: float  # S
    repaired: float  # R


def handling_from(item: Item, echelons: Sequence[str]) -> list[Handling]:
    """Follow the units that are removed at the first of these echelons, up to the last.

    An echelon that does not work on the item passes it on. The depot is the highest one that
    does, and what is beyond its capability is scrapped there.
    """
    given = {label(repair.echelon): repair.triage for repair in item.repairs}
    triages = [given.get(echelon) for echelon in echelons]
    depot = max((step for step, triage in enumerate(triages) if triage), default=0)
    arriving = [1.0] + [0.0] * (len(echelons) - 1)
    rows = []
    for step, triage in enumerate(triages):
        triage = triage or Triage(bcm_rate=1)
        beyond = arriving[step] * triage.bcm_rate
        kept = arriving[step] - beyond
        scrapped, repaired = kept * triage.scrap_rate, kept * (1 - triage.scrap_rate)
        if step >= depot:
            rows.append(Handling(0.0, 0.0, scrapped + beyond, repaired))
            continue
        to_parent = beyond if step + 1 == depot else beyond * triage.bcm_to_parent
        arriving[step + 1] += to_parent
        arriving[depot] += beyond - to_parent
        rows.append(Handling(to_parent, beyond - to_parent, scrapped, repaired))
    return rows


def read_triages(row: Row, times: dict[str, Duration]) -> tuple[Repair, ...]:
    """The echelons that work on the item, or none if the row has no Material Flow rates.

    `times` are the row's durations, by column.
    """
    rates: dict[str, dict[str, float]] = {}
    for name in _RATES:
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


def read_detections(row: Row) -> tuple[tuple[str, float], ...]:
    return tuple(
        (column.removeprefix(_DETECTION), row.number(column, fields.share))
        for column in sorted(row.cells)
        if column.startswith(_DETECTION)
    )


def check_flow_column(column: str, where: str, network: Network) -> None:
    """Refuse a column that looks like one of this model's, but would have no effect."""
    if column.startswith("false_removal_rate_"):
        raise InputError(
            f"{where}: an item has one false_removal_rate, at all echelons. Give that, and let "
            f"the echelons differ in their {_DETECTION}<echelon>."
        )
    for prefix in FLOW_PREFIXES:
        if column.startswith(prefix) or f"{column}_" == prefix:
            echelon = column[len(prefix) :]
            problem = f"no site has the echelon '{echelon}'" if echelon else "name an echelon"
            choices = [prefix + name for name in network.echelons]
            raise InputError(f"{where}: {problem}. {suggestion(column, choices)}")


def unrated_notices(table: Table) -> list[str]:
    """Among rows with rates, a repair time alone looks like a repair, but is not one."""
    if not any(column.startswith(_RATES) for column in table.columns):
        return []
    names = [
        row.text("item")
        for row in table.rows
        if any(column.startswith("repair_time_") for column in row.cells)
        and not any(column.startswith((*_RATES, "repair_share_")) for column in row.cells)
    ]
    notice = (
        f"{table.source}: there is a repair time but no bcm_rate, scrap_rate or repair share for "
        f"{listing(names)}, so every unit washes out. Write a scrap_rate of 0 to have it repaired."
    )
    return [notice] if names else []
