"""What each column and setting means, in the words that a workbook shows beside it."""

_TIME = "Days, a number with a unit (36 h), or a distribution (lognormal(mean=30, cv=0.5))."

SETTINGS = {
    "format": "The version of this layout. Leave it at 1.",
    "name": "Shown at the top of each report.",
    "target": "The operational availability to meet, such as 0.9 or 90%. Optional.",
    "model.demand": (
        "What fails while a system is down: continue-when-down (its working parts), "
        "stop-when-down (nothing), or infinite-source (everything, as the formulas assume)."
    ),
    "model.cannibalization": "TRUE if parts are moved between the systems of a site.",
    "model.issue": "Who gets an arriving part: fifo, or smart (the system that lacks most of it).",
    "model.start": "Units that age start at equilibrium, or new.",
    "model.failures_during_installation": "TRUE if a unit can fail while it is being fitted.",
    "model.mctbf": "The system's mean calendar time between failures, if it is known.",
    "model.systems_needed": "Measures the share of time that this many systems are up.",
}

# A name that ends in <...> stands for one column for each such place.
COLUMNS = {
    "sites": {
        "name": "The site's name. The stock sheet has a column of this name.",
        "parent": "The site that it orders from. Blank for the top site only.",
        "count": "Identical copies under each copy of the parent. Blank is 1.",
        "ship_time": (
            "From the parent's shelf to this one. At the top site: the lead time of items that "
            f"give none. {_TIME}"
        ),
        "systems": "End items at each copy. For several types, write radar = 2, launcher = 4.",
        "echelon": "The name that the repair columns use for this site. Blank is its own name.",
        "repair_channels": "Units that can be in repair at once. Blank is no limit.",
        "operating_factor": "Multiplies the failure rates of its systems. Blank is 1.",
        "supplies": "FALSE if it only repairs, and orders pass it by.",
        "evacuation_time": "A system's trip to the parent, one way. Blank is the ship_time.",
        "fill_rate": "Top site only: a given share of orders filled at once, in place of stock.",
        "delay": "With fill_rate: the wait of an order that is not filled at once.",
        "bypass_time": "Ship time from the supplier's supplier, for items that it does not stock.",
        "expedited_ship_time": "The shorter ship time of an urgent order.",
        "expedite": "Which orders are urgent: unstocked, at-dispatch or en-route.",
        "lateral_time": "Ship time of a loan from another site under the same parent.",
        "distribution": "Which waiting customer gets an arriving unit: fifo or neediest.",
        "systems_needed": "Measures the share of time that this many of its systems are up.",
        "max_lines": "The most items that it can stock.",
        "max_weight": "The most weight that it can stock.",
        "float_systems": "Spare systems, lent while one waits for a part.",
        "float_time": "The time to exchange a system for a spare one.",
        "benches": "Its test benches, such as tester = 2, oven = 1.",
    },
    "items": {
        "item": "The part's identifier. Keep the column formatted as Text, or 00123 becomes 123.",
        "description": "Free text.",
        "price": "Of one unit.",
        "failures_per_year": (
            "Removals a year of one installed unit. Give this, mtbf_days, mtbf_hours or "
            "maintenance_factor."
        ),
        "mtbf_days": "Mean days between the removals of one installed unit.",
        "mtbf_hours": "Mean hours between the removals of one installed unit, at 24 a day.",
        "maintenance_factor": "Removals a year from 100 end items.",
        "quantity": "Units in one system. Blank is 1.",
        "required": "How many of these units must work. Blank is all.",
        "standby": "warm if all units can fail, cold if only the required ones run.",
        "repair_share_<echelon>": (
            "The share of all removals that this echelon repairs, such as 0.25 or 25%. What no "
            "echelon repairs is bought new."
        ),
        "repair_time_<echelon>": f"From removal until it is on this echelon's shelf. {_TIME}",
        "lead_time": f"To buy a new unit. Blank is the top site's ship_time. {_TIME}",
        "install_time": "To fit a spare that is at hand. A bare number is days: write 4 h.",
        "life": "The shape of the time to failure, such as weibull(shape=2). Blank is exponential.",
        "variance_to_mean": "Of demand in a period. Blank is 1, which is Poisson.",
        "rate_uncertainty": "The coefficient of variation of the true rate, such as 0.5.",
        "operating_fraction": "The share of the system's running time that it runs. Blank is 1.",
        "application": "Names each use, where one item has several rows.",
        "equipment": "The type of system that this row is for. Blank is all.",
        "next_higher_assembly": "The item that this is a part of. Blank if fitted to the system.",
        "replacement_share_<echelon>": "The share of failures for which the system travels there.",
        "found_at_<echelon>": "Of a part's failures, the share that sends its assembly there.",
        "minimum_stock_<site>": "The least that an optimizer may stock there.",
        "order_quantity_<site>": "The site orders this many at a time.",
        "repair_batch_<echelon>": "The shop repairs this many at a time.",
        "bench_time_<bench>": "The part of a repair that needs this test bench.",
        "bcm_rate_<echelon>": "In place of repair shares: the share of arrivals beyond it.",
        "bcm_to_parent_<echelon>": "Of those, the share sent to its parent and not to the depot.",
        "scrap_rate_<echelon>": "Of the units that it keeps, the share that is scrapped.",
        "wholesale_fill_rate": "This item's own value of the top site's fill_rate.",
        "wholesale_delay": "This item's own value of the top site's delay.",
        "cannibalize": "FALSE if it is never moved between systems.",
        "removal_time": "To take a unit out of a system, when it is cannibalized.",
        "removal_share": "The share of install_time that is done while waiting for the part.",
        "false_removal_rate": "Good units removed for each failure.",
        "false_removal_detection": "The share of those that the site finds to be good.",
        "false_removal_detection_<echelon>": "The same, where one echelon differs.",
        "retest_time": "Until a unit that is found good is back on the shelf.",
        "replace_at_age": "A unit that has run this long is replaced.",
        "preventive_install_time": "The install_time of such a replacement.",
        "replaced_at_overhaul": (
            "The share of its assembly's planned removals in which this part is replaced. Yes is "
            "1. Blank is 0."
        ),
        "redundancy_group": "Unlike items that stand in for each other share a name here.",
        "ambiguity_group": "Items whose failures cannot be told apart share a name here.",
        "capability_loss": "Below 1, a failure leaves the system up, with this share lost.",
        "weight": "Of one unit, for a site's max_weight.",
    },
    "stock": {
        "item": "As in the items sheet. An item with no row has no stock.",
        "<site>": "The stock level at each copy of this site. Blank is 0.",
    },
    "deployment": {
        "name": "A phase on the way to the full network.",
        "count": "The sites that have fewer copies in this phase, such as base = 2.",
        "systems": "The sites that have fewer systems in this phase, such as base = 6.",
        "until": "The day on which the phase ends.",
    },
    "usage": {
        "day": "From this day on, the systems run more or less.",
        "factor": "How many times as much as usual.",
        "sites": "Their names, with commas between. Blank is all.",
    },
    "dependencies": {
        "item": "The item that fails.",
        "other": "The item that may be removed with it.",
        "chance": "The chance of that.",
        "failed": "FALSE if the other unit is good, and is removed in error.",
    },
}


def entry_for(sheet: str, column: str) -> str | None:
    """The name under which `COLUMNS` describes this column."""
    if column in COLUMNS[sheet]:
        return column
    for name in COLUMNS[sheet]:
        if "<" in name and column.startswith(name.partition("<")[0]):
            return name
    return None
