"""The 1,000 MW market of the check cases. Its prices are $4 (NYCA), $6 (G-J), $20 (NYC) and $10 (LI).

One MW of load costs $16,820 a month in zone J, $6,320 in G, $10,300 in K and $4,600 in C.
"""

from tests.desk import CASES

HEADS = {
    "adjustment": "id,month,participant,amount,reason",
    "auction_result": "month,auction,area,price,cleared_mw,held,buyer_price",
    "award": "month,auction,participant,side,location,resource,ucap_mw",
    "certification": "id,month,seller,buyer,location,ucap_mw,resource,certified",
    "district_forecast": "year,district,adjusted_load_mw,growth_pct",
    "external_shortfall": "id,supplier,location,mw,first_month,last_month,last_delivery",
    "interest_rate": "quarter,annual_pct",
    "load_shift": "id,effective,reported,district,zone,from_lse,to_lse,load_mw",
    "lse_load": "month,lse,district,zone,load_mw,filed",
    "payment": "id,date,participant,month,location,amount",
    "procurement": "id,month,supplier,location,ucap_mw,price",
    "rebate_payment": "id,month,location,paid,principal,interest",
    "requirement": "period,area,peak_load_mw,requirement_pct,derating_factor,ucap_mw,price_factor",
    "resource_rating": "period,resource,supplier,zone,icap_mw,ucap_mw,udr",
    "scr_deadline": "period,passed",
    "scr_enrollment": "period,scr,rip,zone,acl_kw,provisional,ucap_factor",
    "scr_metering": "month,scr,max_load_kw",
    "scr_sale": "month,scr,icap_kw",
    "setting": "name,month,value",
    "shortfall": "id,supplier,resource,location,first_month,mw,covered_mw,found",
}


def tables(**rows):
    """Rows are parted by semicolons, and may leave off their last cells."""

    def table(head, given):
        return "\n".join(
            [head, *(r.strip() + "," * (head.count(",") - r.count(",")) for r in given.split(";"))]
        )

    return {kind: table(HEADS[kind], given) for kind, given in rows.items()}


def load(desk, case, **rows):
    for step in sorted((CASES / "checks" / case).iterdir()):
        desk.run("import --correct --reason test", step)
    if rows:
        desk.record(**tables(**rows))
    return desk


def findings(desk, months="2021-06"):
    """By id. The exit status must be 1 just where there is an error."""
    result = desk.call(f"check {months} --format csv")
    assert result.status == any(row["severity"] == "error" for row in result.rows), result.err
    return {row["id"]: row for row in result.rows}


def alarms(desk, months="2021-06"):
    return [name for name, row in findings(desk, months).items() if row["severity"] != "note"]
