"""The orders that users see columns in. One that is not listed here follows those that are."""

from scenarios.values.declarations import Column

# In a workbook and in the manual: what most users need comes first.
SITES_SHOWN = (
    "name parent count ship_time systems echelon repair_channels operating_hours "
    "max_operating_hours per_year target target_fill_rate target_wait operating_factor supplies "
    "evacuation_time fill_rate delay bypass_time expedited_ship_time expedite lateral_time "
    "distribution systems_needed max_lines max_weight float_systems float_time benches"
)
ITEMS_SHOWN = (
    "item site description group price failures_per_year mtbf_days mtbf_hours mtbf_<counter> "
    "maintenance_factor quantity "
    "required standby repair_share_<echelon> repair_time_<echelon> repair_cost_<echelon> "
    "lead_time install_time life "
    "variance_to_mean bursts rate_uncertainty operating_fraction application equipment "
    "next_higher_assembly replacement_share_<echelon> found_at_<echelon> minimum_stock_<site> "
    "maximum_stock_<site> "
    "order_quantity_<site> repair_batch_<echelon> bench_time_<bench> bcm_rate_<echelon> "
    "bcm_to_parent_<echelon> scrap_rate_<echelon> wholesale_fill_rate wholesale_delay cannibalize "
    "removal_time removal_share false_removal_rate false_removal_detection "
    "false_removal_detection_<echelon> retest_time replace_at_age preventive_install_time "
    "replaced_at_overhaul redundancy_group ambiguity_group capability_loss weight"
)
# Where a message or `setting_names` offers the choices: words, numbers, times, then families.
ITEMS_OFFERED = (
    "item description standby cannibalize redundancy_group ambiguity_group application equipment "
    "next_higher_assembly price quantity required wholesale_fill_rate operating_fraction "
    "false_removal_rate false_removal_detection variance_to_mean removal_share capability_loss "
    "weight replaced_at_overhaul lead_time install_time removal_time wholesale_delay retest_time "
    "replace_at_age preventive_install_time life rate_uncertainty failures_per_year mtbf_days "
    "mtbf_hours maintenance_factor repair_share_<echelon> repair_time_<echelon> "
    "replacement_share_<echelon> repair_batch_<echelon> found_at_<echelon> bcm_rate_<echelon> "
    "bcm_to_parent_<echelon> scrap_rate_<echelon> false_removal_detection_<echelon> "
    "minimum_stock_<site> order_quantity_<site>"
)


def in_order(columns: dict[str, Column], order: str) -> dict[str, Column]:
    first = {name: columns[name] for name in order.split()}
    return first | columns
