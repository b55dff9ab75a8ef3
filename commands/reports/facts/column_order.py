"""The order of a kind's columns in `facts` and `history`, which programs may read by position."""

from ledger.kinds import Kind

# The kinds as first released. This never changes: a column added to one goes after all that was released.
_RELEASED = {
    "participant": "participant name",
    "requirement": (
        "period area month peak_load_mw coincident_load_mw requirement_pct "
        "derating_factor exchange_mw ucap_mw price_factor"
    ),
    "district_forecast": "year district adjusted_load_mw growth_pct substituted_mw",
    "resource_rating": "period resource supplier month zone icap_mw adjusted_icap_mw ucap_mw",
    "lse_load": "month lse district zone load_mw",
    "load_shift": "id effective reported district zone from_lse to_lse load_mw",
    "certification": "id month seller buyer location ucap_mw resource",
    "auction_result": "month auction area price cleared_mw excess_mw held",
    "award": "month auction participant side location resource id ucap_mw",
    "procurement": "id month supplier location ucap_mw price start price_cap",
    "shortfall": (
        "id supplier resource location first_month last_month mw basis derating_factor covered_mw found"
    ),
    "external_shortfall": "id supplier location mw first_month last_month last_delivery next_delivery",
    "suspension": "id supplier suspended reinstated reason",
    "scr_enrollment": "period scr month rip zone acl_kw provisional incremental_kw ucap_factor",
    "scr_sale": "month scr id icap_kw sold",
    "scr_verification": "period scr verified_acl_kw",
    "scr_status_change": "id scr start end reduction_kw reported",
    "scr_metering": "month scr max_load_kw demand_kw",
    "scr_performance": "rip zone hour scr reduction_kw",
    "scr_deadline": "period data rip passed",
    "payment": "id date participant month location amount",
    "rebate_payment": "id month location paid",
    "interest_rate": "quarter annual_pct",
    "adjustment": "id month participant amount reason charge",
    "offer": "id month supplier location resource ucap_mw price",
    "demand_curve": "area first_month last_month max_price reference_price zero_crossing_pct",
    "interim_service": "supplier resource first_month last_month preexisting_mw",
    "shift_factor": "year area neighbor to_neighbor from_rest_of_state",
    "locational_export": "month resource area neighbor supplier notice_mw cris_mw dmnc_mw",
    "peaking_plant": (
        "review area gross_cost capacity_mw summer_mw winter_mw level_of_excess_pct "
        "zero_crossing_pct ancillary_adder"
    ),
    "cost_index": "review component area series weight_pct",
    "index_value": "series calendar_year quarter month published final value",
    "plant_operation": (
        "review area zone heat_rate primary_fuel primary_adder backup_fuel backup_adder "
        "real_time_premium_pct variable_cost start_cost co2_rate nox_rate so2_rate "
        "max_hours"
    ),
    "excess_adjustment": "review zone month_number days hour_of_day factor",
    "fuel_price": "fuel date price_per_mmbtu",
    "allowance_price": "emission date price_per_ton",
    "injection_charge": "date charge_per_mwh",
    "net_revenue": "year area net_energy posted_offset inputs_hash",
    "available_capacity": "month area available_mw derating_factor",
    "capacity_change": "resource month change zone summer_mw winter_mw",
    "review_milestone": "year milestone done",
    "setting": "name month value",
}


def added_columns(kind: Kind) -> list[str]:
    released = _RELEASED[kind.name].split() if kind.name in _RELEASED else kind.names
    return [name for name in kind.names if name not in released]
