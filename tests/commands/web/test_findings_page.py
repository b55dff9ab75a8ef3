from tests.checking import load
from tests.commands.web.visits import links_in, rows_in, token_for, visitor, words_in


def test_the_first_page_the_month_and_the_explanation_lead_to_the_findings(desk):
    load(desk, "late-certification").run("close 2021-06 --accept auction_imbalance --reason '<b>agreed</b>'")
    with visitor(desk.ledger) as site:
        for path in ("/", "/statements/2021-06", "/explanations/2021-06?participant=CITY"):
            assert any(link.startswith("/findings/2021-06") for link in links_in(site.get(path)))
        for query in ("", "?version=1"):
            page = site.get(f"/findings/2021-06{query}")
            for words in (
                "Findings: 1 error",
                "$2,000,000.00",
                "certification.csv, row 2",
                "by analyst: <b>agreed",
            ):
                assert words in words_in(page)
            assert all(site.get(link).status_code == 200 for link in links_in(page) if "findings" in link)


def test_a_participant_sees_only_findings_made_of_its_own_facts(desk):
    load(desk, "oversale-not-deemed", resource_rating="2021-summer,HARBOR-1,GEN,C,60,50").run("close 2021-06")
    seen = {}
    for who in ("GEN", "CITY"):
        with visitor(desk.ledger, token_for(desk, who)) as site:
            seen[who] = rows_in(site.get("/api/v1/findings/2021-06"))
            assert ".csv" not in words_in(site.get("/findings/2021-06")) + str(seen[who])
            assert site.get("/findings/2021-06?version=1").status_code == 403
            assert {row["errors"] for row in rows_in(site.get("/api/v1/months"))} == {None}
    # The dollars of wrong_location would tell GEN of CITY's obligations.
    assert {who: [row["finding"] for row in rows] for who, rows in seen.items()} == {
        "GEN": ["oversale"],
        "CITY": [],
    }
