"""Parts whose failure decides where their assembly is repaired (Kaplan and Orr, §1.2).

`found_at_<echelon>` is the share of a part's failures, in one assembly, that this echelon's repairs
of the assembly find. What the shares leave of 1 is found wherever the assembly is repaired.
"""

from collections.abc import Iterator, Sequence

from scenarios.fleet.records.items import Item
from scenarios.values.errors import InputError, listing
from scenarios.values.names import label

PREFIX = "found_at_"
# Shares typed to four figures may add up to a hair more than 1.
ROUNDING = 1e-3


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
        if needed > max(assembly.failures_per_year, sum(rates)) * (1 + ROUNDING):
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
