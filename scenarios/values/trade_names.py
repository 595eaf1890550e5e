"""What the trade, and its stores and maintenance systems, call our columns."""

import re

# The spellings of each name, the surest first. Spaces and marks between their words do not count.
_OF_PARTS = {
    "item": (
        "part_number part_no part_num pn p_n part_id part_code part_ref item_number item_no "
        "item_num item_id item_code item_ref item_ref_no material material_number material_no "
        "matnr materialnummer nsn niin stock_number stock_no stock_code sku product_number "
        "product_id product_code article article_number article_no artikel artikelnummer "
        "teilenummer component_id component_number pn_off part_off removed_part part component "
        "comp lru spare_part product"
    ),
    "description": (
        "desc part_description item_description material_description nomenclature part_name "
        "item_name product_name name maktx bezeichnung"
    ),
    "price": (
        "unit_price unit_cost cost cost_each price_each part_cost part_price item_cost item_price "
        "purchase_price standard_cost std_cost standard_price moving_price avg_cost last_cost "
        "replacement_cost list_price preis"
    ),
    "quantity": (
        "qpa qpei qty_per_system quantity_per_system qty_per_assembly quantity_per_assembly "
        "per_assembly_qty qty_per_aircraft qty_per_vehicle qty_per qty_installed installed_qty "
        "installed_quantity units_per_system qty"
    ),
    "lead_time": (
        "plt procurement_lead_time purchase_lead_time supplier_lead_time replenishment_lead_time "
        "order_lead_time lt delivery_time planned_delivery_time planned_deliv_time plifz lieferzeit"
    ),
    "repair_time": "tat rtat turnaround turnaround_time",
    "next_higher_assembly": (
        "nha parent assembly parent_part parent_item parent_part_number parent_pn parent_id "
        "product_assembly_id next_higher_assy"
    ),
    "level": "bom_level indenture indenture_level indent explosion_level lvl",
    "install_time": (
        "mttr time_to_repair installation_time replacement_time time_to_replace fit_time"
    ),
    "operating_fraction": "duty_cycle",
    "variance_to_mean": "vmr",
}
# These mean nothing in a parts list until they have a unit, or belong to another table.
_OF_OTHERS = {
    "mtbf": "mtbur mtbr mttf mtbd time_between_failures time_between_removals",
    "failure_rate": "removal_rate failures removals fail_rate lambda fpmh",
    "demand": "usage consumption issues demand_rate",
    "site": (
        "base plant werks werk location loc store storeroom store_loc warehouse station "
        "site_id site_name location_id location_name site_code storage_location sloc lgort lagerort"
    ),
    "on_hand": (
        "qty_on_hand quantity_on_hand on_hand_qty on_hand_quantity stock_on_hand soh qoh stock "
        "in_stock qty_in_stock quantity_in_stock stock_qty stock_quantity stock_level "
        "current_stock current_balance cur_bal balance unrestricted labst serviceable spares "
        "qty_oh inventory bestand"
    ),
    "date": (
        "removal_date removed_on date_removed removed removed_at failure_date date_of_failure "
        "failed_on issue_date date_time timestamp event_date transaction_date trans_date "
        "posting_date report_date time datum"
    ),
    "system": (
        "tail tail_number tail_no aircraft registration reg ac machine machine_id asset asset_num "
        "asset_id asset_number vehicle vehicle_id hull equipment_id equipment_number system_id"
    ),
    "event": (
        "event_type movement_type mvt bwart transaction_type trans_type issue_type action "
        "action_type action_taken"
    ),
    "condition": "condition_code cond serviceability stock_type stock_status",
}


def _squeezed(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.lower().replace("#", "no"))


def _ranked(names: dict[str, str]) -> dict[str, tuple[str, int]]:
    return {
        _squeezed(spelling): (ours, rank)
        for ours, spellings in names.items()
        for rank, spelling in enumerate([ours, *spellings.split()])
    }


_PARTS = _ranked(_OF_PARTS)
_ALL = _ranked(_OF_OTHERS) | _PARTS


def parts_column(name: str) -> str | None:
    """The column of a parts list that this is a name for."""
    return _PARTS.get(_squeezed(name), (None,))[0]


def trade_name(name: str) -> tuple[str, int] | None:
    """What this is a name for in any table, and its rank among such names, from 0."""
    return _ALL.get(_squeezed(name))
