"""The fields of an item, each with the declaration of its columns in a parts list."""

from typing import Annotated, Literal

from scenarios.values import fields
from scenarios.values.declarations import (
    A_TIME,
    DAYS,
    FLEET_RATE,
    HOURS,
    IDENTIFIER,
    NAME,
    NUMBER,
    PIECES,
    PRICE,
    RATE,
    SHAPE,
    SHARE,
    SHARE_OR_FLAG,
    TEXT,
    TIME,
    WHOLE,
    WORD,
    Column,
)
from scenarios.values.durations import (
    NO_TIME,
    Exponential,
)
from scenarios.values.fields import (
    Amount,
    AtLeastOne,
    Count,
    Dispersion,
    Flag,
    Life,
    Name,
    PositiveDays,
    Record,
    Share,
    ShareOrFlag,
    Time,
    Uncertainty,
    choice,
)


class Triage(Record):
    """What an echelon does with the failed units that reach it (Clark 1978, §IV)."""

    bcm_rate: Share = 0.0  # b: the share that is beyond its capability
    bcm_to_parent: Share = 1.0  # rho: of those, the share sent to the parent and not the depot
    scrap_rate: Share = 0.0  # s: of the others, the share that is scrapped


class Repair(Record):
    """The share of all removals that an echelon repairs (P), and its turnaround (TAT).

    With a `triage` at any echelon, the shares are 0 and follow from the triages instead.
    """

    echelon: Name
    share: Share
    time: Time = NO_TIME
    triage: Triage | None = None


class Fitting(Record):
    """How an item is fitted to one type of system."""

    equipment: Name
    quantity: AtLeastOne
    required: AtLeastOne | None
    failures_per_year: Amount
    operating_fraction: Share


class ItemFields(Record):
    """`Item` adds the checks between fields, and what follows from them."""

    item: Annotated[
        Name,
        Column(
            IDENTIFIER,
            "The part's identifier. Keep the column formatted as Text, or 00123 becomes 123.",
            more="Letter case counts.",
        ),
        Column(
            TEXT,
            "Names each use, where one item has several rows.",
            name="application",
            is_combined=True,
        ),
    ]
    price: Annotated[Amount, Column(PRICE, "Of one unit.", meaning="The price of one unit.")]
    failures_per_year: Annotated[
        Amount,
        Column(
            RATE,
            "Removals a year of one installed unit. Give this, mtbf_days, mtbf_hours or "
            "maintenance_factor.",
            check=fields.amount,
            is_combined=True,
        ),
        Column(
            DAYS,
            "Mean days between the removals of one installed unit.",
            name="mtbf_days",
            check=fields.positive,
            is_combined=True,
        ),
        Column(
            HOURS,
            "Mean operating hours between the removals of one installed unit.",
            name="mtbf_hours",
            more="Systems run their site's operating_hours, or else all 8,760 hours of a year.",
            check=fields.positive,
            is_combined=True,
        ),
        Column(
            NUMBER,
            "The mean count, such as of landings, between the removals of one installed unit.",
            name="mtbf_<counter>",
            more="Each site that has the item gives the counter in its per_year.",
            check=fields.positive,
            is_combined=True,
        ),
        Column(
            FLEET_RATE,
            "Removals a year from 100 end items.",
            name="maintenance_factor",
            more="It is divided by 100, and by the units that run.",
            check=fields.amount,
            is_combined=True,
        ),
    ]
    repairs: Annotated[
        tuple[Repair, ...],
        Column(
            SHARE,
            "The share of all removals that this echelon repairs, such as 0.25 or 25%. What no "
            "echelon repairs is bought new.",
            name="repair_share_<echelon>",
            blank="0",
            check=fields.share,
            is_combined=True,
        ),
        Column(
            TIME,
            f"From removal until it is on this echelon's shelf. {A_TIME}",
            name="repair_time_<echelon>",
            more="A share with no time takes 0 days, with a warning.",
            doubted_from=480,
            is_combined=True,
        ),
        Column(
            SHARE,
            "In place of repair shares: the share of arrivals beyond it.",
            name="bcm_rate_<echelon>",
            blank="0",
            more="That is, beyond its capability (Clark 1978, §IV).",
            check=fields.share,
            is_strict=True,
            is_combined=True,
        ),
        Column(
            SHARE,
            "Of those, the share sent to its parent and not to the depot.",
            name="bcm_to_parent_<echelon>",
            blank="1",
            check=fields.share,
            is_strict=True,
            is_combined=True,
        ),
        Column(
            SHARE,
            "Of the units that it keeps, the share that is scrapped.",
            name="scrap_rate_<echelon>",
            blank="0",
            check=fields.share,
            is_strict=True,
            is_combined=True,
        ),
    ] = ()
    lead_time: Annotated[
        Time | None,
        Column(
            TIME,
            f"To buy a new unit. Blank is the top site's ship_time. {A_TIME}",
            blank="the top site's ship_time",
            meaning="The time to buy a new unit.",
            doubted_from=2000,
        ),
    ] = None
    install_time: Annotated[
        Time,
        Column(
            TIME,
            "To fit a spare that is at hand. A bare number is days: write 4 h.",
            meaning="The time to fit a spare that is at hand.",
            doubted_from=1,
        ),
    ] = NO_TIME
    quantity: Annotated[
        AtLeastOne,
        Column(
            PIECES,
            "Units in one system. Blank is 1.",
            meaning="Units installed in one system, or in one assembly.",
        ),
    ] = 1
    required: Annotated[
        AtLeastOne | None,
        Column(
            PIECES,
            "How many of these units must work. Blank is all.",
            blank="all of the quantity",
            meaning="Installed units that must work; the others are redundant.",
        ),
    ] = None
    standby: Annotated[
        Literal["warm", "cold"],
        choice("warm", "cold"),
        Column(WORD, "warm if all units can fail, cold if only the required ones run."),
    ] = "warm"
    life: Annotated[
        Life,
        Column(
            SHAPE,
            "The shape of the time to failure, such as weibull(shape=2). Blank is exponential.",
            blank="exponential",
            more="The rate sets its mean.",
        ),
    ] = Exponential(1.0)
    description: Annotated[str, Column(TEXT, "Free text.")] = ""
    replacement_shares: Annotated[
        tuple[tuple[Name, Share], ...],
        Column(
            SHARE,
            "The share of failures for which the system travels there.",
            name="replacement_share_<echelon>",
            blank="0",
            check=fields.share,
            neutral=0,
        ),
    ] = ()
    minimum_stock: Annotated[
        tuple[tuple[Name, Count], ...],
        Column(
            WHOLE,
            "The least that an optimizer may stock there.",
            name="minimum_stock_<site>",
            blank="0",
            check=fields.count,
        ),
    ] = ()
    operating_fraction: Annotated[
        Share,
        Column(
            SHARE,
            "The share of the system's running time that it runs. Blank is 1.",
            more="It multiplies the rate.",
        ),
    ] = 1.0
    is_lru: Flag = True
    fittings: Annotated[
        tuple[Fitting, ...],
        Column(
            TEXT,
            "The type of system that this row is for. Blank is all.",
            name="equipment",
            blank="all types",
            is_combined=True,
        ),
    ] = ()
    assemblies: Annotated[
        tuple[tuple[Name, Amount], ...],
        Column(
            NAME,
            "The item that this is a part of. Blank if fitted to the system.",
            name="next_higher_assembly",
            is_combined=True,
        ),
    ] = ()
    wholesale_fill_rate: Annotated[
        Share | None,
        Column(
            SHARE,
            "This item's own value of the top site's fill_rate.",
            blank="that of the top site",
        ),
    ] = None
    wholesale_delay: Annotated[
        Time | None,
        Column(
            TIME,
            "This item's own value of the top site's delay.",
            blank="that of the top site",
            doubted_from=2000,
        ),
    ] = None
    cannibalize: Annotated[Flag, Column(WORD, "FALSE if it is never moved between systems.")] = True
    removal_time: Annotated[
        Time,
        Column(TIME, "To take a unit out of a system, when it is cannibalized.", doubted_from=1),
    ] = NO_TIME
    redundancy_group: Annotated[
        Name | None, Column(TEXT, "Unlike items that stand in for each other share a name here.")
    ] = None
    false_removal_rate: Annotated[Amount, Column(SHARE, "Good units removed for each failure.")] = (
        0.0
    )
    false_removal_detection: Annotated[
        Share, Column(SHARE, "The share of those that the site finds to be good.")
    ] = 0.0
    detections: Annotated[
        tuple[tuple[Name, Share], ...],
        Column(
            SHARE,
            "The same, where one echelon differs.",
            name="false_removal_detection_<echelon>",
            blank="the false_removal_detection",
            check=fields.share,
            is_strict=True,
        ),
    ] = ()
    retest_time: Annotated[
        Time, Column(TIME, "Until a unit that is found good is back on the shelf.", doubted_from=48)
    ] = NO_TIME
    variance_to_mean: Annotated[
        Dispersion,
        Column(
            NUMBER,
            "Of demand in a period. Blank is 1, which is Poisson.",
            meaning="The variance of demand in a period, over its mean.",
        ),
    ] = 1.0
    bursts: Annotated[
        fields.Bursts,
        Column(
            WORD,
            "one-job if a burst of demand is for one system, across-systems if it strikes many.",
            blank="one-job if the variance_to_mean comes from records, or else across-systems",
            more="`bursts` in `[model]` goes before it.",
        ),
    ] = None
    rate_uncertainty: Annotated[
        Uncertainty, Column(SHAPE, "The coefficient of variation of the true rate, such as 0.5.")
    ] = None
    replace_at_age: Annotated[
        PositiveDays | None,
        Column(
            TIME,
            "A unit that has run this long is replaced.",
            more="An age in hours, such as 2000 h, counts operating hours. One in days or longer "
            "is calendar time at the planned programme.",
        ),
    ] = None
    preventive_install_time: Annotated[
        Time | None,
        Column(
            TIME,
            "The install_time of such a replacement.",
            blank="the install_time",
            doubted_from=1,
        ),
    ] = None
    removal_share: Annotated[
        Share, Column(SHARE, "The share of install_time that is done while waiting for the part.")
    ] = 0.0
    ambiguity_group: Annotated[
        Name | None, Column(TEXT, "Items whose failures cannot be told apart share a name here.")
    ] = None
    order_quantities: Annotated[
        tuple[tuple[Name, AtLeastOne], ...],
        Column(
            WHOLE,
            "The site orders this many at a time.",
            name="order_quantity_<site>",
            blank="1",
            check=fields.at_least_one,
            neutral=1,
        ),
    ] = ()
    repair_batches: Annotated[
        tuple[tuple[Name, AtLeastOne], ...],
        Column(
            WHOLE,
            "The shop repairs this many at a time.",
            name="repair_batch_<echelon>",
            blank="1",
            check=fields.at_least_one,
            neutral=1,
        ),
    ] = ()
    bench_times: Annotated[
        tuple[tuple[Name, Time], ...],
        Column(
            TIME,
            "The part of a repair that needs this test bench.",
            name="bench_time_<bench>",
            doubted_from=8,
        ),
    ] = ()
    capability_loss: Annotated[
        Share, Column(SHARE, "Below 1, a failure leaves the system up, with this share lost.")
    ] = 1.0
    weight: Annotated[
        Amount,
        Column(NUMBER, "Of one unit, for a site's max_weight.", meaning="The weight of one unit."),
    ] = 0.0
    replaced_at_overhaul: Annotated[
        ShareOrFlag,
        Column(
            SHARE_OR_FLAG,
            "The share of its assembly's planned removals in which this part is replaced. Yes "
            "is 1. Blank is 0.",
            more="The assembly is its next_higher_assembly, whose replace_at_age plans them.",
        ),
    ] = 0.0
    # By assembly and repairing echelon.
    found_at: Annotated[
        tuple[tuple[Name, Name, Share], ...],
        Column(
            SHARE,
            "Of a part's failures, the share that sends its assembly there.",
            name="found_at_<echelon>",
            more="The assembly's repair_share there must hold them. The other failures are found "
            "wherever the assembly is repaired.",
            check=fields.share,
            is_combined=True,
        ),
    ] = ()
    group: Annotated[str, Column(TEXT, "Free text, by which overrides and studies name items.")] = (
        ""
    )
    maximum_stock: Annotated[
        tuple[tuple[Name, Count], ...],
        Column(
            WHOLE,
            "The most that an optimizer may stock there.",
            name="maximum_stock_<site>",
            blank="no limit",
            check=fields.count,
        ),
    ] = ()
    repair_costs: Annotated[
        tuple[tuple[Name, Amount], ...],
        Column(
            PRICE,
            "The cost of one repair at this echelon.",
            name="repair_cost_<echelon>",
            blank="not priced",
            check=fields.amount,
        ),
    ] = ()
    # What the rate counts, if not the calendar. It is then the rate at 8,760 of these a year.
    counter: str = ""
    age_in_hours: bool = False
    # The repair times of echelons whose share is 0, for an override that gives them one.
    idle_times: tuple[tuple[Name, Time], ...] = ()
