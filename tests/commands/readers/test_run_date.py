from datetime import date

import pytest

from commands.readers.run_date import rival_in_name, run_date
from ledger.facts.customers import Customer
from ledger.sheets import Sheet


@pytest.mark.parametrize(
    ("titles", "stem", "day"),
    [
        (["NY account list", "Run date 12/19/2026"], "list", "2026-12-19"),
        (["Positions as of 10/20/26"], "list", "2026-10-20"),
        (["Generated 2026-10-23 09:14"], "list_20261026", "2026-10-23"),
        (["Printed on Friday, October 23, 2026"], "list", "2026-10-23"),
        (["Exported by J. Roe (invented) on 23-Oct-26"], "list", "2026-10-23"),
        (["Run Date/Time: 23/10/2026 09:14"], "list", "2026-10-23"),
        (["Printed 11/02/2026", "As of: 10/31/2026"], "list", "2026-10-31"),
        (["Tags as of 5/1/2026; run date 12/19/2026"], "list", "2026-12-19"),
        (["Service from 11/01/2026 to 04/30/2027"], "accounts_20261026", "2026-10-26"),
        ([], "blotter 2026-10-26 final", "2026-10-26"),
        ([], "export_20261026091400", "2026-10-26"),
        (["Deals as of 12/19/2026", "Previous run 06/01/2026"], "list", "2026-12-19"),
        (["Last run date: 06/01/2026; run date 12/19/2026"], "list", "2026-12-19"),
        (["Prior month's report as of 06/01/2026"], "list_20261219", "2026-12-19"),
        (["Last updated 12/19/2026"], "list", "2026-12-19"),
        (["Last Mile Energy (invented) as of 12/19/2026"], "list", "2026-12-19"),
        ([], "blotter 10.26.2026", "2026-10-26"),
    ],
)
def test_the_day_is_found(titles, stem, day):
    assert run_date(titles, stem) == date.fromisoformat(day)


@pytest.mark.parametrize(
    ("titles", "stem"),
    [
        (["Winter 2026-27", "Due 11/15/2026"], "blotter 2026-27"),
        (["Run date 02/30/2026"], "list_20261340"),
        (["As of 10/20/26", "As of 10/21/26"], "list_20261026"),
        ([], "deals_20261101_20270430"),
        ([], "account 9202610261"),
    ],
)
def test_no_day_is_guessed(titles, stem):
    assert run_date(titles, stem) is None


def test_the_files_order_of_day_and_month_holds():
    assert run_date(["Run date 01/02/2027"], "list", "day-first") == date(2027, 2, 1)


@pytest.mark.parametrize(
    ("file", "rival"),
    [
        ("open_20261219.xlsx[Deals]", date(2026, 12, 19)),
        ("open_20260519.csv", None),
        ("open 02.05.2026.csv", None),
        ("20261219/open.xlsx[at 2026.12.19]", None),
    ],
)
def test_a_name_rivals_the_run_date_only_with_another_month(file, rival):
    assert rival_in_name(Sheet(Customer.kind, file, [], {}, run_date=date(2026, 5, 1))) == rival
