import openpyxl
import pytest

from tests.commands.reports.estimates.company import fill

SHEETS = {
    "lse": "our_company lse_load deal requirement auction_result load_shift participant",
    "rip": "our_company scr_enrollment scr_site scr_sale scr_aggregation deal scr_event scr_peak_hour "
    "scr_performance scr_verification scr_status_change scr_deadline auction_result",
    "supplier": "our_company resource_rating deal shortfall auction_result requirement",
    "iso": "participant requirement district_forecast resource_rating lse_load load_shift "
    "certification offer auction_result award shortfall payment interest_rate",
}


def filled(desk, user, **sheets):
    desk.run(f"template --for {user} --output", file := desk.folder / "start.xlsx")
    return fill(file, sheets)


@pytest.mark.parametrize("user", SHEETS)
def test_every_sheet_says_where_its_figures_come_from(desk, user):
    book = openpyxl.load_workbook(filled(desk, user))
    assert book.sheetnames[:2] == ["Notes", "participant" if user == "iso" else "our_company"]
    assert book.sheetnames[1:] == SHEETS[user].split()
    assert sum(row[1] == "Where to find it" for row in book["Notes"].values) == len(book.sheetnames) - 1


@pytest.mark.parametrize(
    ("user", "kind", "party", "rows"),
    [
        ("lse", "lse_load", "lse", "month,district,zone,load_mw\n2026-05,CONED,J,4"),
        ("rip", "scr_enrollment", "rip", "period,scr,zone,acl_kw,ucap_factor\n2026-summer,S-1,J,500,0.9"),
        (
            "supplier",
            "resource_rating",
            "supplier",
            "period,resource,zone,icap_mw,ucap_mw\n2026-summer,U,J,5,4",
        ),
    ],
)
def test_the_name_alone_makes_the_ledger_the_companys(desk, user, kind, party, rows):
    deal = "id,month,counterparty,side,location,ucap_mw\nD,2026-summer,Far Shore LLC,sell,NYC,1"
    desk.run(
        "import", filled(desk, user, our_company="our_name\nNorth Star Power", deal=deal, **{kind: rows})
    )
    assert [(r["name"], r["value"]) for r in desk.rows("facts setting")] == [("own", '"North Star Power"')]
    assert desk.rows(f"facts {kind}")[0][party] == "North Star Power"
    assert [r["seller"] for r in desk.rows("facts certification")] == ["North Star Power"] * 6


def test_it_is_a_workbook_of_several_kinds(desk):
    assert "leave out KIND" in desk.refused("template lse_load --for lse", status=2)
