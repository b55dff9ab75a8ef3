"""Pages follow the ledger, unless the user asks for the past."""

import re

from commands.web.pages import tables
from tests.commands.web.every_write import hidden_in
from tests.commands.web.visits import links_in, rows_in, visitor, words_in

PAST = "You are looking at the past."
FEE = "id,month,participant,amount,reason\n{},2021-06,CITY,5,Late fee"


def link_to(answer, text):
    found = re.search(f'href="([^"]*)"[^>]*>{text}', answer.text)
    return found[1].replace("&amp;", "&")


def test_an_approver_is_shown_what_was_proposed_since_the_first_visit(june):
    june.record(setting="name,month,value\napproval,2021-05,two_person")
    june.run("import", june.files(adjustment=FEE.format("A-0")))
    june.run("reject 1 --withdraw --reason Mistake")
    client = visitor(june.ledger)
    visits = [client.get("/"), client.get("/?as_of=4")]
    assert str(visits[0].url) == "http://localhost/"
    for name in ("A-1", "A-2"):
        june.run("import", june.files(adjustment=FEE.format(name)))
    for visit in visits:
        proposals = client.get(link_to(visit, "Proposals"))
        assert {"/proposal?number=2", "/proposal?number=3"} <= set(links_in(proposals))
        assert PAST not in words_in(proposals)


def test_the_past_keeps_its_figures_says_so_and_has_a_way_back(june):
    client = visitor(june.ledger)
    first = client.get("/statements/2021-06?q=&participant=CITY&as_of=2099-01-01")
    assert str(first.url) == "http://localhost/statements/2021-06?participant=CITY&as_of=1"
    june.record(adjustment=FEE.format("A-1"))
    past = client.get(first.url)
    assert words_in(past).partition("Computed from")[2] == words_in(first).partition("Computed from")[2] != ""
    assert PAST in words_in(past) and hidden_in(past)["as_of"] == "1"
    back = link_to(past, "Back to today")
    assert [link for link in links_in(past) if "as_of=1" not in link] == ["#main", back]
    for address in (back, "/statements/2021-06?participant=CITY&as_of="):
        today = client.get(address)
        assert str(today.url) == "http://localhost/statements/2021-06?participant=CITY"
        assert "adjustment" in words_in(today) and PAST not in words_in(today)


def test_a_download_and_a_next_page_stay_with_their_table(june, monkeypatch):
    monkeypatch.setattr(tables, "ROWS_A_PAGE", 4)
    client = visitor(june.ledger)
    first = client.get("/statements/2021-06")
    lines = len(june.rows("statement 2021-06"))
    june.record(adjustment=FEE.format("A-1"))
    assert len(rows_in(client.get(link_to(first, "CSV")))) == lines
    second = client.get(link_to(first, "Next<"))
    assert f"Rows 5 to 8 of {lines} " in words_in(second)
    assert "The ledger has changed since" in words_in(second)
    assert f"Rows 1 to 4 of {lines} " in words_in(client.get(link_to(second, "Previous<")))
    assert f"of {lines + 1} " in words_in(client.get(link_to(second, "Back to today")))
    # Paging is no request for the past.
    assert link_to(second, "Disputes") == "/disputes"
    assert "as_of" not in hidden_in(second)


def test_a_comparison_with_the_facts_as_they_stand_names_no_batch(site):
    assert '<option value="" selected>the facts as they stand' in site.get("/diffs/2021-06").text
    assert '<option value="3" selected>batch 3' in site.get("/diffs/2021-06?from=v1&to=3").text
