"""What the guesser makes of small tables, and what it asks where they leave it in doubt."""

import pytest

from tests.commands.readers import books

TAGS = "Utility,Zone,Nov-26,Dec-26\n"
IN_KW = "ICAP tags (kW)\n"
DEALS = "Counterparty,Buy/Sell,Location,Month,MW,Status,Note\n"


def of_kind(outcome, kind, *columns):
    assert outcome.problems == []
    sheets = [sheet for sheet in outcome.reading.sheets if sheet.kind.name == kind]
    return sorted(values for sheet in sheets for values in sheet.tuples(columns))


def tags(outcome):
    return of_kind(outcome, "lse_load", "month", "zone", "load_mw")


def question(outcome):
    [problem] = outcome.reading.problems
    return problem.question


def test_columns_are_known_by_their_values_under_any_headings(load):
    text = "Wires co,Where,Delivery,Our book (kW)\nCon Edison,Zone J,Nov-26,1200\nNYSEG,NY_C,Nov-26,300\n"
    assert tags(load("a.csv", text, company="C")) == [("2026-11", "C", "0.3"), ("2026-11", "J", "1.2")]


def test_a_new_recipe_is_told_in_words_beside_the_files_own_total(load):
    text = IN_KW + TAGS + "Con Edison,J,9000,9100\n,H,1105,1200\nTotal,,10105,10300\n"
    account = load("a.csv", text, company="C").warnings[-1]
    assert "4 tags in kW, November 2026 to December 2026, 10.105 MW in November 2026" in account
    assert "as the file's own total says" in account


def test_a_total_that_a_guess_does_not_come_to_is_a_question(load):
    text = IN_KW + TAGS + "Con Edison,J,9000,9100\n,H,1105,1200\nTotal,,12105,10300\n"
    assert "is 12,105, but its rows sum to 10,105" in question(load("a.csv", text, company="C")).text
    assert len(tags(load("a.csv", text, company="C", answers={"total": "wrong"}))) == 4


def test_central_hudsons_initials_are_no_row_of_changes(load):
    text = "Nov-26\nUtility,Zone,Meters,PLC (kW)\nConEd,J,9,4000\nCHG&E,G,5,993\nO&R,G,5,1014\n"
    assert [figure for _, _, figure in tags(load("a.csv", text, company="C"))] == ["0.993", "1.014", "4"]


def test_a_zone_goes_without_saying_where_the_utility_has_one(load):
    book = books.xlsx({"PSEG-LI": [["Month", "Our peak (kW)"], ["Nov-26", 900], ["Dec-26", 950]]})
    assert tags(load("tags.xlsx", book, company="C")) == [("2026-11", "K", "0.9"), ("2026-12", "K", "0.95")]


def test_a_column_among_the_months_that_names_none_is_a_question(load):
    text = IN_KW + "Utility,Zone,Nov-26,Dez-26\nCon Edison,J,9000,9100\nNYSEG,C,300,310\n"
    assert "'Dez-26' stands beside the figures" in question(load("a.csv", text, company="C")).text


@pytest.mark.parametrize(("unit", "mw"), [("kW", "0.12"), ("MW", "120")])
def test_a_unit_that_nothing_names_is_a_question(load, unit, mw):
    text = "Month,Utility,Zone,ICAP Tag\n2026-11,Con Edison,J,120\n"
    asked = question(load("a.csv", text, company="C"))
    assert [choice.answer for choice in asked.choices] == ["kW", "MW"]
    assert tags(load("a.csv", text, company="C", answers={asked.id: unit})) == [("2026-11", "J", mw)]


def test_a_person_is_asked_and_then_shown_the_recipe(load):
    asked = []

    def ask(each):
        asked.append(each)
        return "yes" if each.confirms_recipe else "kW"

    outcome = load("a.csv", "Month,Utility,Zone,ICAP Tag\n2026-11,Con Edison,J,120\n", company="C", ask=ask)
    assert tags(outcome) == [("2026-11", "J", "0.12")]
    assert [each.confirms_recipe for each in asked] == [False, True]


def test_customer_classes_are_parts_of_one_load(load):
    text = (
        "Month,Utility,Zone,Class,Tag kW\nNov-26,Con Ed,J,Residential,700\nNov-26,Con Ed,J,Commercial,500\n"
    )
    assert tags(load("a.csv", text, company="C")) == [("2026-11", "J", "1.2")]


def test_a_forecast_and_an_actual_are_rivals_and_not_parts(load):
    text = "Month,Utility,Zone,Basis,Tag kW\nNov-26,Con Ed,J,Forecast,700\nNov-26,Con Ed,J,Actual,500\n"
    asked = question(load("a.csv", text, company="C"))
    assert tags(load("a.csv", text, company="C", answers={asked.id: "Actual"})) == [("2026-11", "J", "0.5")]


def test_months_with_no_year_are_a_question(load):
    text = IN_KW + "Utility,Zone,Dec,Jan\nCon Edison,J,1000,2000\n"
    assert question(load("a.csv", text, company="C")).id == "year"
    outcome = load("a.csv", text, company="C", answers={"year": "2026"})
    assert tags(outcome) == [("2026-12", "J", "1"), ("2027-01", "J", "2")]


def test_a_tables_corner_outranks_its_title(load):
    text = "Spot auction and other prices\n\nMonthly auction,Nov-26,Dec-26\nNYC,6.10,6.20\nLI,3.10,3.20\n"
    assert set(of_kind(load("a.csv", text), "auction_result", "auction")) == {("monthly",)}


def test_an_area_whose_prices_are_mostly_words_is_not_passed_over(load):
    text = "Spot prices\nMonth,NYC,LI\nNov-26,7.02,n/s\nDec-26,7.39,n/s\nJan-27,7.64,4.36\n"
    assert "'n/s'" in load("a.csv", text).problems[0]


@pytest.mark.parametrize("status", ["Cancelled", "CXL", "Void - see 12", "Not signed; withdrawn"])
def test_a_deal_that_is_called_off_in_any_words_does_not_count(load, status):
    text = DEALS + f"Alder,Buy,NYC,Nov-26,5,Confirmed,\nBirch,Buy,NYC,Nov-26,7,{status},\n"
    assert of_kind(load("a.csv", text, company="C"), "certification", "ucap_mw") == [("5",)]


@pytest.mark.parametrize(
    "ending", ["Indicative,", "Confirmed,This one was later unwound by agreement of both parties"]
)
def test_a_deal_whose_standing_is_in_doubt_is_a_question(load, ending):
    text = DEALS + f"Alder,Buy,NYC,Nov-26,5,Confirmed,\nBirch,Buy,NYC,Nov-26,7,{ending}\n"
    asked = question(load("a.csv", text, company="C"))
    outcome = load("a.csv", text, company="C", answers={asked.id: "skip"})
    assert of_kind(outcome, "certification", "ucap_mw") == [("5",)]


def test_a_remark_about_another_deal_calls_nothing_off(load):
    text = DEALS + "Alder,Buy,NYC,Nov-26,5,Confirmed,Replaces the cancelled B-2\n"
    assert of_kind(load("a.csv", text, company="C"), "certification", "ucap_mw") == [("5",)]


def test_a_minus_that_nothing_explains_is_a_question(load):
    text = "Counterparty,Location,Month,MW\nAlder,NYC,Nov-26,5\nBirch,NYC,Nov-26,-2\n"
    assert question(load("a.csv", text, company="C")).id == "minus"
    outcome = load("a.csv", text, company="C", answers={"minus": "sell"})
    assert of_kind(outcome, "certification", "seller", "ucap_mw") == [("Alder", "5"), ("C", "2")]


def test_a_net_total_of_one_place_is_held_against_that_places_deals(load):
    text = (
        "UCAP in MW. Sales are negative.\nCounterparty,Location,Nov-26,Dec-26\n"
        "Alder,ROS,12,12\nBirch,GHI,5,5\nCedar,GHI,-1,\n\nNet ROS,,12,12\nNet GHI,,4,5\n"
    )
    outcome = load("a.csv", text, company="C")
    assert len(of_kind(outcome, "certification", "ucap_mw")) == 5
    assert not [warning for warning in outcome.warnings if "rows sum to" in warning]


def test_a_customer_with_no_tag_is_a_question_and_never_a_zero(load):
    text = (
        "Account #,Utility,Zone,ICAP tag (kW),Start,End\n"
        "4401177,Con Ed,J,12.5,6/14/2026,\n4401923,Con Ed,J,,7/21/2026,\n4405518,Con Ed,J,7,8/19/2026,\n"
    )
    options = {"company": "C", "constants": {"year": "2026"}}
    assert question(load("a.csv", text, **options)).id == "no tag"
    outcome = load("a.csv", text, answers={"no tag": "skip"}, **options)
    assert of_kind(outcome, "customer", "account") == [("4401177",), ("4405518",)]


TERMS = "Counterparty,Side,Location,MW,"


def months_of_deals(outcome):
    return [month for (month,) in of_kind(outcome, "certification", "month")]


def test_the_month_of_delivery_outranks_that_of_the_bill(load):
    text = "Billing Month,Capacity Month,Utility,Zone,Tag kW\n2026-07,2026-06,Con Ed,J,500\n"
    assert tags(load("a.csv", text, company="C")) == [("2026-06", "J", "0.5")]


@pytest.mark.parametrize(
    "text",
    [
        "Effective Date,Delivery Start,Delivery End\nAlder,Buy,NYC,5,2026-03-01,2026-05-01,2026-06-30\n",
        "Start,Option Expiry,Delivery Thru\nAlder,Buy,NYC,5,2026-05-01,2026-05-31,2026-06-30\n",
    ],
)
def test_the_days_of_delivery_outrank_a_deals_other_dates(load, text):
    assert months_of_deals(load("a.csv", TERMS + text, company="C")) == ["2026-05", "2026-06"]


def test_two_starts_that_are_as_likely_are_a_question(load):
    text = TERMS + "Commences,Since,Finish\nAlder,Buy,NYC,5,2026-03-01,2026-05-01,2026-06-30\n"
    assert question(load("a.csv", text, company="C")).id == "month"


def test_a_term_in_years_is_twelve_months_for_each(load):
    text = TERMS + "Start,Term (years)\nAlder,Buy,NYC,5,2026-05-01,2\n"
    months = months_of_deals(load("a.csv", text, company="C"))
    assert (months[0], months[-1], len(months)) == ("2026-05", "2028-04", 24)


def test_a_deal_does_not_take_a_blank_location_from_another_deal(load):
    text = TERMS + "Month\nAlder,Buy,NYC,5,2026-06\nBirch,Buy,,3,2026-06\nCedar,Buy,LI,3,2026-06\n"
    assert "row 3, column location: is blank" in load("a.csv", text, company="C").problem


@pytest.mark.parametrize(
    ("text", "heading"),
    [
        (IN_KW + "Utility,Zone,Mai 2026,Jun 2026,Jul 2026\nCon Ed,J,500,510,520\nCon Ed,I,50,51,55\n", "Mai"),
        ("ICAP tags June 2026\nUtility,Zone H kW,Zone I kW,Manhattan kW\nCon Ed,50,60,70\n", "Manhattan"),
        ("Utility,Zone,Month,Residential kW,Commercial kW,Schools kW\nCon Ed,J,2026-06,5,3,1\n", "Schools"),
        ("Utility,Zone A/C,Zone Now,Month,ICAP Tag kW\nCon Ed,H,J,2026-06,500\n", "zone"),
    ],
)
def test_a_column_that_may_change_the_load_is_a_question(load, text, heading):
    assert heading in question(load("a.csv", text, company="C")).text


def test_a_column_of_utilities_is_not_taken_for_the_suppliers(load):
    text = IN_KW + "Wires company,Where,Nov-26,Dec-26\nCon Edison,J,900,910\nNYSEG,C,50,60\n"
    assert set(of_kind(load("a.csv", text, company="C"), "lse_load", "lse")) == {("C",)}


UNSIDED = "Counterparty,Zone,Month,"


@pytest.mark.parametrize(
    ("text", "asked"),
    [
        (UNSIDED + "MW,Notes\nAlder,NYC,Nov 2026,5,\nBirch,LI,Nov 2026,-3,long term deal\n", "minus"),
        (UNSIDED + "Qty,Unit\nAlder,NYC,Nov 2026,5,MW\nBirch,LI,Nov 2026,3,MW\n", "side"),
        ("Entity," + TERMS + "Month\nEast,Alder,Buy,NYC,5,2026-06\nWest,Birch,Buy,NYC,3,2026-06\n", "entity"),
        (TERMS + "Start,End,Terminated\nAlder,Buy,NYC,5,Nov 2026,Apr 2027,2027-02-28\n", "early end"),
        (TERMS + "Month,Notes\nAlder,Buy,NYC,5,2026-11,Dec leg cancelled\n", "status Dec leg cancelled"),
        (
            "Utility,Zone,Month,Source,Tag kW\nCon Ed,J,Nov-26,Utility,500\nCon Ed,J,Nov-26,Ours,510\n",
            "Source",
        ),
    ],
)
def test_weak_evidence_is_a_question_and_no_guess(load, text, asked):
    assert question(load("a.csv", text, company="C")).id == asked


def test_a_terminated_deal_ends_early_if_that_is_the_answer(load):
    text = TERMS + "Start,End,Terminated\nAlder,Buy,NYC,5,Nov 2026,Apr 2027,2026-12-31\n"
    outcome = load("a.csv", text, company="C", answers={"early end": "yes"})
    assert months_of_deals(outcome) == ["2026-11", "2026-12"]


@pytest.mark.parametrize(
    "rows",
    [
        "Load following deals\nBirch,Buy,LI,3,2026-11,KL\n",
        "Net 30 payment terms\nBirch,Buy,LI,3,2026-11,KL\n",
        "TotalEnergies,Buy,LI,3,2026-11,\n",
    ],
)
def test_a_word_alone_does_not_drop_a_deal(load, rows):
    text = TERMS + "Month,Trader\nAlder,Buy,NYC,5,2026-11,KL\nCedar,Buy,NYC,1,2026-11,KL\n" + rows
    assert of_kind(load("a.csv", text, company="C"), "certification", "ucap_mw") == [("1",), ("3",), ("5",)]


def accounts(title="Tags 2026-27", heading="Name", cells=("Alder", "Birch")):
    return (
        f"{title}\nAccount,Utility,Zone,ICAP Tag kW,Start Date,End Date,{heading}\n"
        f"1001234,Con Ed,J,50,2026-05-14,2027-01-20,{cells[0]}\n"
        f"1005235,Con Ed,J,70,2026-06-19,2027-02-21,{cells[1]}\n"
    )


@pytest.mark.parametrize(
    "text",
    [
        accounts(title="ICAP tags based on Summer 2025 peak; list as of 2026-11-15"),
        accounts(title="Tags 2026-27 exclusive of losses"),
        accounts(heading="Billing State", cells=("NY", "NJ")),
        accounts(heading="Product", cells=("Fixed energy + capacity", "Green Power")),
        accounts(heading="Payments Current", cells=("Y", "N")),
    ],
)
def test_words_about_other_things_leave_a_list_of_accounts_as_it_is(load, text):
    found = of_kind(load("a.csv", text, company="C"), "customer", "year", "end")
    assert found == [("2026", "2027-01-20"), ("2026", "2027-02-21")]


def test_an_scrs_factor_takes_its_losses_as_a_percentage(load):
    text = (
        "Summer 2026\nSCR ID,Zone,ACL kW,Declared kW,Prior PF,PF,Loss %,Duration (hrs)\n"
        "S1001,J,500,300,0.5,0.9,1.5,4\n"
    )
    # 0.9 x 1.015
    assert of_kind(load("a.csv", text, company="C"), "scr_enrollment", "ucap_factor") == [("0.9135",)]


@pytest.mark.parametrize("status", ["Not accepted", "Not active", "Unsigned"])
def test_a_status_that_is_denied_is_not_firm(load, status):
    text = DEALS + f"Alder,Buy,NYC,Nov-26,5,Confirmed,\nBirch,Buy,NYC,Nov-26,7,{status},\n"
    assert question(load("a.csv", text, company="C")).id == f"status {status}"


def test_what_is_outside_a_place_is_not_in_it(load):
    text = TERMS + "Month\nAlder,Buy,NYC,5,2026-06\nBirch,Buy,Non-NYC,3,2026-06\n"
    assert "'Non-NYC'" in load("a.csv", text, company="C").problem


def test_a_year_over_november_is_not_januarys(load):
    text = IN_KW + ",,2026,,\nZone,Utility,Nov,Dec,Jan\nJ,Con Ed,1000,1100,1200\n"
    assert [month for month, _, _ in tags(load("a.csv", text, company="C"))] == [
        "2026-11",
        "2026-12",
        "2027-01",
    ]


def test_only_the_latest_version_of_a_deal_counts(load):
    text = "Deal #,Version," + TERMS + "Month\nT1,1,Alder,Buy,NYC,5,2026-06\nT1,v2,Alder,Buy,NYC,7,2026-06\n"
    text += "T2,1,Birch,Buy,NYC,1,2026-06\n"
    assert of_kind(load("a.csv", text, company="C"), "certification", "ucap_mw") == [("1",), ("7",)]


def test_a_table_by_month_and_place_that_is_not_understood_stops_the_file(load):
    strip = "Strip auction,NYC,LI\nNov26-Apr27,6.92,4.08\n"
    other = "Offers at spot\nMonth,NYC,LI\nNov-26,6.24,3.66\nDec-26,6.71,4.18\n"
    assert "was not understood" in question(load("a.csv", f"{strip}\n{other}")).text


def test_a_header_of_places_under_a_table_opens_another(load):
    text = (
        "Clears, $/kW-mo\n,Spot auction,\nDelivery,NYC,LI\nNov-26,6.26,2.69\nDec-26,6.96,3.61\n"
        "Avg,6.61,3.15\n\nStrip auction,NYC,LI\nNov26-Apr27,6.42,3.48\n"
    )
    auctions = of_kind(load("a.csv", text), "auction_result", "auction")
    assert (auctions.count(("spot",)), auctions.count(("strip",))) == (4, 12)


def test_rows_under_a_total_may_restate_it_or_compare_it(load):
    text = (
        IN_KW + "Area,Utility,Zone,Nov-26,Dec-26\nTown,NYSEG,C,700,800\nPark,NYSEG,E,200,300\n"
        "Total,,,900,1100\nin MW,,,0.9,1.1\n\nSame month last winter,,,850,870\n"
    )
    assert len(tags(load("a.csv", text, company="C"))) == 4


def test_a_deal_that_is_the_sum_of_the_next_is_no_pivots_parent(load):
    text = TERMS + "Month\nMohawk Hydro,Buy,ROS,5,2026-06\nHarbor,Buy,ROS,5,2026-06\n"
    assert len(of_kind(load("a.csv", text, company="C"), "certification", "ucap_mw")) == 2


def test_a_recipe_does_not_quote_a_status_that_names_a_customer(load):
    text = accounts(heading="Status", cells=("Active", "Cancelled - Alder Bakery never signed"))
    outcome = load("a.csv", text, company="C")
    assert of_kind(outcome, "customer", "account") == [("1001234",)]
    assert "Alder" not in outcome.reading.files[0].recipe


def test_a_letter_in_a_files_name_is_no_zone(load):
    text = "Delivered by,Month,Tag kW\nCon Ed,Nov-26,900\nNYSEG,Nov-26,50\n"
    assert question(load("tags rev B.csv", text, company="C")).id == "zone"


def test_each_sheet_is_asked_for_its_own_side(load):
    def sheet(party):
        return [["Counterparty", "Location", "Month", "MW"], [party, "NYC", "Nov-26", 5]]

    answers = iter(["buy", "sell", "yes"])
    book = books.xlsx({"One": sheet("Alder"), "Two": sheet("Birch")})
    outcome = load("a.xlsx", book, company="C", ask=lambda asked: next(answers))
    assert of_kind(outcome, "certification", "seller") == [("Alder",), ("C",)]


def test_all_of_a_lists_days_share_one_order(load):
    text = "Tags 2026-27\nAccount,Utility,Zone,ICAP Tag kW,Start,End,Drop Date\n"
    text += "1001,Con Ed,J,50,15/01/2026,31/12/2027,03/11/2026\n1002,Con Ed,J,60,20/02/2026,31/12/2027,\n"
    assert of_kind(load("a.csv", text, company="C"), "customer", "end")[0] == ("2026-11-03",)


PRICES = "Auction Type,Month of Delivery,Locality,Clearing Price\nStrip,All,NYC,6.58\nSpot,Nov-26,NYC,6.27\n"


def test_a_strip_for_all_months_is_no_total(load):
    auctions = of_kind(load("a.csv", PRICES), "auction_result", "auction")
    assert auctions.count(("strip",)) == 6


@pytest.mark.parametrize("heading", ["Capability Period", "Remark"])
def test_only_a_strip_with_no_month_is_for_the_whole_season(load, heading):
    rows = ["strip,,NYC,6.58", "spot,Nov-26,NYC,6.27", "spot,,LI,3.35"]
    text = f"{heading},Auction Type,Month of Delivery,Locality,Clearing Price\n"
    text += "".join(f"Winter 2026-27,{row}\n" for row in rows)
    assert "row 4, column month: is blank" in load("a.csv", text).problems[-1]


def test_a_list_with_days_is_not_read_as_if_it_had_no_starts(load):
    text = accounts().replace("Start Date", "Signed")
    assert question(load("a.csv", text, company="C")).id == "start"
    outcome = load("a.csv", text.replace("Signed", "On With Us"), company="C")
    assert of_kind(outcome, "customer", "start") == [("2026-05-14",), ("2026-06-19",)]


def test_a_sellers_net_total_is_its_sales_less_its_purchases(load):
    text = "UCAP in MW\nCounterparty,Our side,Location,Nov-26,Dec-26\n"
    text += "Alder,Sell,GHI,20,20\nBirch,Sell,LI,8,9\nCedar,Buy,GHI,5,2\nNet sold,,,23,27\n"
    assert len(of_kind(load("a.csv", text, company="C"), "certification", "ucap_mw")) == 6
