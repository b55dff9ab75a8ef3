"""Changes to the market's facts, each as {kind: CSV text}. An import or a dispute may bring any of them.

Most of those that have one side only fall in June, so that May's versions often sum to zero.
"""

from tests.stateful.market import COMPANY, JUNE, MAY, MONTHS, PERIOD, YEAR, fee, transfer


def dollars(dice):
    return dice.choice((1, 100, dice.randint(1, 3_000_000)))


def a_transfer(dice):
    payee = dice.choice(("FLEX", "FLEX", "METRO"))
    return transfer(f"T-{dice.randint(1, 3)}", dice.choice(MONTHS), COMPANY, payee, dollars(dice))


def a_fee(dice):
    return fee(f"F-{dice.randint(0, 2)}", JUNE, dice.choice(("CITY", "GEN")), dollars(dice))


def a_remittance(dice, position):
    """It may be part of an invoice, all of it or too much, and may name it or not."""
    invoice = dice.choice([*position.invoices, {"participant": COMPANY, "amount": 500, "number": ""}])
    amount = dice.choice((invoice["amount"], dollars(dice), -dollars(dice)))
    named = dice.choice((invoice["number"], ""))
    row = f"W-{dice.randint(1, 4)},{invoice['participant']},{position.bench.today},{amount},{named}"
    return {"remittance": f"id,participant,date,amount,invoice\n{row}"}


def a_price(dice):
    row = f"{dice.choice(MONTHS)},spot,NYC,{dice.randint(7, 14)},900"
    return {"auction_result": f"month,auction,area,price,cleared_mw\n{row}"}


def a_shift(dice):
    """June's load reports hold it."""
    row = f"LS-1,{MAY}-{dice.choice((16, 21))},CONED,J,CITY,METRO,{dice.randint(1, 20)}"
    return {"load_shift": f"id,effective,district,zone,from_lse,to_lse,load_mw\n{row}"}


def a_load_report(dice):
    return {"lse_load": f"month,lse,district,zone,load_mw\n{JUNE},CITY,CONED,J,{dice.randint(485, 495)}"}


def a_rate(dice):
    quarter = dice.choice(("2022Q3", "2022Q3", "2022Q4", "2023Q1"))
    return {"interest_rate": f"quarter,annual_pct\n{quarter},{dice.randint(3, 18)}"}


def a_rebated_shortfall(dice):
    paid = dice.choice(("2022-09-15", "2022-10-20"))
    shortfall = f"S-1,GEN,NYC,{JUNE},{dice.randint(2, 9)},2022-08-01"
    payment = f"P-1,2022-08-15,GEN,{JUNE},NYC,{dollars(dice)}"
    return {
        "shortfall": f"id,supplier,location,first_month,mw,found\n{shortfall}",
        "payment": f"id,date,participant,month,location,amount\n{payment}",
        "rebate_payment": f"id,month,location,paid\nR-1,{JUNE},NYC,{paid}",
        "setting": f"name,month,value\nrebate_trigger,{JUNE},always",
    }


def an_offer(dice):
    row = f"O-1,{JUNE},GEN,NYC,HARBOR-1,{dice.randint(880, 940)},0"
    return {"offer": f"id,month,supplier,location,resource,ucap_mw,price\n{row}"}


def an_input(dice):
    """What `meter`, `exchange`, `lcr` or `curve update` reads."""
    tables = {
        "scr_enrollment": f"""
            period,scr,rip,zone,acl_kw,ucap_factor
            {PERIOD},PLANT,FLEX,J,{dice.randint(2800, 4000)},1
        """,
        "locational_export": f"""
            month,resource,area,neighbor,supplier,notice_mw,cris_mw,dmnc_mw
            {JUNE},VALLEY-1,G-J,NE,GEN,{dice.randint(0, 60)},160,155
        """,
        "lcr_limit": f"year,area,load_forecast_mw,floor_pct\n{YEAR},NYC,900,{dice.randint(79, 83)}",
        "net_revenue": f"year,area,posted_offset\n{YEAR},NYC,{dice.randint(30, 90)}",
    }
    kind = dice.choice(list(tables))
    return {kind: tables[kind]}


def a_list_of_deals(dice):
    """One or two of the company's three deals."""
    rows = []
    for id in dice.sample(("B-1", "B-2", "B-3"), dice.randint(1, 2)):
        terms = f"{dice.choice((MAY, JUNE, JUNE))},NYC,{dice.choice((5, 5, 8))},{dice.randint(4, 9)}"
        status = dice.choice(("firm", "firm", "firm", "cancelled"))
        rows.append(f"{id},{COMPANY},GEN,bilateral,buy,{terms},{status}")
    return {
        "deal": "\n".join(["id,company,counterparty,type,side,month,location,ucap_mw,price,status", *rows])
    }


def a_list_of_customers(dice):
    accounts = dice.sample(("1041", "1042", "1043"), dice.randint(1, 2))
    rows = [f"{account},CONED,{YEAR},{COMPANY},J,{dice.randint(5, 50)}" for account in accounts]
    return {"customer": "\n".join(["account,district,year,lse,zone,tag_kw", *rows])}


def meter_readings(dice):
    """The first hour is the event's."""
    return {
        "loads": f"""
            scr,Interval Start,kW
            PLANT,{JUNE}-15 14:00,{dice.randint(1500, 2700)}
            PLANT,{JUNE}-15 15:00,3900
        """
    }


def settings(**values):
    return {"setting": "\n".join(["name,month,value", *(f"{name},{MAY},{values[name]}" for name in values)])}


DISPUTED = (a_transfer, a_fee, a_price, a_shift, a_load_report, a_rate, a_list_of_deals)
