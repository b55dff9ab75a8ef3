"""July's reports, of 290 MW for A and 110 for B, hold shift S of 10 MW from A to B."""

import pytest

from commands.actions.facts import ImportMode, import_typed
from commands.readers.options import ReadOptions
from commands.readers.reader import read
from commands.web.forms.reading import typed
from ledger.origins import TYPED
from ledger.store.batches import Draft, Stamp
from ledger.store.store import Store
from tests.desk import CASES
from tests.projections.outdated.findings import mended, outdated

UNDONE = CASES / "money" / "carry-undone-by-rerun"
ADVICE = CASES / "money" / "carry-advice-does-nothing"
SHIFT = "id,effective,reported,district,zone,from_lse,to_lse,load_mw\n"
REPORT = "month,lse,district,zone,load_mw\n"
CARRY = "import --correct --carry --reason r"
CORRECT = "import --correct --reason r"


@pytest.fixture
def base(desk):
    desk.run("import", UNDONE / "base")
    return desk


@pytest.fixture
def carried(base):
    base.run(CARRY, UNDONE / "fixed")
    assert july(base) == ["296", "104"]
    return base


def july(desk):
    rows = sorted(desk.rows("facts lse_load --month 2021-07"), key=lambda row: row["lse"])
    return [row["load_mw"] for row in rows]


def bill(desk):
    return desk.lines("statement 2021-07 --participant A")["A spot_purchase ROS"]


def shift(desk, mw, name="S", reported=""):
    return desk.files(load_shift=f"{SHIFT}{name},2021-06-16,{reported},NGRID,A,A,B,{mw}")


@pytest.mark.parametrize("command", [CARRY, CORRECT, "import"])
def test_the_same_folder_again_does_not_undo_a_carry(carried, command):
    again = carried.run(command, UNDONE / "fixed")
    assert "Nothing changed" in again.out
    assert "the carried figures stay" in again.err
    assert bill(carried) == "3256000.00"  # 296 / 400 x 440 MW x $10,000


def test_nor_does_a_what_if_or_a_dispute(carried):
    assert "change no fact" in carried.run("statement 2021-07 --with", UNDONE / "fixed").err
    assert "nothing to dispute" in carried.refused("dispute open D --reason r", UNDONE / "fixed")


def test_a_later_correction_from_that_folder_carries_on(carried):
    carried.run(CARRY, UNDONE / "fixed" / "lse_load.csv", shift(carried, 5))
    assert july(carried) == ["295", "105"]


def test_the_first_folder_puts_shift_and_reports_back(carried):
    carried.run(CORRECT, UNDONE / "base")
    assert july(carried) == ["290", "110"]
    assert outdated(carried, "2021-07") == []


def test_a_new_figure_is_recorded_and_is_the_users_own(carried):
    assert (
        "take the place of those that --carry gave"
        in carried.record(lse_load=REPORT + "2021-07,A,NGRID,A,297").err
    )
    carried.run(CARRY, shift(carried, 5))
    assert july(carried) == ["296", "105"]


def test_the_old_figure_can_be_typed_or_imported_after_a_void(carried):
    row = {"month": "2021-07", "lse": "A", "district": "NGRID", "zone": "A", "load_mw": "290"}
    reading = read([typed(TYPED, [row])], ReadOptions("lse_load", profiles=False))
    with Store(carried.ledger) as store:
        import_typed(store, reading, Stamp("r"), ImportMode(correct=True))
    carried.run("void lse_load 2021-07 B NGRID A --reason r")
    carried.run("import", UNDONE / "fixed")
    assert july(carried) == ["290", "110"]


def test_a_carry_can_be_asked_for_after_the_correction(base):
    assert "--carry takes the change into them" in base.run(CORRECT, ADVICE / "four").err
    base.run(CARRY, ADVICE / "four")
    assert july(base) == ["296", "104"]
    assert "Nothing changed" in base.run(CARRY, ADVICE / "four").out
    base.run(CARRY, ADVICE / "five")
    assert bill(base) == "3245000.00"  # 295 / 400 x 440 MW x $10,000


def test_a_carry_takes_in_its_shifts_earlier_correction_and_no_other_shifts(base):
    base.run("import", shift(base, 50, "T"))
    base.run(CORRECT, shift(base, 2, "T"))
    base.run(CORRECT, ADVICE / "four")
    assert "corrected earlier, without it, of load_shift S" in base.run(CARRY, ADVICE / "five").err
    assert july(base) == ["295", "105"]
    assert outdated(base, "2021-07") == []


def test_a_retraction_can_be_carried_afterwards(base):
    base.run("void load_shift S --reason r")
    base.run("void load_shift S --carry --reason r")
    assert july(base) == ["300", "100"]
    assert "is not in force" in base.refused("void load_shift NONE --carry --reason r")


def test_a_shift_that_the_reports_hold_already_is_not_carried_twice(base):
    base.run("import", shift(base, 3, "T"))
    assert "Nothing changed" in base.run(CARRY, UNDONE / "base", shift(base, 3, "T")).out


def test_shifts_that_cancel_out_are_carried_once(base):
    files = (ADVICE / "four", shift(base, 6, "T"))
    base.run(CARRY, *files)
    assert "Nothing changed" in base.run(CARRY, *files).out
    assert july(base) == ["290", "110"]


def test_a_carried_report_is_outdated_while_it_is_in_force_and_its_shift_differs(carried):
    carried.record(lse_load=REPORT + "2021-09,A,NGRID,A,295\n2021-09,B,NGRID,A,105")
    carried.run(CORRECT, ADVICE / "five")
    assert [bool(outdated(carried, f"2021-0{n}")) for n in (6, 7, 8, 9)] == [False, True, True, False]
    assert "result_outdated:lse_load" in carried.refused("close 2021-07 --strict")
    assert "later load reports" not in carried.run(CORRECT, ADVICE / "four").err
    assert outdated(carried, "2021-07") == []
    carried.run(CORRECT, ADVICE / "five")
    assert "has MW -5, not -4" in mended(carried, "2021-07", ADVICE / "five")
    assert july(carried) == ["295", "105"]


def test_a_carried_shift_that_is_retracted(carried):
    carried.run("void load_shift S --reason r")
    assert "has MW 0, not -4" in mended(carried, "2021-07")
    assert july(carried) == ["300", "100"]


def test_a_carry_reads_the_cut_off(base):
    """The Monthly Auction turns out to have come before the shift was reported, so July never held it."""
    four = shift(base, 4, reported="2021-06-20")
    base.run(CORRECT, shift(base, 10, reported="2021-06-20"))
    base.run("void lse_load 2021-07 A NGRID A --reason r")
    base.record(lse_load=REPORT + "2021-07,A,NGRID,A,290")
    base.run(CARRY, four)
    assert july(base)[0] == "296"
    base.record(auction_result="month,auction,area,price,held\n2021-07,monthly,NYCA,9,2021-06-10")
    mended(base, "2021-07", four)
    assert july(base)[0] == "290"


def test_a_carry_of_a_release_which_kept_no_confirmation_is_watched_too(base, monkeypatch):
    with monkeypatch.context() as older:
        older.setattr(Draft, "confirmations", lambda _: [])
        base.run(CARRY, UNDONE / "fixed")
    assert "Nothing changed" in base.run(CARRY, UNDONE / "fixed").out
    base.run(CORRECT, ADVICE / "five")
    mended(base, "2021-07", ADVICE / "five")
    assert july(base) == ["295", "105"]


def test_a_folder_that_holds_an_earlier_carrys_figure_does_not_undo_the_next(carried):
    files = (carried.files(lse_load=REPORT + "2021-07,A,NGRID,A,296"), ADVICE / "five")
    carried.run(CARRY, *files)
    assert "Nothing changed" in carried.run(CARRY, *files).out
    assert july(carried) == ["295", "105"]


def test_a_folders_carry_leaves_alone_a_shift_that_was_corrected_before_without_it(base):
    """T was mistyped as 30 MW. The reports held its true 3 MW all along."""
    base.run("import", shift(base, 30, "T"))
    mended_t = shift(base, 3, "T")
    base.run(CORRECT, mended_t)
    assert "leaves out load_shift T" in base.run(CARRY, mended_t, ADVICE / "four").err
    assert july(base) == ["296", "104"]
    assert "Nothing changed" in base.run(CARRY, mended_t, ADVICE / "four").out
    base.run(CARRY, mended_t)
    assert july(base) == ["323", "77"]


def test_a_folders_carry_mends_every_outdated_report(carried):
    carried.run(CORRECT, ADVICE / "five")
    carried.run(CARRY, ADVICE / "five", shift(carried, 2, "T"))
    assert july(carried) == ["293", "107"]


def test_a_dispute_says_that_its_carry_takes_in_an_earlier_correction(base):
    base.run(CORRECT, shift(base, 4))
    opened = base.run("dispute open D --carry --reason r", shift(base, 5))
    for said in (opened.err, base.run("dispute show D").err):
        assert "also takes in what was corrected earlier" in " ".join(said.split())
