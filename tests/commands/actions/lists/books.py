"""Lists of deals and customers, and what a ledger holds of them. Every company is invented."""

DEALS = "id,counterparty,type,side,location,start,end,ucap_mw,price,status"
CUSTOMERS = "account,district,year,start,lse,zone,tag_kw,end"
WINTER = ["2026-11", "2026-12", "2027-01", "2027-02", "2027-03", "2027-04"]
CORRECT = "--correct --reason test"
REPLACE = "--replace --reason test"
B1 = "B-1,GEN,bilateral,buy,ROS,2026-11,2027-04,8,6,"
B2 = "B-2,HYDRO,bilateral,sell,ROS,2026-11,2027-04,2,5,"


def blotter(desk, *rows, name="blotter", title=""):
    return desk.files(**{name: "\n".join([title, DEALS, *rows])})


def accounts(desk, *rows, name="customer"):
    return desk.files(**{name: "\n".join([CUSTOMERS, *rows])})


def deals(desk, *rows, flags="", company="ACME"):
    return desk.run(f"import --company {company} {flags}", blotter(desk, *rows))


def customers(desk, *rows, flags=""):
    return desk.run(f"import {flags}", accounts(desk, *rows))


def trades(desk, month):
    """Each certification and award of a month, in a line."""
    certified = [
        f"{r['id']}: {r['seller']} to {r['buyer']} {r['location']} {r['ucap_mw']}"
        for r in desk.rows(f"facts certification --month {month}")
    ]
    awarded = [
        f"{r['id']}: {r['participant']} {r['side']} {r['auction']} {r['location']} {r['ucap_mw']}"
        for r in desk.rows(f"facts award --month {month}")
    ]
    return sorted([*certified, *awarded])


def months_of(desk, deal):
    return sorted(row["month"] for row in desk.rows("facts certification") if row["id"] == deal)


def spells(desk):
    return sorted((r["account"], r["start"], r["end"]) for r in desk.rows("facts customer"))


def said(result):
    return " ".join(f"{result.out} {result.err}".split())


def is_idle(result):
    return "Nothing changed" in result.out
