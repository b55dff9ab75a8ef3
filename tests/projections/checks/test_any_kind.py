"""Slips that any kind of fact can have: a size, a copy, a twin, a day or a party that cannot be meant."""

import pytest

from ledger.calendar import months_of
from ledger.lookup import WatchedFacts
from ledger.store.store import Store
from projections.checks.registry import checks_named, run_checks
from projections.settlement import Settlement
from tests.checking import alarms, findings, load, tables

OWN = "own-locality-base"
AREAS = ("NYCA", "G-J", "NYC", "LI")
REST = "2021-06,HUD,CENHUD,G,100; 2021-06,ISLE,LIPA,K,100; 2021-06,UP,NIMO,C,400"
SHORT = "GEN,U-LI,LI,2021-06,2"


def summer(row, *values):
    """A row for each month from May. June, the month checked, is the second."""
    return "; ".join(row.format(m=m, v=v) for m, v in zip(months_of("2021-summer"), values, strict=False))


def adjustments(*amounts):
    return {"adjustment": summer("A{m},{m},CITY,{v},x", *amounts)}


def results(auction, months, *figures):
    rows = (f"{m},{auction},{area},{v}" for m in months for area, v in zip(AREAS, figures, strict=True))
    return {"auction_result": "; ".join(rows)}


def two_series(kind, row, one, other):
    """`row` has a place for the series' own part, as {{n}}."""
    return {kind: "; ".join(summer(row.format(n=name), *values) for name, values in (one, other))}


def loads(in_j, in_i):
    return two_series("lse_load", "{{m}},CITY,CONED,{n},{{v}}", ("J", in_j), ("I", in_i))


def awards(in_nyc, in_ros):
    return two_series("award", "{{m}},spot,CITY,sell,{n},{{v}}", ("NYC,U", in_nyc), ("ROS,V", in_ros))


def requirements(first, second):
    rows = (f"{p},NYC,400,80,0.0712; {p},LI,100,100,0.0934" for p in (first, second))
    return {"requirement": "; ".join(rows)}


def small_lse(may, june):
    rest = f"2021-06,CITY,CONED,J,300; 2021-06,METRO,CONED,J,100; {REST}"
    return {"lse_load": f"2021-05,FLEX,NIMO,C,{may}; 2021-06,FLEX,NIMO,C,{june}; {rest}"}


# The case, the rows laid on it, and June's finding: its id, dollars and some of its words.
SLIPS = [
    # The month is worth 400 MW x $20 + 100 x $6 + 100 x $10 + 550 x $4.
    (
        "base",
        {"adjustment": "A,2021-06,UP,-125000000,x"},
        "too_large:UP:adjustment A|125000000.00|$11,800,000",
    ),
    (
        "base",
        {"adjustment": "A,2021-06,FLEX,200000,x"},
        "too_large:FLEX:adjustment A|200000.00|against $0.00",
    ),
    # 5,000 MW at 1.5 x $4
    (
        "base",
        {"shortfall": "S,GEN,,ROS,2021-06,5000,,2021-07-01"},
        "too_large:GEN:ROS:shortfall S|30000000.00|1,150 MW of NYCA",
    ),
    (
        "base",
        {"external_shortfall": "X,GEN,HQ,200,2021-06,2021-06"},
        "too_large:GEN:HQ:external_shortfall X|1200000.00|17.4%",
    ),
    (
        "base",
        {"payment": "P,2021-07-15,others,2021-06,NYC,9000000"},
        "too_large:others:NYC:payment P|9000000.00|whole market",
    ),
    (
        OWN,
        {"certification": "C,2021-06,GEN,CITY,LI,900,U"},
        "too_large:CITY:LI:certification C 2021-06|9000000.00|LI",
    ),
    ("base", adjustments(900, 90000, 1200, 700), "unusual_size:CITY:adjustment A2021-06|88800.00|$1,200.00"),
    ("base", adjustments(90000, 80, 70000, 85000), "unusual_size:CITY:adjustment A2021-06|69920.00|smallest"),
    # (40 - 4) MW at 1.5 x $10
    (
        "base",
        {"shortfall": summer("F{m},GEN,U-LI,LI,{m},{v},,2021-10-20", 2, 40, 4, 3)},
        "unusual_size:GEN:LI:shortfall F2021-06|540000.00|3 others for GEN",
    ),
    # (30 - 0.05) MW at $16,820
    (
        "base",
        {
            "load_shift": "; ".join(
                f"S{mw},2021-06-01,2021-06-02,CONED,J,CITY,METRO,{mw}" for mw in (0.02, 0.03, 0.05, 30)
            )
        },
        "unusual_size:CITY:NYC:load_shift S30|503759.00|0.05 MW",
    ),
    (
        "base",
        results("monthly", ("2021-05", "2021-06"), 4.12, 6.05, 19.4, 9.87),
        "copied:monthly auction_result price||figures of 2021-05",
    ),
    (
        "base",
        results("strip", ("2020-winter", "2021-summer"), 4.12, 6.05, 19.4, 9.87),
        "copied:strip auction_result price||figures of 2020-12",
    ),
    (
        "base",
        requirements("2020-summer", "2021-summer"),
        "copied:requirement peak_load_mw||figures of 2020-06",
    ),
    ("base", requirements("2020-winter", "2021-summer"), "copied:requirement derating_factor||of 2020-12"),
    (
        "base",
        {"district_forecast": "; ".join(f"{y},NIMO,400,0.12; {y},CONED,396,1.01" for y in (2020, 2021))},
        "copied:district_forecast adjusted_load_mw||in 2 district_forecast rows",
    ),
    (
        OWN,
        loads((301.5, 301.5, 303.1, 304), (20.25, 20.25, 21, 21.5)),
        "copied:lse_load load_mw||2 lse_load rows",
    ),
    (
        OWN,
        loads((301.5, 301.5), (20.25, 20.25)) | {"load_shift": "S,2021-05-10,,CONED,J,others,CITY,2"},
        "copied:lse_load load_mw||figures of 2021-05",
    ),
    (OWN, awards((51.5, 51.5, 40, 47), (12.7, 12.7, 9, 15)), "copied:spot award ucap_mw||2 spot award rows"),
    (
        "base",
        two_series(
            "adjustment",
            "{n}{{m}},{{m}},{n},{{v}},x",
            ("UP", (812.4, 812.4, 90, 310)),
            ("HUD", (-77.15, -77.15, 20, 45)),
        ),
        "copied:adjustment amount|889.55|2 adjustment rows",
    ),
    # 2 MW at 1.5 x $10
    (
        "base",
        {"shortfall": f"A,{SHORT},,2021-07-01; B,GEN,,LI,2021-06,2,,2021-08-09"},
        "duplicate:GEN:LI:shortfall A|30000.00|the id and resource and found",
    ),
    (
        "base",
        {"adjustment": "A,2021-06,UP,75,Meter; B,2021-06,UP,75,Meter error"},
        "duplicate:UP:adjustment A|75.00|reason",
    ),
    # 10 MW at $16,820. The id has no location, as in the release.
    (
        "base",
        {"load_shift": "; ".join(f"S{n},2021-06-01,2021-06-0{n},CONED,J,CITY,METRO,10" for n in (2, 3))},
        "duplicate:CITY:load_shift S2|168200.00|the id and reported",
    ),
    (
        "base",
        {"payment": "P,2021-05-25,CITY,2021-06,NYC,500"},
        "dated_early:CITY:NYC:payment P|500.00|before 2021-05-26",
    ),
    (
        "base",
        {"shortfall": f"A,{SHORT},,2021-09-10", "payment": "P,2021-07-15,GEN,2021-06,LI,500"},
        "dated_early:GEN:LI:payment P|500.00|before 2021-09-10",
    ),
    (
        "base",
        {"rebate_payment": "R,2021-06,NYC,2020-10-29,900,5"},
        "dated_early:NYC:rebate_payment R|900.00|paid",
    ),
    # 2 MW at 0.5 x $10
    ("base", {"shortfall": f"A,{SHORT},,2020-09-10"}, "dated_early:GEN:LI:shortfall A|10000.00|2021-02-01"),
    # 10 MW at $16,820
    (
        "base",
        {"load_shift": "S,2020-06-16,2021-06-20,CONED,J,CITY,METRO,10"},
        "dated_early:CITY:NYC:load_shift S|168200.00|369 days",
    ),
    (
        "base",
        {"load_shift": "S,2012-06-16,,CONED,J,CITY,METRO,10"},
        "shift_before_loads:2012|168200.00|load_shift S",
    ),
    (
        "base",
        {"load_shift": "S,2012-06-16,,CONED,J,CITY,METRO,10", "lse_load": "2020-05,CITY,CONED,J,300"},
        "shift_before_loads:2012|168200.00|load_shift S",
    ),
    (
        "base",
        {"adjustment": "A,2021-06,others,75,x"},
        "billed_to_nobody:others:adjustment A|75.00|no company",
    ),
    (
        OWN,
        {"adjustment": "A,2021-06,others,75,x"},
        "billed_to_nobody:others:adjustment A|75.00|makes no line",
    ),
    (
        "base",
        {"shortfall": "S,others,,LI,2021-06,2,,2021-07-01"},
        "billed_to_nobody:others:LI:shortfall S|30000.00|no company",
    ),
]


@pytest.mark.parametrize(("case", "rows", "told"), SLIPS, ids=[slip[2].split("|")[0] for slip in SLIPS])
def test_a_slip_gets_a_warning(desk, case, rows, told):
    name, amount, words = told.split("|")
    unrecorded = findings(load(desk, case), f"2021-06 --with {desk.files(**tables(**rows))}")[name]
    desk.record(**tables(**rows))
    for found in (unrecorded, findings(desk)[name]):
        assert (found["severity"], found["amount"]) == ("warning", amount)
        assert words in found["detail"]


LOOK_ALIKES = {
    "an adjustment in scale with the bill": ("base", {"adjustment": "A,2021-06,CITY,400000,x"}, "too_large"),
    "a large adjustment among large ones": ("base", adjustments(900, 90000, 20000, 700), "unusual_size"),
    "little at stake": ("base", adjustments(9, 900, 12, 7), "unusual_size"),
    "a strip": ("base", results("strip", ["2021-summer"], 4.12, 6.05, 19.4, 9.87), "copied"),
    "round prices": ("base", results("monthly", ("2021-05", "2021-06"), 4, 6, 20, 10), "copied"),
    "steady loads": (OWN, loads([301.5] * 4, [20.25] * 4), "copied"),
    "steady awards": (OWN, awards([51.5] * 4, [12.7] * 4), "copied"),
    "awards that change once": (OWN, awards((51.5, 51.5, 40, 40), (12.7, 12.7, 9, 9)), "copied"),
    "a monthly fee": ("base", adjustments(*[1234.56] * 6), "copied"),
    "two units": (
        "base",
        {"shortfall": f"A,{SHORT},,2021-07-01; B,GEN,V,LI,2021-06,2,,2021-07-01"},
        "duplicate",
    ),
    "instalments": (
        "base",
        {"payment": "P,2021-07-15,CITY,2021-06,NYC,500; Q,2021-08-15,CITY,2021-06,NYC,500"},
        "duplicate",
    ),
    "paid once charged": (
        "base",
        {"shortfall": f"A,{SHORT},,2021-09-10", "payment": "P,2021-09-10,GEN,2021-06,LI,500"},
        "dated_early",
    ),
    "an April shift": (
        "base",
        {"load_shift": "S,2021-04-20,2021-05-03,CONED,J,CITY,METRO,1"},
        "shift_before",
    ),
    "last year's shift": (
        "base",
        {"load_shift": "S,2020-06-16,,CONED,J,CITY,METRO,10", "lse_load": "2020-05,CITY,CONED,J,300"},
        "shift_before",
    ),
}


@pytest.mark.parametrize(("case", "rows", "name"), LOOK_ALIKES.values(), ids=LOOK_ALIKES)
def test_a_look_alike_raises_no_such_alarm(desk, case, rows, name):
    assert [found for found in alarms(load(desk, case, **rows)) if found.startswith(name)] == []


@pytest.mark.parametrize(
    ("may", "june", "severity"),
    [
        (2, 3, "note"),
        (1, 6, "note"),
        (0, 4, "note"),
        (0.5, 5, "warning"),
        (3, 1, "warning"),
        (20, 30, "warning"),
    ],
)
def test_a_small_lse_may_grow(desk, may, june, severity):
    assert (
        findings(load(desk, "base", **small_lse(may, june)))["load_jump:FLEX:ROS:NIMO C"]["severity"]
        == severity
    )


def test_a_small_lse_may_grow_over_the_year_and_after_may(desk):
    rows = "2020-05,CITY,NIMO,C,0.3; " + summer("{m},CITY,NIMO,C,{v}", 2, 4, 4.5)
    found = findings(load(desk, OWN, lse_load=rows), "2021-05")
    assert [found[f"{name}:CITY:ROS:NIMO C"]["severity"] for name in ("load_jump", "load_first")] == [
        "note"
    ] * 2


MAY_2017 = (1.72, 10.28, 10.57, 6.71)


@pytest.mark.parametrize(
    ("may", "june", "words"),
    [
        (None, MAY_2017, "all are those published for 2017-05"),
        (MAY_2017, (2, 9, 11, 7), "those of 2017-05 are"),
    ],
)
def test_no_price_is_as_published(desk, may, june, words):
    load(desk, "base", **results("spot", ["2017-06"], *june))
    if may:
        desk.record(**tables(**results("spot", ["2017-05"], *may)))
    assert words in findings(desk, "2017-06")["not_as_published:spot price"]["detail"]


def test_facts_that_only_these_checks_read_leave_a_closed_month_alone(desk):
    load(desk, "base", **adjustments(900, 950)).run("close 2021-06")
    desk.record(**tables(adjustment="B,2021-09,CITY,5,x", load_shift="S,2012-06-16,,CONED,J,CITY,METRO,1"))
    with Store(desk.ledger) as store:
        snapshot = store.snapshot()
        ((_, version),) = snapshot.events("versions/2021-06")
        ((_, kept),) = snapshot.events("findings/2021-06")
        assert snapshot.touched([*version.reads, *kept.reads], version.read_batch) == []
        watched = WatchedFacts(snapshot)
        run_checks(Settlement(watched, "2021-06"), checks_named("unusual_size", "shift_before_loads"))
        assert {kind for kind, _ in snapshot.touched(watched.reads, version.read_batch)} == {
            "adjustment",
            "load_shift",
        }


def test_what_a_participant_may_see_names_only_its_own_rows(desk):
    rows = "A,2021-06,UP,125000000,x; B,2021-06,HUD,700,x; C,2021-06,ISLE,800,x; D,2021-06,CITY,912,x"
    load(desk, "base", adjustment=rows)
    with Store(desk.ledger) as store:
        found = {finding.name: finding for finding in run_checks(Settlement(store.snapshot(), "2021-06"))}
    assert "$912.00" in found["unusual_size"].what
    assert not found["unusual_size"].personal
    assert found["too_large"].personal
    assert list(map(str, found["too_large"].facts)) == ["adjustment A"]
