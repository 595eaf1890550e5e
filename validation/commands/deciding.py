"""The flags by which `optimize` and `tune` start from the stock that is owned."""

from typing import Annotated

from typer import Option

from validation.commands.spellings import read_money

Spend = Annotated[
    float | None,
    Option(
        "--spend",
        metavar="B",
        parser=read_money,
        help="Keep the stock, and list what to buy for at most this much more, such as 2M.",
    ),
]
Redistribute = Annotated[
    bool,
    Option("--redistribute", help="List moves of stock between sites. Alone, it buys nothing."),
]
