"""The pages lead to posting and to waiving, for those who may do them."""

from urllib.parse import parse_qsl, urlsplit

import pytest

from tests.commands.web.every_write import post, previewed, send
from tests.commands.web.visits import links_in, token_for, visitor, words_in, writer

WAIVE = "/do/resettle?month=2021-06&waive=yes"
WAYS = {
    "/": {"/do/journal/post"},
    "/invoices": {"/do/journal/post"},
    "/months/2021-06": {"/do/journal/post?month=2021-06", WAIVE},
}


@pytest.fixture
def stale(june):
    june.run("close 2021-06 --date 2021-07-08")
    june.record(adjustment="id,month,participant,amount,reason\nA-1,2021-06,CITY,5,Late fee")
    return june


def test_the_links_are_for_preparers_alone(stale):
    preparer = writer(stale.ledger, token_for(stale, name="ann", role="preparer"))
    others = [
        visitor(None, token, app=preparer.app) for token in (token_for(stale), token_for(stale, "CITY"))
    ]
    for path, links in WAYS.items():
        assert links <= set(links_in(preparer.get(path)))
        assert {preparer.get(link).status_code for link in links} == {200}
        assert [links & set(links_in(other.get(path))) for other in others] == [set(), set()]


def test_the_link_waives_and_its_form_says_so(stale):
    client = writer(stale.ledger, token_for(stale, role="preparer"))
    form = client.get(WAIVE)
    assert "<h1>Waive the difference in 2021-06" in form.text
    fields = dict(parse_qsl(urlsplit(WAIVE).query), reason="Too small")
    preview = words_in(post(client, "resettle", fields))
    assert "It waives charges of $5.00" in preview and "Waive it" in preview
    send(client, previewed(client, "page", "resettle", fields))
    overview = client.get("/months/2021-06")
    assert "the difference is waived" in words_in(overview) and WAIVE not in links_in(overview)


def test_a_waiver_with_no_month_has_a_whole_title(stale):
    assert "<h1>Waive the difference</h1>" in writer(stale.ledger).get("/do/resettle?waive=yes").text
