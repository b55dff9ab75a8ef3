"""The books over HTTP."""

from tests.commands.reports.books.books import ADJUSTMENT, DEAL, company, market, remit
from tests.commands.web.visits import everything_in, rows_in, token_for, visitor


def test_today_is_the_readers_and_not_the_last_batchs(desk, clock):
    clock("2021-08-10")
    company(desk).run("close 2021-06 --date 2021-07-08")
    desk.run("bill")
    desk.run("journal --post")
    desk.record(certification=DEAL + "18")
    client = visitor(desk.ledger)
    for today, overdue in (("2021-09-10", 1), ("2021-09-12", 3)):
        clock(today)
        assert [row["days_overdue"] for row in rows_in(client.get("/api/v1/receivables"))] == [overdue]
        assert rows_in(client.get("/api/v1/journal/2021-06"))[-1]["date"] == today


def test_a_participant_sees_only_its_own_receivables(desk):
    remit(market(desk), "ZEBRA,A,2021-07-15,7731,99")
    desk.run("dispute open D-1 --by A --reason wrong", desk.files(adjustment=ADJUSTMENT + "2,2021-06,B,-5,x"))
    client = visitor(desk.ledger, token_for(desk, "B"))
    for query in ("", "?by=participant", "?all=true"):
        answer = client.get(f"/api/v1/receivables{query}")
        shown = [(row["participant"], row["open"], row["disputed"]) for row in rows_in(answer)]
        assert shown == [("B", "-300.00", None)]
        assert not any(word in everything_in(answer) for word in ("ZEBRA", "7731", "7,731", "D-1"))
    assert client.get("/api/v1/journal/2021-06").status_code == 403
