"""Run by test_recipe.py, in a copy of the source in which every kind has gained the column `remark`."""

from ledger.catalog import all_kinds
from tests.desk import expected_lines


def test_every_kind_has_it():
    assert {kind.names[-1] for kind in all_kinds().values()} == {"remark"}


def test_a_month_settles_as_before(june):
    assert june.lines("statement 2021-06") == expected_lines("worked-june")[1, "2021-06"]


def test_an_estimate_can_assume_facts(june):
    assert "2022-06" in {row["month"] for row in june.rows("estimate 2022-06")}


def test_a_deadline_can_be_supposed(desk):
    desk.steps("everything-2024-summer", 1)
    assert "waiting" in {row["status"] for row in desk.rows("deficiencies 2024-summer")}


def test_a_company_can_start_and_list_its_customers(desk):
    desk.record(our_company="our_name,our_id\nAcme (invented),ACME")
    heading = "account,district,year,start,zone,tag_kw,end,remark\n"
    desk.record(customer=heading + "0042,CONED,2021,,J,12,,Corner shop\n0077,CONED,2021,,J,5,,Bakery")
    listed = desk.files(customer=heading + "0042,CONED,2021,,J,12,,Corner shop")
    desk.run("import --correct --replace --from 2021-10-01 --reason list", listed)
    spells = {(row["account"], row["end"], row["remark"]) for row in desk.rows("facts customer")}
    assert spells == {("0042", "", "Corner shop"), ("0077", "2021-09-30", "Bakery")}
