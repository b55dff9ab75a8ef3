import pytest


@pytest.fixture
def acme(desk):
    """ACME has 10 MW of load, so it needs 10 x 33,000 / 30,000 = 11 MW. Spot is $4 and the strip $3."""
    desk.record(
        participant="participant\nACME\nBETA\nGEN\nHYDRO",
        setting="name,month,value\nown,1990-01,ACME",
        requirement="period,area,peak_load_mw,requirement_pct,ucap_mw\n2026-winter,NYCA,30000,124.5,33000",
        lse_load="month,lse,district,zone,load_mw\n2026-11,ACME,NIMO,C,10",
        auction_result="""
            month,auction,area,price,excess_mw
            2026-12,spot,NYCA,4,0
            2027-01,spot,NYCA,4,0
            2026-winter,strip,NYCA,3,""",
    )
    return desk
