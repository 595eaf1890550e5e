"""The inputs of the Material Flow model, and where they send a failed unit (Clark 1978, §IV).

Repair shares say where all of an item's removals end up. These inputs say instead what each
echelon does with the failed units that reach it, wherever they were removed.
"""

from collections.abc import Sequence
from typing import NamedTuple

from scenarios.fleet.records.item_fields import Triage
from scenarios.fleet.records.items import Item
from scenarios.values.names import label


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
