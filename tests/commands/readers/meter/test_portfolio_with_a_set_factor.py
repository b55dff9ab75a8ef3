"""An invented RIP's list that gives no UCAP, in a folder with its sales."""

SITES = (
    "SCR enrollment - Summer 2026\n\n"
    "Site,Resource ID,Utility,Utility Acct No.,Zone,ACL (kW),Declared Value (kW)\n"
    "Mill,701,CONED,0123,J,2400,600\nTower,702,CONED,45-67,J,900,200"
)
SALES = "Month,Zone,Auction,UCAP MW Sold\nJul-26,J,Spot,0.7"


def test_the_answer_keeps_its_sites_accounts_and_declared_kw(desk):
    desk.run("import --company RIP --set ucap_factor=0.9", desk.files(enrolled=SITES, sold=SALES))
    sites = [(row["scr"], row["name"], row["accounts"]) for row in desk.rows("facts scr_site")]
    assert sites == [("701", "Mill", "0123"), ("702", "Tower", "45-67")]
    sales = {(row["scr"], row["icap_kw"]) for row in desk.rows("facts scr_sale")}
    assert sales == {("701", "600"), ("702", "200")}
    assert {row["ucap_factor"] for row in desk.rows("facts scr_enrollment")} == {"0.9"}


def test_the_open_question_is_the_only_problem(desk):
    told = desk.refused("import --company RIP", desk.files(enrolled=SITES, sold=SALES))
    assert "1 problem" in told
    assert "--set ucap_factor=0.9" in told


def test_readings_by_numbered_hours_are_left_for_meter(desk):
    usage = "Account Number,Read Date,Hour Ending,kWh\n0123,07/21/2026,1,1512.5\n0123,07/21/2026,2,1624"
    told = desk.run("import --company RIP --set ucap_factor=0.9", desk.files(enrolled=SITES, usage=usage)).err
    assert "1 file of meter data" in told
