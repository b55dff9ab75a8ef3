"""The writing server, on either database."""

from contextlib import contextmanager

from tests.commands.web.visits import token_for, visitor, writer
from tests.ledger.store.ledgers import adjustments


def test_an_older_table_of_tokens_gains_roles_and_a_retry_records_once(postgres):
    old = token_for(postgres)
    postgres.sql("ALTER TABLE icap_tokens DROP COLUMN role, DROP COLUMN person")
    reader = visitor(postgres.ledger, old, write=True)
    with reader.app.state.report_cache.store:
        assert reader.post("/api/v1/bill").status_code == 403
        ann = visitor(None, token_for(postgres, name="ann", role="preparer"), app=reader.app)
        close = {"json": {"month": "2021-06"}, "headers": {"Idempotency-Key": "k"}}
        assert [ann.post("/api/v1/close", **close).json()["batch"] for _ in range(2)] == [2, 2]
        assert reader.get("/api/v1/log").json()["rows"][-1]["actor"] == "ann"


BILL = {"date": "2021-07-08", "issuer": "Example Issuer"}


@contextmanager
def billing(desk, token):
    """A server that has just been started, as a function that posts to its /bill."""
    client = writer(desk.ledger, token)
    with client.app.state.report_cache.store:
        yield lambda key, **more: client.post(
            "/api/v1/bill", json=BILL | more, headers={"Idempotency-Key": key}
        )


def test_a_key_whose_first_try_changed_nothing_bills_nothing_later(june):
    token = token_for(june, name="ann", role="preparer")
    log = june.export()
    with billing(june, token) as bill:
        first = bill("k").json()
        bill("tried out", dry_run=True)
    assert (first["batch"], first["rows"], first["warnings"]) == (None, [], [])
    assert june.export() == log
    june.run("close 2021-06 --date 2021-07-08")
    with billing(june, token) as bill:
        assert bill("k").json() == first
        assert bill("k", date="2021-07-09").status_code == 422
        assert june.batches() == 2
        assert bill("tried out").json()["batch"] == 3


def test_a_restore_of_an_earlier_backup_forgets_the_keys_since(june):
    token = token_for(june, name="ann", role="preparer")
    backup = june.folder / "backup.jsonl"
    june.run("export", backup)
    june.record(adjustment=adjustments(["A-9"]))
    with billing(june, token) as bill:
        bill("k")
    if hasattr(june, "path"):
        june.drop_triggers()
        june.sql("DELETE FROM icap_events WHERE batch = 2")
    else:
        june.sql("DROP TABLE icap_events, icap_format")
        june.run("restore", backup)
    june.run("close 2021-06 --date 2021-07-08")
    with billing(june, token) as bill:
        assert bill("k").json()["batch"] == 3
