import pytest

from icap_ledger import Ledger

EXPORT = "month,resource,area,neighbor,supplier,notice_mw,cris_mw,dmnc_mw\n"


@pytest.fixture
def exports(market):
    market.record(
        shift_factor="year,area,neighbor,to_neighbor,from_rest_of_state\n2021,G-J,NE,0.45,0.9\n2021,G-J,PJM,0.2,0.8",
        locational_export=EXPORT
        + "2021-06,A,G-J,NE,GEN,40,160,155\n2021-06,B,G-J,NE,GEN,40,20,30\n2021-06,C,G-J,PJM,PEAKER,99,90,80",
    )
    return market


def required(desk, month):
    return next(row["ucap_mw"] for row in desk.rows(f"requirements {month}") if row["area"] == "G-J")


def test_the_factor_applies_to_the_least_of_three(exports):
    rows = [(r["export_mw"], r["factor"], r["exchange_mw"]) for r in exports.rows("exchange 2021-06")]
    assert rows == [("40", "0.5", "20"), ("20", "0.5", "10"), ("80", "0.25", "20")]
    with Ledger(exports.ledger) as ledger:
        assert [node["value"] for node in ledger.view().exchange("2021-06", explain=True).document] == ["50"]


def test_recording_lowers_that_months_requirement_alone(exports):
    with Ledger(exports.ledger) as ledger:
        assert [ledger.record_exchange("2021-06").batch for _ in range(2)] == [4, None]
    assert (required(exports, "2021-06"), required(exports, "2021-07")) == ("360", "405")  # (450 - 50) x 0.9
    exports.record(locational_export=EXPORT + "2021-06,A,G-J,NE,GEN,0,160,155")
    assert "has exchange_mw 30 here, but exchange_mw 50" in exports.refused("exchange 2021-06 --record")
    exports.run("exchange 2021-06 --record --correct --reason withdrawn")
    assert required(exports, "2021-06") == "378"


def test_a_posted_requirement_is_kept_and_warned_of(exports):
    exports.record(requirement="period,area,requirement_pct,ucap_mw\n2021-summer,G-J,90,400")
    assert "posted ucap_mw, which outranks exchange_mw" in exports.run("exchange 2021-06 --record").err
    assert required(exports, "2021-06") == "400"


def test_missing_inputs_are_named(exports):
    assert "no locational_export is recorded for 2021-07" in exports.refused("exchange 2021-07")
    exports.record(locational_export=EXPORT + "2021-06,D,NYC,PJM,GEN,1,1,1")
    assert "no shift_factor is recorded for NYC to PJM in 2021" in exports.refused("exchange 2021-06")
