"""A small invented market, with the inputs of every calculation that can record its result."""

import os
from pathlib import Path
from tempfile import mkdtemp

MAY = "2022-05"
JUNE = "2022-06"
MONTHS = (MAY, JUNE)
PERIOD = "2022-summer"
YEAR = 2022
COMPANY = "CITY"
AREAS = ("NYCA", "G-J", "NYC", "LI")

# The first release knows these kinds of fact.
SHARED = {
    "participant": "participant\nCITY\nMETRO\nISLAND\nGEN\nFLEX",
    "requirement": """
        period,area,peak_load_mw,coincident_load_mw,requirement_pct,derating_factor
        2022-summer,NYCA,1000,1000,100,0.05
        2022-summer,G-J,900,900,80,0.05
        2022-summer,NYC,900,900,80,0.05
        2022-summer,LI,100,100,80,0.05
    """,
    "load_shift": """
        id,effective,district,zone,from_lse,to_lse,load_mw
        LS-1,2022-05-16,CONED,J,CITY,METRO,10
    """,
    "interest_rate": "quarter,annual_pct\n"
    + "\n".join(f"{year}Q{quarter},8" for year in (2022, 2023, 2024) for quarter in (1, 2, 3, 4)),
    "demand_curve": """
        area,first_month,last_month,max_price,reference_price,zero_crossing_pct
        NYCA,2022-05,2023-04,15,10,115
        G-J,2022-05,2023-04,15,10,115
        NYC,2022-05,2023-04,15,10,115
        LI,2022-05,2023-04,15,10,115
    """,
    "offer": """
        id,month,supplier,location,resource,ucap_mw,price
        O-1,2022-05,GEN,NYC,HARBOR-1,900,0
        O-2,2022-05,GEN,LI,SHORE-1,100,0
        O-1,2022-06,GEN,NYC,HARBOR-1,900,0
        O-2,2022-06,GEN,LI,SHORE-1,100,0
    """,
    "auction_result": """
        month,auction,area,price,cleared_mw
        2022-05,spot,NYCA,5,1000
        2022-05,spot,G-J,5,900
        2022-05,spot,NYC,5,900
        2022-05,spot,LI,5,100
        2022-06,spot,NYCA,6,1000
        2022-06,spot,G-J,6,900
        2022-06,spot,NYC,6,900
        2022-06,spot,LI,6,100
    """,
}
WHOLE_MARKET = {
    "lse_load": """
        month,lse,district,zone,load_mw
        2022-05,CITY,CONED,J,500
        2022-05,METRO,CONED,J,400
        2022-05,ISLAND,LIPA,K,100
        2022-06,CITY,CONED,J,490
        2022-06,METRO,CONED,J,410
        2022-06,ISLAND,LIPA,K,100
    """,
    "award": """
        month,auction,participant,side,location,resource,ucap_mw
        2022-05,spot,GEN,sell,NYC,HARBOR-1,900
        2022-05,spot,GEN,sell,LI,SHORE-1,100
        2022-06,spot,GEN,sell,NYC,HARBOR-1,900
        2022-06,spot,GEN,sell,LI,SHORE-1,100
    """,
}
ONE_COMPANY = {
    "setting": "name,month,value\nown,2022-05,CITY FLEX",
    "lse_load": """
        month,lse,district,zone,load_mw
        2022-05,CITY,CONED,J,500
        2022-06,CITY,CONED,J,490
    """,
}
MARKETS = {"whole-market": SHARED | WHOLE_MARKET, "one-company": SHARED | ONE_COMPANY}

# What `meter`, `exchange`, `lcr` and `curve update` read.
INPUTS = {
    "scr_enrollment": "period,scr,rip,zone,acl_kw,ucap_factor\n2022-summer,PLANT,FLEX,J,4000,1",
    "scr_sale": "month,scr,icap_kw\n2022-06,PLANT,2000",
    "scr_event": "start,end,type\n2022-06-15 14:00,2022-06-15 15:00,event",
    "scr_deadline": "period,passed\n2022-summer,2022-11-01",
    "shift_factor": "year,area,neighbor,to_neighbor,from_rest_of_state\n2022,G-J,NE,0.45,0.9",
    "locational_export": """
        month,resource,area,neighbor,supplier,notice_mw,cris_mw,dmnc_mw
        2022-06,VALLEY-1,G-J,NE,GEN,40,160,155
    """,
    "lcr_run": """
        year,run,g_j_pct,nyc_pct,li_pct,lole
        2022,1,80,78,102,0.1585
        2022,2,80,78,108,0.1380
        2022,3,80,84,102,0.1202
        2022,4,80,84,108,0.1047
        2022,5,88,78,102,0.1096
        2022,6,88,78,108,0.0955
        2022,7,88,84,102,0.0832
        2022,8,88,84,108,0.0724
    """,
    "lcr_cost": """
        year,area,requirement_pct,net_cost
        2022,NYCA,100,50
        2022,G-J,80,70
        2022,NYC,80,150
        2022,LI,105,300
    """,
    "lcr_limit": """
        year,area,load_forecast_mw,floor_pct
        2022,G-J,900,81
        2022,NYC,900,80
        2022,LI,100,104
    """,
    "lcr_excess": "year,area,plant_mw\n" + "\n".join(f"2022,{area},5" for area in AREAS),
    "peaking_plant": """
        review,area,gross_cost,capacity_mw,summer_mw,winter_mw,level_of_excess_pct,zero_crossing_pct,ancillary_adder
        2021,NYC,200,100,100,110,102,120,2
    """,
    "cost_index": """
        review,component,series,weight_pct
        2021,materials,COSTS,20
        2021,turbine,COSTS,30
        2021,labor,COSTS,10
        2021,general,COSTS,40
    """,
    "index_value": """
        series,quarter,published,final,value
        COSTS,2020Q2,2020-09-30,yes,100
        COSTS,2021Q2,2021-09-30,yes,109.5
    """,
    "available_capacity": """
        month,area,available_mw,derating_factor
        2018-summer,NYC,900,0.1
        2018-winter,NYC,945,0.1
        2019-summer,NYC,900,0.1
        2019-winter,NYC,945,0.1
        2020-summer,NYC,900,0.1
        2020-winter,NYC,945,0.1
        2021-summer,NYC,900,0.1
    """,
    "net_revenue": "year,area,posted_offset\n2022,NYC,39",
}


class Files(os.PathLike):
    """A new folder with a CSV file for each table. It prints as what it holds."""

    def __init__(self, parent, tables):
        self.folder = Path(mkdtemp(dir=parent), "files")
        self.folder.mkdir()
        self.tables = {
            kind: [line.strip() for line in text.strip().splitlines()] for kind, text in tables.items()
        }
        for kind, lines in self.tables.items():
            (self.folder / f"{kind}.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")

    def __fspath__(self):
        return str(self.folder)

    def __repr__(self):
        return "<" + "; ".join(f"{kind}: {' | '.join(lines)}" for kind, lines in self.tables.items()) + ">"


def fee(id, month, participant, amount):
    """An adjustment with no other side."""
    return {"adjustment": f"id,month,participant,amount,reason\n{id},{month},{participant},{amount},Fee"}


def transfer(id, month, payer, payee, amount):
    """Two adjustments that sum to zero."""
    return {
        "adjustment": f"""
            id,month,participant,amount,reason
            {id}-paid,{month},{payer},{amount},Transfer
            {id}-received,{month},{payee},{-amount},Transfer
        """
    }
