"""A short run of tests/stateful. `python -m tests.stateful` is the long one."""

import pytest

from icap_ledger import Ledger
from tests.stateful.beginnings import Beginning
from tests.stateful.life import run
from tests.stateful.market import MAY, Files
from tests.stateful.reach import IN_ANY_RUN, missed

# If the moves or their odds change, choose a seed that reaches everything.
SEED = 0
STEPS = 13


def test_the_properties_hold_after_every_kind_of_write():
    assert missed(IN_ANY_RUN, run(SEED, STEPS)) == []


@pytest.mark.xfail(
    strict=True,
    raises=AssertionError,
    reason="edition 2, as released, bills a corrected rate only with --interest",
)
def test_under_edition_2_a_plain_resettle_mends_every_stale_month(tmp_path):
    """The one exception that the run makes, in `Position.waits_to_be_asked_for_interest`."""
    path = Beginning("whole-market", release=1).make(tmp_path)
    tables = {"setting": f"name,month,value\nrules,{MAY},2", "interest_rate": "quarter,annual_pct\n2022Q3,9"}
    with Ledger(path) as ledger:
        ledger.import_files(Files(tmp_path, tables), correct=True, reason="Agreed")
        ledger.resettle(MAY, date="2022-12-01")
        assert [row["state"] for row in ledger.view().status() if row["month"] == MAY] == ["closed"]
