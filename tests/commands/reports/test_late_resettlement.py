"""An earlier invoice date does not hide that a month was reopened after it became final."""

import pytest

from tests.checking import tables
from tests.desk import CASES

RESETTLE = "resettle 2021-06 --strict --date 2021-08-01 --recorded-at"


@pytest.fixture
def stale(desk):
    final = "name,month,value\nfinal_after_months,2021-05,2"
    desk.run("import --recorded-at 2021-07-01", CASES / "checks/base/step-1", desk.files(setting=final))
    desk.run("close 2021-06 --recorded-at 2021-07-08")
    desk.run("import --recorded-at 2021-07-20", desk.files(**tables(adjustment="A,2021-06,UP,75,x")))
    return desk


def test_a_version_made_after_the_final_day_is_told_and_kept(stale):
    assert "final on 2021-09-08" in stale.run(f"{RESETTLE} 2021-09-09").err
    (kept,) = stale.rows("check 2021-06 --version 2")
    assert (kept["finding"], kept["severity"], kept["amount"]) == ("resettlement_late", "warning", "75.00")


def test_one_made_on_the_final_day_is_in_time(stale):
    stale.run(f"{RESETTLE} 2021-09-08")
    assert stale.rows("check 2021-06 --version 2") == []
