"""A kept recipe reads the next file's columns as before, and judges its rows and titles afresh."""

import pytest

from commands.readers.options import ReadOptions
from tests.commands.readers import books
from tests.commands.readers.test_guessing import of_kind, question, tags

UNSIDED = "Deal,Counterparty,Location,Month,MW,Price\n"
DEALS = "Deal,Counterparty,B/S,Location,Month,MW,"
ACCOUNTS = "Customers 2026-27\nAccount,Customer Name,Utility,Zone,ICAP Tag kW,Start,End,"


@pytest.fixture
def after(load):
    """Keep the recipe of one file as a profile, and read the next."""

    def after(first, second, **options):
        kept = load("first", first, company="C", **options)
        assert kept.problems == []
        kept.reading.remember(ReadOptions(save_profile="ours"))
        return load("next", second, company="C")

    return after


def deal_ids(outcome):
    return [id_ for (id_,) in of_kind(outcome, "certification", "id")]


def test_the_side_is_that_of_the_new_title(after):
    rows = UNSIDED + "D1,Alder,NYC,Nov-26,5,10\n"
    outcome = after("Capacity purchases\n" + rows, "Capacity sales\n" + rows)
    assert of_kind(outcome, "certification", "seller", "buyer") == [("C", "Alder")]


def test_a_kept_unit_gives_way_to_no_title(after):
    rows = "Delivered by,Where,Month,Tag\nCon Edison,Zone J,Nov-26,927\nNYSEG,Zone C,Nov-26,530\n"
    outcome = after(rows, "ICAP tags (MW)\n" + rows, answers={"unit": "kW"})
    assert "says MW, but column 'Tag' is read in kW" in outcome.problem


def test_a_kept_constant_is_held_against_the_new_title(after):
    rows = "Zone,Month,Tag kW\nH,Nov-26,900\n"
    outcome = after(rows, "Utility: NYSEG\n" + rows, constants={"district": "CONED"})
    assert "says NYSEG" in outcome.problem


def test_a_forecast_is_not_added_to_the_actual(after):
    header = "Utility,Zone,Month,Class,Basis,Tag kW\n"
    rows = "Con Ed,J,Nov-26,Residential,Actual,900\nCon Ed,J,Nov-26,Commercial,Actual,100\n"
    outcome = after(header + rows, header + rows + rows.replace("Actual", "Forecast"))
    assert question(outcome).id == "Basis"


def test_a_deal_of_another_product_is_left_out(after):
    text = DEALS + "Instrument\nD1,Alder,Buy,NYC,Nov-26,5,UCAP\n"
    assert deal_ids(after(text, text + "D2,Birch,Buy,NYC,Nov-26,50,Energy\n")) == ["D1"]


def test_an_answer_is_not_asked_for_again_and_serves_for_new_rows(after):
    text = DEALS + "Entity\nD1,Alder,Buy,NYC,Nov-26,5,East\nD2,Birch,Buy,ROS,Nov-26,3,West\n"
    outcome = after(text, text + "D3,Birch,Buy,ROS,Nov-26,30,North\n", answers={"entity": "East"})
    assert deal_ids(outcome) == ["D1"]
    assert outcome.reading.unconfirmed == []


def test_an_answer_about_one_status_is_none_about_another(after):
    text = "Utility,Zone,Month,Tag kW,Status\nCon Ed,J,Nov-26,900,Reversed\nNYSEG,C,Nov-26,100,OK\n"
    outcome = after(text, text.replace("Reversed", "Void"), answers={"status Reversed": "count"})
    assert question(outcome).id == "status Void"


def test_a_column_of_drops_that_was_empty_is_read(after):
    text = ACCOUNTS + "Left\n1001,Alder,Con Ed,J,50,1/14/2026,12/31/2027,{}\n"
    text += "1002,Birch,Con Ed,J,60,2/15/2026,12/31/2027,\n"
    outcome = after(text.format(""), text.format("11/15/2026"))
    assert of_kind(outcome, "customer", "end") == [("2026-11-15",), ("2027-12-31",)]


def test_a_new_sheet_that_is_a_backup_is_not_added(after):
    lines = [
        ["Delivered by", "Zone", "Class", "Month", "Tag kW"],
        ["Con Ed", "J", "Residential", "Nov-26", 900],
        ["Con Ed", "J", "Commercial", "Nov-26", 100],
    ]
    outcome = after(books.xlsx({"Tags": lines}), books.xlsx({"Tags": lines, "Tags backup": lines}))
    assert tags(outcome) == [("2026-11", "J", "1")]


@pytest.mark.parametrize(
    ("heading", "usual", "odd"),
    [("Notes", "", "cancelled 10/3"), ("Cancelled", "N", "Y"), ("Instrument", "UCAP", "Energy")],
)
def test_a_row_in_the_middle_of_a_long_list_is_judged_too(load, heading, usual, odd):
    rows = [f"D{number},Alder,Buy,NYC,Nov-26,1,{odd if number == 650 else usual}\n" for number in range(1200)]
    found = deal_ids(load("a.csv", DEALS + heading + "\n" + "".join(rows), company="C"))
    assert len(found) == 1199
    assert "D650" not in found


def test_a_side_that_was_stated_is_not_turned_by_a_title(after):
    rows = UNSIDED + "D1,Alder,NYC,Nov-26,5,10\n"
    outcome = after(rows, "Alder's purchases\n" + rows, answers={"side": "sell"})
    assert question(outcome).id == "changed side"


def test_an_answer_about_one_remark_is_none_about_another(after):
    text = DEALS + "Status,Notes\nD1,Alder,Buy,NYC,Nov-26,5,Live,Cancelled by the counterparty from {}\n"
    answers = {"status Cancelled by the counterparty": "count"}
    outcome = after(text.format("next year"), text.format("inception"), answers=answers)
    assert "inception" in question(outcome).text


def test_another_company_is_asked_which_rows_are_its_own(load):
    text = DEALS + "Entity\nD1,Alder,Buy,NYC,Nov-26,5,East\nD2,Birch,Buy,ROS,Nov-26,3,West\n"
    first = load("a.csv", text, company="E", answers={"entity": "East"})
    first.reading.remember(ReadOptions(save_profile="ours"))
    assert question(load("a.csv", text, company="W")).id == "entity"
    assert deal_ids(load("a.csv", text, company="E", answers={"entity": "West"})) == ["D2"]


def test_a_written_recipe_reads_alike_as_a_profile_and_keeps_its_rules(after):
    recipe = """
    [[table]]
    kind = "customer"
    headings = ["Account", "Customer Name", "Utility", "Zone", "ICAP Tag kW", "Start", "End", "Cancel By"]
    skip = [{ why = "not ours", column = "Customer Name", values = ["Birch Hotel"] }]
    [table.fields]
    account = "Account"
    district = "Utility"
    zone = "Zone"
    tag_kw = "ICAP Tag kW"
    start = "Start"
    end = "End"
    """
    text = ACCOUNTS + "Cancel By\n1001,Alder,Con Ed,J,50,1/14/2026,12/31/2027,11/15/2026\n"
    text += "1002,Birch Hotel,Con Ed,J,60,2/15/2026,12/31/2027,\n"
    outcome = after(text, text, recipe_text=recipe, constants={"year": "2026"})
    assert of_kind(outcome, "customer", "account", "end") == [("1001", "2027-12-31")]
    assert "Birch" not in outcome.reading.files[0].recipe


def test_a_row_that_comes_twice_is_not_added_as_another_class(after):
    text = "Utility,Zone,Month,Class,Tag kW\nCon Ed,J,Nov-26,Residential,900\n"
    commercial = "Con Ed,J,Nov-26,Commercial,500\n"
    assert question(after(text + commercial, text + 2 * commercial)).id == "repeats"
