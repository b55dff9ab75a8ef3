"""An error for a public figure names all that the month lacks, and says where each is posted."""

LOAD = "month,lse,district,zone,load_mw\n2026-10,CITY,CONED,J,20"


def company(desk):
    desk.record(participant="participant\nCITY", setting="name,month,value\nown,2026-05,CITY", lse_load=LOAD)
    return desk


def test_each_hint_is_given_once(desk):
    error = company(desk).refused("statement 2026-10")
    assert "6 inputs are missing" in error
    assert error.count("NYISO posts auction results") == error.count("NYISO posts peak loads") == 1
    assert error.count("run published 2026-10 --record") == 1


def test_peak_loads_and_derating_factors_are_asked_for_together(desk):
    percentages = "2026-summer,NYCA,124.5\n2026-summer,G-J,82.5\n2026-summer,NYC,86.4\n2026-summer,LI,110.3"
    company(desk).record(requirement="period,area,requirement_pct\n" + percentages)
    error = desk.refused("statement 2026-10")
    assert error.count("has no peak_load_mw") == error.count("has no derating_factor") == 3
    assert "LI" not in error


def test_three_peak_loads_are_all_that_october_2026_needs(desk):
    peaks = "2026-summer,NYCA,32000,124.5\n2026-summer,G-J,16000,82.5\n2026-summer,NYC,10000,86.4"
    company(desk).record(requirement="period,area,peak_load_mw,requirement_pct\n" + peaks)
    desk.run("published 2026-10 --record")
    # 20 / 10,000 x (8,478 + 854.6) MW x $12.60
    assert desk.lines("statement 2026-10")["CITY spot_purchase NYC"] == "235181.52"


def test_published_is_not_offered_for_a_figure_that_it_lacks(desk):
    sale = "month,auction,participant,side,location,resource,ucap_mw\n2024-06,strip,GEN,sell,NYC,R,10"
    desk.record(participant="participant\nGEN", award=sale)
    error = desk.refused("statement 2024-06")
    assert "NYISO posts auction results" in error
    assert "published" not in error


def test_a_missing_interest_rate_points_to_ferc(june):
    june.steps("worked-june", 2).run("void interest_rate 2021Q3 --reason test")
    error = june.refused("statement 2021-06")
    assert "FERC posts its rates" in error
    assert "run published 2021-07..2021-" in error
