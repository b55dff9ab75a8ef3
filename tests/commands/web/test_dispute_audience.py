"""Who sees a dispute, and how the pages mark a batch under an earlier date."""

from tests.commands.web.visits import rows_in, token_for, visitor, words_in
from tests.desk import JUNE


def seen_by(desk, *participants):
    clients = {name: visitor(desk.ledger, token_for(desk, name)) for name in participants}
    return clients, lambda name: [
        (row["id"], row["raised_by"]) for row in rows_in(clients[name].get("/api/v1/disputes?format=csv"))
    ]


def test_parties_see_it_and_then_those_whose_bills_it_changed(june):
    june.run("close 2021-06")
    june.run("dispute open D --by METRO --party ISLAND --actor GEN --reason Secret", JUNE / "step-3")
    june.run("dispute open E --actor GEN --reason Secret")
    clients, seen = seen_by(june, "METRO", "ISLAND", "CITY", "GEN")
    assert list(map(seen, clients)) == [[("D", "METRO")], [("D", "METRO")], [], []]
    assert "Next step Talks" in words_in(clients["ISLAND"].get("/dispute?id=D"))
    assert (
        clients["CITY"].get("/dispute?id=D").status_code == clients["CITY"].get("/dispute?id=X").status_code
    )
    june.run("dispute resolve D --upheld --reason Secret --by Secret")
    assert (seen("CITY"), seen("GEN")) == ([("D", "")], [])
    page = words_in(clients["CITY"].get("/dispute?id=D"))
    assert "27,266.67" in page and "Secret" not in page and "By METRO" not in page


def test_a_batch_under_an_earlier_date_is_marked(desk):
    desk.run("import --recorded-at 2021-07-01", JUNE / "step-1")
    desk.run("close 2021-06")
    client = visitor(desk.ledger, token_for(desk, "CITY"))
    assert [row["backdated"] for row in rows_in(client.get("/api/v1/log?format=csv"))] == ["yes", ""]
    assert ["an earlier date" in words_in(client.get(f"/log?batch={n}")) for n in (1, 2)] == [True, False]
