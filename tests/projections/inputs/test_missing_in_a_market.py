def test_a_missing_peak_load_does_not_hide_the_rest(desk):
    desk.record(
        participant="participant\nCITY", lse_load="month,lse,district,zone,load_mw\n2024-06,CITY,LIPA,K,20"
    )
    error = desk.refused("statement 2024-06")
    for area in ("NYCA", "LI"):
        assert f"no requirement is recorded for {area}" in error
        assert f"no spot auction_result is recorded for {area}" in error
