"""Invented facts with round figures, so that the expected values can be worked out on paper."""

from ledger.calendar import months_from

# UCAP requirements: NYCA 1080, G-J 405, NYC 288, LI 90. Prices are divided by 0.9.
CURVES = """
    area,first_month,last_month,max_price,reference_price,zero_crossing_pct
    NYCA,2021-05,2022-04,13.5,9,110
    G-J,2021-05,2022-04,18,10.8,120
    NYC,2021-05,2022-04,27,18,125
    LI,2021-05,2022-04,18,9,120
"""
CURVE = "area,first_month,last_month,max_price,reference_price,zero_crossing_pct\n"
OFFER = "id,month,supplier,location,resource,ucap_mw,price\n"
OFFERS = f"""{OFFER}\
N-1,2021-06,GEN,NYC,HARBOR-1,170,0
N-2,2021-06,PEAKER,NYC,PIER-1,80,15
G-1,2021-06,GEN,GHI,VALLEY-1,126,1
L-1,2021-06,GEN,LI,SHORE-1,70,2
R-1,2021-06,GEN,ROS,LAKE-1,600,0
R-2,2021-06,PEAKER,ROS,HILL-1,50,12
"""

PLANT = "review,area,gross_cost,capacity_mw,summer_mw,winter_mw,level_of_excess_pct,zero_crossing_pct,"
PLANT += "ancillary_adder\n"
INDEX = "series,calendar_year,quarter,month,published,final,value\n"


def available(year, areas=("NYC",), summer=900, winter=945):
    """The 36 months behind a year's curves. In ICAP terms, 1,000 MW in summer and 1,050 in winter."""
    rows = [
        f"{month},{area},{summer if '05' <= month[5:] <= '10' else winter},0.1"
        for month in months_from(f"{year - 4}-09", f"{year - 1}-08")
        for area in areas
    ]
    return "\n".join(["month,area,available_mw,derating_factor", *rows])


def one_index(review, values):
    """All four components on one annual series. `values` are by calendar year, each final the next June."""
    components = (f"{review},{name},ALL,25" for name in ("materials", "turbine", "labor", "general"))
    rows = (f"ALL,{year},,,{year + 1}-06-01,yes,{value}" for year, value in values.items())
    return {
        "cost_index": "\n".join(["review,component,series,weight_pct", *components]),
        "index_value": INDEX + "\n".join(rows),
    }


def on_edition(desk, number):
    desk.record(setting=f"name,month,value\nrules,2010-05,{number}")
