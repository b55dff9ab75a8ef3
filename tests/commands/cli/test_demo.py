import subprocess
import sys
from decimal import Decimal

from tests.desk import Desk


def test_the_demo_tells_its_story_twice_and_leaves_the_users_ledger_alone(june, monkeypatch):
    monkeypatch.chdir(june.folder)
    monkeypatch.setenv("ICAP_LEDGER", june.ledger)
    for _ in range(2):
        story = june.run("demo")
        for shown in ("D-1 upheld", "6 invoices", "Audit passed", "Verification passed", "approved by"):
            assert shown in story.out
        assert (
            story.err
            == "warning: after this, every write waits for a second person, whatever month it is about\n"
        )
    assert june.batches() == 1
    assert [path.name for path in june.folder.glob("icap-demo*")] == ["icap-demo"]
    demo = Desk(june.folder, "icap-demo/demo.db")
    # 1.5 x 1,000 x: 50.0 MW at June's $5.32, and 0.6 MW at August's $5.43.
    assert demo.lines("statement 2021-06 --version 3")["GEN retro_deficiency NYC SF-1"] == "399000.00"
    assert demo.lines("statement 2021-08 --version 2")["FLEX scr_deficiency NYC J"] == "4887.00"
    assert story.out.rpartition("Auction spot")[2].startswith(
        ": what buyers pay less what sellers get is $0.00"
    )
    assert {
        row["severity"] for months in ("2021-summer", "2026-10") for row in demo.rows("check", months)
    } == {"note"}
    assert demo.rows("receivables") == []
    assert [row["open"] for row in demo.rows("receivables --on 2022-04-15")] == ["271139.29"]
    balances = [row for months in ("2021-summer", "2026-10") for row in demo.rows("balance", months)]
    assert [row["amount"] for row in balances if row["item"] == "unexplained"] == ["0.00"] * 7
    assert all(row["posted"] for row in demo.rows("journal"))
    demo.run("journal --output demo.beancount")
    bean_check = "from beancount.scripts.check import main; main()"
    subprocess.run([sys.executable, "-c", bean_check, "--no-cache", "demo.beancount"], check=True)
    october = demo.rows("statement 2026-10 --version 1")
    for location in ("NYC", "GHI", "LI", "ROS"):
        assert abs(sum(Decimal(row["amount"]) for row in october if row["location"] == location)) <= Decimal(
            "0.02"
        )


def test_the_demos_invented_cleared_mw_lie_on_the_curves(desk, monkeypatch):
    monkeypatch.chdir(desk.folder)
    desk.run("demo")
    demo = Desk(desk.folder, "icap-demo/demo.db")
    for result in demo.rows("facts auction_result --month 2021-summer"):
        [curve] = [row for row in demo.rows("curve show", result["month"]) if row["area"] == result["area"]]
        zero, required = Decimal(curve["zero_crossing_mw"]), Decimal(curve["requirement_mw"])
        share = (zero - Decimal(result["cleared_mw"])) / (zero - required)
        assert abs(Decimal(curve["ucap_reference_price"]) * share - Decimal(result["price"])) < Decimal(
            "0.01"
        )


def test_what_a_user_changed_in_the_demos_folder_is_kept(desk, monkeypatch):
    monkeypatch.chdir(desk.folder)
    desk.run("demo")
    demo = Desk(desk.folder, "icap-demo/demo.db")
    demo.record(participant="participant\nMINE")
    desk.run("demo")
    edited = desk.folder / "icap-demo-2" / "2-correction" / "load_shift.csv"
    edited.write_text("mine")
    assert "icap-demo-3" in desk.run("demo").out
    assert (demo.batches(), edited.read_text()) == (24, "mine")


def test_a_guide_that_was_followed_is_kept_and_the_next_demo_has_a_fresh_one(desk, monkeypatch):
    monkeypatch.chdir(desk.folder)
    assert "icap-demo/guides" in desk.run("demo").out.replace("\\", "/")
    closing = Desk(desk.folder / "icap-demo" / "guides" / "closing")
    closing.run("import", closing.folder / "step-1")
    desk.run("demo")
    assert closing.batches() == 1
    fresh = desk.folder / "icap-demo-2" / "guides" / "closing"
    assert sorted(path.name for path in fresh.iterdir()) == ["step-1", "step-2", "step-3"]
