"""Small seeded markets, heavy on the rules' corners, and often with something left out."""

from tests.model import random_deficiencies as deficiencies
from tests.model import random_load as load
from tests.model import random_trading as trading
from tests.model.sketch import LSES, RIPS, SUPPLIERS, Sketch

READINGS = {
    "shortfall_rounding": ("down", "nearest", "up"),
    "external_proration": ("monthly", "literal"),
    "interest_method": ("daily", "monthly_rate"),
    "rebate_trigger": ("area_short", "always"),
}
OPTIONAL = {
    "requirement": ("peak_load_mw", "coincident_load_mw", "derating_factor", "ucap_mw"),
    "auction_result": ("cleared_mw", "excess_mw", "held"),
    "scr_sale": ("sold",),
    "scr_status_change": ("reduction_kw",),
    "scr_metering": ("max_load_kw", "demand_kw"),
}
INPUTS = (*OPTIONAL, "lse_load", "district_forecast", "resource_rating", "interest_rate", "payment")
SUBJECTS = (
    ("lse_load", "load_shift"),
    ("lse_load",),
    ("load_shift",),
    ("award", "certification"),
    ("shortfall", "external_shortfall"),
    ("scr_sale",),
    ("payment", "procurement"),
)


def draw_settings(s):
    if s.own:
        s.add("setting", name="own", month="2012-05", value=" ".join(s.spelt([name]) for name in s.own))
    if s.chance(0.25):
        s.add("setting", name="rules", month="2012-05", value=1)
    if s.chance(0.15):
        s.add("setting", name="rules", month=s.month(), value=s.choice((1, 2, 2)))
    for name, values in READINGS.items():
        for _ in s.several(2):
            s.add("setting", name=name, month=s.month(), value=s.choice(values))


def leave_out(s):
    """One fact, one optional value, or the same in every row of a kind."""
    kind = s.choice([kind for kind in (*INPUTS, "requirement", "auction_result") if s.tables[kind]])
    rows = s.tables[kind]
    near = [row for row in rows if row.get("auction", "spot") == "spot"] or rows
    chosen = list(near) if s.chance(0.2) else [s.choice(near)]
    column = s.maybe(s.choice(OPTIONAL.get(kind, [""])))
    for row in chosen:
        if column:
            row[column] = ""
        else:
            rows.remove(row)


def draw_market(seed):
    """With nothing left out."""
    s = Sketch(seed)
    for name in (*LSES, *SUPPLIERS, *RIPS):
        s.add("participant", participant=name)
    draw_settings(s)
    totals = load.draw_loads(s)
    rough = load.draw_requirements(s, totals, load.draw_forecasts(s, totals))
    load.draw_ratings(s)
    trading.draw_results(s, rough)
    load.draw_shifts(s)
    load.draw_overlaps(s)
    trading.draw_trades(s)
    deficiencies.draw_findings(s)
    deficiencies.draw_external_findings(s)
    deficiencies.draw_scrs(s)
    deficiencies.draw_money(s)
    return s


def random_market(seed):
    """({kind: rows}, the months to settle)"""
    s = draw_market(seed)
    # The dice are put back, so that sales by zone change nothing else in a seed's market.
    dice = s.getstate()
    deficiencies.draw_zone_sales(s)
    s.setstate(dice)
    if s.chance(0.35):
        # With few lines, most inputs are ones that must not be asked for.
        for kinds in s.sample(SUBJECTS, s.randint(2, 5)):
            s.tables.update({kind: [] for kind in kinds})
        gaps = s.randint(1, 6)
    else:
        gaps = s.choice((0, 0, 0, 1, 2))
    for _ in range(gaps):
        leave_out(s)
    return {kind: rows for kind, rows in s.tables.items() if rows}, s.months
