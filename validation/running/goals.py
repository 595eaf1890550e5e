"""Which goals of `optimize` and `tune` go together."""

from collections.abc import Mapping

from scenarios import InputError

_REASONS = {
    "--budget": "--budget is the cost of a whole new list, and --spend is money on top of the "
    "stock that you keep",
    "--curve": "the purchase list of --spend is itself the curve from today's stock",
}


def refuse_beside_a_decision(spend: float | None, others: Mapping[str, object]) -> None:
    """`others` are the values of the flags that mean nothing beside --spend or --redistribute."""
    own = "--redistribute" if spend is None else "--spend"
    for flag, value in others.items():
        if value is not None:
            reason = f": {_REASONS[flag]}" if flag in _REASONS else ""
            raise InputError(f"{flag} does not go with {own}{reason}; drop one of them.")
