"""An invented retailer, whose figures can be worked on paper.

NYCA clears 33,000 MW for a peak of 30,000 at $4, so a kW of load costs 1.1 x $4 = $4.40 a month.
"""

HEADER = "account,district,year,start,lse,zone,tag_kw,end\n"
MARKET = {
    "participant": "participant\nACME\nHYDRO",
    "setting": "name,month,value\nown,1990-01,ACME",
    "requirement": """
        period,area,peak_load_mw,requirement_pct,ucap_mw
        2026-summer,NYCA,30000,124.5,33000
        2026-winter,NYCA,30000,124.5,33000
    """,
    "auction_result": """
        month,auction,area,price,excess_mw
        2026-summer,spot,NYCA,4,0
        2026-winter,spot,NYCA,4,0
    """,
}
# In June: 01 for all 30 days, 02 from the 16th (15 days), and 03 through the 10th (10 days).
ACCOUNTS = (
    HEADER + "01,NIMO,2026,,ACME,C,1000,\n"
    "02,NIMO,2026,2026-06-16,ACME,C,400,\n"
    "03,NIMO,2026,2025-01-01,ACME,C,300,2026-06-10\n"
)


def retailer(desk, **more):
    desk.record(**(MARKET | {"customer": ACCOUNTS} | more))
    return desk


def findings(desk, month, name):
    rows = desk.call(f"check {month} --format csv").rows
    return [row for row in rows if row["id"].startswith(name)]
