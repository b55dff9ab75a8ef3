"""What a participant reads of a dispute that it raised itself."""

import pytest

from tests.commands.web.every_write import previewed, send
from tests.commands.web.visits import links_in, rows_in, token_for, visitor, words_in, writer
from tests.desk import JUNE, ROOT

RAISE = {"month": "2021-06", "reason": "The shift began on <21> June"}
WORDS = "About the bill for 2021-06: The shift began on <21> June"
WITHHELD = "The text is withheld"


def listed(client, *columns):
    return [tuple(row[name] for name in columns) for row in rows_in(client.get("/api/v1/disputes"))]


def test_it_is_seen_while_it_waits_for_a_second_person(june):
    june.record(setting="name,month,value\napproval,2021-05,two_person")
    june.run("dispute open D-9 --by METRO --reason Secret")
    metro = writer(june.ledger, token_for(june, "METRO"))
    city = visitor(None, token_for(june, "CITY"), app=metro.app)
    sent = send(metro, previewed(metro, "page", "dispute/raise", RAISE))
    (address,) = [link for link in links_in(sent) if link.startswith("/dispute?")]
    assert listed(metro, "state", "raised_by", "reason") == [("waiting", "METRO", WORDS)]
    assert WORDS in words_in(metro.get(address)) and WORDS in words_in(metro.get("/"))
    assert (listed(city), city.get(address).status_code) == ([], 404)

    june.run("reject 2 --actor ann --reason Secret")
    page = words_in(metro.get(address))
    assert "State rejected" in page and "Secret" not in page

    assert metro.post("/api/v1/dispute/raise", json=RAISE).json()["waits"]
    assert listed(metro, "state") == [("waiting",)]
    june.run("approve 3 --actor ann")
    assert listed(metro, "state", "reason") == [("pending", WORDS)]


@pytest.fixture
def raised(june):
    """METRO's client, and the id of the dispute that it has raised."""
    metro = writer(june.ledger, token_for(june, "METRO"))
    return metro, metro.post("/api/v1/dispute/raise", json=RAISE).json()["rows"][0]["id"]


@pytest.mark.parametrize("decision", ["--upheld", "--denied"])
def test_the_only_party_reads_the_ruling(june, raised, decision):
    metro, name = raised
    june.run("dispute amend --reason Secret", name, JUNE / "step-3")
    june.run(f"dispute resolve {name} {decision} --by Secret --reason 'The form governs'")
    assert listed(metro, "reason", "ruling") == [(WORDS, "The form governs")]
    page = words_in(metro.get(f"/dispute?id={name}"))
    assert "Ruling The form governs" in page and "Secret" not in page
    # CITY sees an upheld one, since it changed CITY's bill.
    city = visitor(None, token_for(june, "CITY"), app=metro.app)
    assert listed(city, "reason", "ruling") == ([(None, None)] if decision == "--upheld" else [])


def test_a_ruling_between_several_parties_is_read_by_none_of_them_alone(june, raised):
    metro, name = raised
    june.run(f"dispute reply {name} --by CITY --reason Secret")
    june.run(f"dispute resolve {name} --denied --reason Secret")
    city = visitor(None, token_for(june, "CITY"), app=metro.app)
    both = visitor(None, token_for(june, "METRO", "CITY", name="both"), app=metro.app)
    seen = [listed(client, "reason", "ruling") for client in (metro, city, both)]
    assert seen == [[(WORDS, None)], [(None, None)], [(WORDS, "Secret")]]
    for client in (metro, city):
        page = words_in(client.get(f"/dispute?id={name}"))
        assert WITHHELD in page and "Secret" not in page


def test_a_ruling_on_anothers_facts_is_withheld(june, raised):
    metro, name = raised
    theirs = june.files(adjustment="id,month,participant,amount,reason\nA-1,2021-06,GEN,5,Fee")
    june.run("dispute amend", name, theirs)
    june.run(f"dispute resolve {name} --denied --reason Secret")
    assert listed(metro, "reason", "ruling") == [(WORDS, None)]


def test_what_someone_else_wrote_in_its_name_is_not_its_own_words(june):
    june.run("dispute open METRO-2021-06-abcdef --by METRO --reason 'About the bill for 2021-06: Secret'")
    june.run("dispute resolve METRO-2021-06-abcdef --denied --reason Secret")
    metro = visitor(june.ledger, token_for(june, "METRO"))
    assert listed(metro, "state", "reason", "ruling") == [("denied", None, None)]


def test_a_ruling_that_an_older_release_recorded_or_proposed_stays_withheld(desk):
    """METRO raised five disputes. Format 2's release denied the first, and proposed to deny the third.

    A later one denied the second, and proposed to deny the fourth, which format 2's release approved.
    """
    desk.run("restore", ROOT / "tests" / "formats" / "format-2-rulings.jsonl")
    desk.run("approve 1 --actor bo")
    metro = visitor(desk.ledger, token_for(desk, "METRO"))
    desk.run("dispute resolve METRO-2021-06-8f9283 --denied --reason Late --actor ann")
    assert listed(metro, "state", "ruling")[-1] == ("pending", None)
    desk.run("approve 3 --actor bo")
    assert listed(metro, "state", "ruling") == [
        ("denied", None),
        ("denied", "Recorded by the newer release"),
        ("denied", None),
        ("denied", "Proposed by the newer release"),
        ("denied", "Late"),
    ]
    page = words_in(metro.get("/dispute?id=METRO-2021-06-909761"))
    assert WITHHELD in page and "older release" not in page
    desk.run("audit")


def test_the_command_line_warns_that_a_ruling_may_be_read(desk):
    assert "itself may read it" in " ".join(desk.run("dispute resolve --help").out.split())
