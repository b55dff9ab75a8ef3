"""S has an ACL of 4,000 kW, sold 2,000 kW for July at $20, and drew 2,000 kW in the event of 15 July."""

import shutil
from datetime import datetime, timedelta

import pytest

from ledger.catalog import all_kinds
from ledger.store.store import Store
from tests.commands.approvals.people import approved, propose, turn_on
from tests.desk import CASES, ROOT
from tests.projections.outdated.findings import mended, outdated

STALE = CASES / "money" / "meter-results-go-stale"
INVALID = CASES / "money" / "meter-keeps-invalid-reading"
ENROLLMENT = "period,scr,rip,zone,acl_kw,incremental_kw,ucap_factor\n"
EVENT = "start,end,type\n"
CHANGE = "id,scr,start,end,reduction_kw,reported\n"
LOADS = "scr,Interval Start,kW,Quality\n"
SITE = "scr,name,accounts\n"
AGAIN = "meter 2025-summer --record --correct --reason reissued"
PEAKS = [datetime(2025, 7, day, hour) for day in range(1, 9) for hour in range(13, 18)]


@pytest.fixture
def metered(desk):
    desk.run("import", STALE / "base")
    desk.run("meter 2025-summer --record", STALE / "meter")
    return desk


def charged(desk):
    return list(desk.lines("statement 2025-07").values())


def july(desk, invalid=None):
    """Every hour of July at about 2,000 kW."""
    hours = [datetime(2025, 7, 1) + timedelta(hours=n) for n in range(31 * 24)]
    rows = [f"S,{h:%Y-%m-%d %H:%M},{2000 + h.hour},{'invalid' if h == invalid else 'ok'}" for h in hours]
    return desk.files(loads=LOADS + "\n".join(rows))


def peaks(hours):
    return "peak_hour\n" + "\n".join(f"{hour:%Y-%m-%d %H:%M}" for hour in hours)


@pytest.fixture
def whole_month(desk):
    desk.run("import", STALE / "base")
    desk.record(scr_peak_hour=peaks(PEAKS))
    desk.run("meter 2025-summer --record", july(desk))
    assert [len(desk.rows("facts", kind)) for kind in ("scr_metering", "scr_verification")] == [1, 1]
    return desk


def test_a_corrected_acl_stops_a_strict_close_until_meter_runs_again(metered):
    metered.run("import --correct --reason r", STALE / "fix")
    assert "result_outdated:scr_performance" in metered.refused("close 2025-07 --strict")
    assert outdated(metered, "2025-10"), "the best hour counts in every month of the period"
    assert not outdated(metered, "2025-11")
    assert "has Net ACL 2800, not 4000" in mended(metered, "2025-07", STALE / "meter")
    assert list(metered.lines("close 2025-07 --strict").values()) == ["36000.00"]  # 1.2 MW x 1.5 x $20,000


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"scr_enrollment": ENROLLMENT + "2025-summer,S,R,J,4000,100,1"}, "Net ACL 4100, not 4000"),
        ({"scr_enrollment": ENROLLMENT + "2025-summer,S,R,K,4000,,1"}, "has zone K, not J"),
        ({"scr_status_change": CHANGE + "C,S,2025-07-10,,500,2025-07-11"}, "Net ACL 3500, not 4000"),
        (
            {"scr_event": EVENT + "2025-07-15 14:00,2025-07-15 16:00,event"},
            "15:00 EDT, which is newly called",
        ),
        # The files have no load for this one, so the figures come out the same.
        ({"scr_event": EVENT + "2025-07-20 14:00,2025-07-20 15:00,test"}, "14:00 EDT, which is newly called"),
    ],
)
def test_what_a_reduction_read(metered, change, said):
    metered.record(**change)
    assert said in mended(metered, "2025-07", STALE / "meter")


def test_a_retracted_event(metered):
    metered.run("void scr_event 2025-07-15T14:00 all --reason r")
    assert "2025-07-15 14:00 EDT is gone" in mended(metered, "2025-07", STALE / "meter")


@pytest.mark.parametrize(
    "change",
    [
        {"scr_enrollment": ENROLLMENT + "2025-summer,T,R,J,900,,1"},
        {"scr_enrollment": ENROLLMENT + "2025-summer,S,R,J,4000,,0.9"},
        {"scr_enrollment": "period,scr,month,rip,zone,acl_kw,ucap_factor\n2025-summer,S,2025-08,R,J,10,1"},
        {"scr_status_change": CHANGE + "C,S,2025-07-16,,500,2025-07-17"},
        {"scr_event": EVENT + "2025-08-15 14:00,2025-08-15 15:00,event"},
        {"scr_event": "start,end,type,zones\n2025-07-16 14:00,2025-07-16 15:00,event,K"},
        {"scr_sale": "month,scr,icap_kw\n2025-07,S,1500"},
        {"scr_site": SITE + "S,Mill,111111"},
    ],
    ids=["another SCR", "factor", "later month", "later day", "later event", "another zone", "sale", "site"],
)
def test_what_it_did_not_read(metered, change):
    metered.record(**change)
    assert outdated(metered, "2025-07") == outdated(metered, "2025-08") == []


def test_a_correction_taken_back_or_a_figure_of_ones_own_is_no_alarm(metered):
    metered.run("import --correct --reason r", STALE / "fix")
    metered.run("import --correct --reason r", STALE / "base")
    assert outdated(metered, "2025-07") == []
    metered.run("import --correct --reason r", STALE / "fix")
    assert outdated(metered, "2025-07")
    metered.record(scr_performance="rip,zone,hour,scr,reduction_kw\nR,J,2025-07-15T14:00,S,900")
    assert outdated(metered, "2025-07") == []


@pytest.fixture
def to_confirm(metered):
    metered.record(scr_event=EVENT + "2025-07-20 14:00,2025-07-20 15:00,test")
    return metered


def test_a_confirmation_clears_a_closed_months_count(to_confirm):
    desk = to_confirm
    desk.run("close 2025-07")
    assert desk.rows("status")[0]["errors"] == "1"
    assert "1 result confirmed" in desk.run(AGAIN, STALE / "meter").out
    assert desk.rows("status")[0]["errors"] == "0"
    assert "result_outdated" in desk.call("check 2025-07 --as-of 4").out
    with Store(desk.ledger) as store:
        ((_, version),) = store.snapshot().events("versions/2025-07")
    assert {kind for kind, _, _ in version.reads} <= set(all_kinds())


def test_a_confirmation_waits_for_a_second_person(to_confirm):
    turn_on(to_confirm)
    number = propose(to_confirm, AGAIN, STALE / "meter")
    assert outdated(to_confirm, "2025-07")
    to_confirm.run(f"approve {number} --actor bo")
    assert outdated(to_confirm, "2025-07") == []


def test_a_proposal_of_new_figures_confirms_nothing_until_it_is_approved(to_confirm):
    desk = to_confirm
    desk.record(scr_event=EVENT + "2025-07-15 14:00,2025-07-15 16:00,event")
    turn_on(desk)
    propose(desk, AGAIN, STALE / "meter")
    assert outdated(desk, "2025-07")
    approved(desk, AGAIN, STALE / "meter")
    assert outdated(desk, "2025-07") == []


def test_a_stored_confirmation_still_counts(desk):
    """Batch 3 called a test on 20 July, and batch 4 ran `meter` again."""
    desk.run("restore", ROOT / "tests" / "formats" / "format-2-results.jsonl")
    assert "result_outdated" in desk.call("check 2025-07 --as-of 3").out
    assert outdated(desk, "2025-07") == []


def test_a_confirmation_leaves_a_ledger_at_format_2(desk):
    desk.run("restore", ROOT / "tests" / "formats" / "format-2-results.jsonl")
    desk.record(scr_event=EVENT + "2025-07-21 14:00,2025-07-21 15:00,test")
    assert "1 result confirmed" in desk.run(AGAIN, STALE / "meter").out
    desk.run("export", desk.folder / "log.jsonl")
    assert '"icap_ledger_export":2' in (desk.folder / "log.jsonl").read_text()


def test_a_reading_reissued_as_invalid_loses_its_credit(metered):
    assert "to retract it, add --correct" in metered.refused(
        "meter 2025-summer --record", INVALID / "reissued"
    )
    metered.run(AGAIN, INVALID / "reissued")
    assert charged(metered) == ["60000.00"]  # 2 MW x 1.5 x $20,000
    assert "Nothing changed" in metered.run(AGAIN, INVALID / "reissued").out


@pytest.mark.parametrize(
    "rows",
    [
        "S,2025-07-15 13:00,3800,ok\nS,2025-07-15 14:00,,ok",
        "S,2025-07-15 12:00,3700,ok\nS,2025-07-15 13:00,3800,ok\nS,2025-07-15 15:00,3900,ok",
        "S,2025-07-15 14:00,2000,ok\nS,2025-07-15 14:15,2001,ok\nS,2025-07-15 14:30,2002,ok",
        "S,2025-07-15 14:00,2000,invalid\nS,2025-07-15 15:00,3900,invalid",
    ],
    ids=["blank", "no row", "a quarter lacking", "all invalid"],
)
def test_so_does_any_other_gap_in_the_hours_of_a_file(metered, rows):
    metered.run(AGAIN, metered.files(loads=LOADS + rows))
    assert charged(metered) == ["60000.00"]


def test_files_of_other_months_leave_it_and_say_so(metered):
    rows = "S,2025-{0}-15 14:00,2000,ok\nS,2025-{0}-15 15:00,3900,ok"
    files = metered.files(june=LOADS + rows.format("06"), august=LOADS + rows.format("08"))
    assert "recorded reductions still count" in metered.run(AGAIN, files).err
    assert charged(metered) == []


def test_an_invalid_peak_hour_takes_the_acl_and_the_greatest_load_but_not_the_demand(whole_month):
    desk = whole_month
    desk.record(scr_metering="month,scr,max_load_kw,demand_kw\n2025-07,S,2023,2500")
    files = july(desk, invalid=PEAKS[0])
    desk.run(AGAIN, files)
    assert desk.rows("facts scr_verification") == []
    assert [(r["max_load_kw"], r["demand_kw"]) for r in desk.rows("facts scr_metering")] == [("", "2500")]
    assert len(desk.rows("facts scr_performance")) == 1
    assert "Nothing changed" in desk.run(AGAIN, files).out


@pytest.mark.parametrize(("hour", "acls"), [(datetime(2025, 7, 9, 13), 1), (datetime(2025, 8, 9, 13), 0)])
def test_an_acl_whose_peak_hours_changed(whole_month, hour, acls):
    whole_month.run("void scr_peak_hour 2025-07-01T13:00 all --reason r")
    whole_month.record(scr_peak_hour=peaks([hour]))
    assert "2025-07-01 13:00 EDT is gone" in mended(whole_month, "2025-07", july(whole_month))
    assert len(whole_month.rows("facts scr_verification")) == acls


def test_an_event_called_late_in_a_month_that_had_none(desk, tmp_path):
    base = shutil.copytree(STALE / "base", tmp_path / "base", ignore=shutil.ignore_patterns("scr_event.csv"))
    desk.run("import", base)
    desk.run("meter 2025-summer --record", july(desk))
    desk.run("import", STALE / "base")
    assert "newly called" in mended(desk, "2025-07", july(desk))


def test_a_file_that_only_spills_into_a_month_leaves_its_greatest_load(whole_month):
    quarters = [datetime(2025, 7, 31, 23, 45) + timedelta(minutes=15 * n) for n in range(97)]
    rows = [f"S,{quarter:%Y-%m-%d %H:%M},{2000 + quarter.hour},ok" for quarter in quarters]
    whole_month.run("meter 2025-summer --record", whole_month.files(loads=LOADS + "\n".join(rows)))
    assert [row["max_load_kw"] for row in whole_month.rows("facts scr_metering")] == ["2023"]


def test_a_portfolio_that_is_short_through_an_unsold_scr_alone(desk):
    """S gives 3,200 kW of its 2,000, and T draws 2,500 kW above its ACL."""
    desk.run("import", STALE / "base")
    desk.record(scr_enrollment=ENROLLMENT + "2025-summer,T,R,J,1000,,1")
    rows = [
        "S,2025-07-15 14:00,800,ok",
        "S,2025-07-15 15:00,900,ok",
        "T,2025-07-15 14:00,3500,ok",
        "T,2025-07-15 15:00,3800,ok",
    ]
    report = desk.rows("meter 2025-summer", desk.files(loads=LOADS + "\n".join(rows)))
    assert {row["scr"]: row["exposed"] for row in report}["S"] == "39000.00"  # 1.3 MW x 1.5 x $20,000


def test_accounts_that_were_given_to_the_wrong_scrs(desk):
    desk.run("import", STALE / "base")
    desk.record(
        scr_enrollment=ENROLLMENT + "2025-summer,T,R,J,1000,,1",
        scr_site=SITE + "S,Mill,111111\nT,Dairy,222222",
    )
    loads = desk.files(
        loads="""
        Account,Interval Start,kW
        111111,2025-07-15 14:00,800
        111111,2025-07-15 15:00,900
        222222,2025-07-15 14:00,3500
        222222,2025-07-15 15:00,3800
        """
    )
    desk.run("meter 2025-summer --record", loads)
    desk.record(scr_site=SITE + "S,Old Mill,111111")
    assert outdated(desk, "2025-07") == []
    desk.record(scr_site=SITE + "S,Mill,222222\nT,Dairy,111111")
    assert "the accounts of S have changed" in mended(desk, "2025-07", loads)
    reductions = {row["scr"]: row["reduction_kw"] for row in desk.rows("facts scr_performance")}
    assert reductions == {"S": "500", "T": "200"}
