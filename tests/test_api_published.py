from icap_ledger import Ledger


def test_published_figures_from_python(desk):
    with Ledger(desk.ledger) as ledger:
        assert [ledger.record_published("2021-06").batch for _ in range(2)] == [1, None]
        states = {row["when"]: row["state"] for row in ledger.view().published("2021-summer")}
    assert (states["2021-06"], states["2021-07"]) == ("recorded", "lacking")
