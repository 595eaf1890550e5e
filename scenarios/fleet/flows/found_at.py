"""Parts whose failure decides where their assembly is repaired (Kaplan and Orr, §1.2).

`found_at_<echelon>` is the share of a part's failures, in one assembly, that this echelon's repairs
of the assembly find. What the shares leave of 1 is found wherever the assembly is repaired.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from scenarios.fleet.items import Item
from scenarios.fleet.network import label
from scenarios.tables.table import Row
from scenarios.values import fields
from scenarios.values.errors import InputError, listing

PREFIX = "found_at_"
# Shares typed to four figures may add up to a hair more than 1.
_ROUNDING = 1e-3


def read_found_at(uses: Sequence[tuple[Row, Item]]) -> tuple[tuple[str, str, float], ...]:
    """Each assembly, echelon and share. Several rows in one assembly count by their failures."""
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
        if (total := sum(shares.values())) > 1 + _ROUNDING:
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


def cells_of(item: Item, assembly: str) -> dict[str, float]:
    """The item's `found_at_` cells, on its row for this assembly."""
    return {PREFIX + at: share for name, at, share in item.found_at if name == assembly}


def likelihoods(assembly: Item, parts: Sequence[Item]) -> dict[str, list[float]]:
    """By repairing echelon and part: how many times likelier a repair there is to need the part
    than the assembly's repairs as a whole. Empty if no part is tied to an echelon."""
    shares = [
        {at: share for name, at, share in part.found_at if name == assembly.item} for part in parts
    ]
    if not any(shares):
        return {}
    repaired = {label(each.echelon): each.share for each in assembly.repairs if each.share}
    for part, own in zip(parts, shares, strict=True):
        for echelon in sorted(own.keys() - repaired.keys()):
            raise InputError(
                f"item '{part.item}', column '{PREFIX}{echelon}': '{assembly.item}' has no "
                f"repair_share_{echelon}, so it is never opened there; give it one, or clear this."
            )
    rates = [dict(part.assemblies)[assembly.item] for part in parts]
    found = {}
    for echelon, share in repaired.items():
        scale = sum(repaired.values()) / share
        times = [max(0.0, 1 - sum(own.values())) + own.get(echelon, 0.0) * scale for own in shares]
        needed = sum(each * rate for each, rate in zip(times, rates, strict=True))
        if needed > max(assembly.failures_per_year, sum(rates)) * (1 + _ROUNDING):
            raise InputError(
                f"item '{assembly.item}', column 'repair_share_{echelon}': {share:g} is too few "
                f"repairs for the failed parts that are found at '{echelon}'; raise it, or lower "
                f"the parts' {PREFIX}{echelon}."
            )
        found[echelon] = times
    return found


def lost_parts(items: Sequence[Item], where: str) -> Iterator[str]:
    """A warning for the mark of a design from version 0.1, which had no `found_at_` to write."""
    shared = {item.item for item in items if sum(each.share > 0 for each in item.repairs) > 1}
    lost = [
        item.item
        for item in items
        if any(name in shared and not rate for name, rate in item.assemblies)
    ]
    if lost:
        yield (
            f"{where}: no repair ever draws {listing(lost)} from stock, since the rate in an "
            "assembly that several echelons repair is 0. If 'simlog lora' 0.1 wrote this design, "
            "it left that demand out, and any other stock list for it will deliver far less than "
            "it promises. Run 'simlog lora --out' again."
        )
