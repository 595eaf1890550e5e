"""The fields that every stored digest was made from, by record. Never add to them.

Any other field enters a record's `repr`, and so a digest, only where it is not at its default.
"""

_NAMES = {
    "Triage": ("bcm_rate bcm_to_parent scrap_rate"),
    "Repair": ("echelon share time triage"),
    "Fitting": ("equipment quantity required failures_per_year operating_fraction"),
    "Item": (
        "item price failures_per_year repairs lead_time install_time quantity required standby "
        "life description replacement_shares minimum_stock operating_fraction is_lru fittings "
        "assemblies wholesale_fill_rate wholesale_delay cannibalize removal_time redundancy_group "
        "false_removal_rate false_removal_detection detections retest_time variance_to_mean "
        "rate_uncertainty replace_at_age preventive_install_time removal_share ambiguity_group "
        "order_quantities repair_batches bench_times capability_loss weight replaced_at_overhaul "
        "found_at"
    ),
    "Site": (
        "name parent count ship_time systems echelon repair_channels evacuation_time fill_rate "
        "delay supplies operating_factor equipment bypass_time expedited_ship_time expedite "
        "lateral_time distribution systems_needed max_lines max_weight float_systems float_time "
        "benches"
    ),
    "Model": (
        "demand cannibalization issue start failures_during_installation mctbf systems_needed"
    ),
    "Stockage": ("demands_per_year days_of_supply"),
    "Phase": ("name count systems until"),
    "Usage": ("day factor sites"),
    "Sorties": ("length every"),
    "Dependency": ("item other chance failed"),
    "Figures": ("washout labor_hours manual_pages new repetitions piece_parts piece_part_price"),
    "Rules": ("policies promote_modules wholesale"),
    "Costs": (
        "life_years discount_rate requisition holding_rate bin item_introduction item_maintenance "
        "manual_page"
    ),
    "Echelon": ("working_hours labor_rate transport_rate"),
    "Resource": ("name lowest_echelon common_from utilization"),
    "Equipment": (
        "name lowest_echelon common_from utilization price installation maintenance_rate life_years"
    ),
    "Skill": ("name lowest_echelon common_from utilization salary training tenure_years"),
    "Part": ("name price life part_required"),
    "Depot": ("name repair_times"),
    "Center": ("name transit_from"),
    "Customer": ("name center transit_time parts part_required"),
    "Budget": ("wholesale retail total"),
    "Problem": (
        "name periods period scenarios worst_case_weight timing budget parts depots centers "
        "customers"
    ),
}
FIRST_FIELDS = {record: frozenset(names.split()) for record, names in _NAMES.items()}
