"""The writing server on PostgreSQL."""

from tests.commands.web.visits import token_for, visitor


def test_an_older_table_of_tokens_gains_roles_and_a_retry_records_once(postgres):
    old = token_for(postgres)
    postgres.sql("ALTER TABLE icap_tokens DROP COLUMN role, DROP COLUMN person")
    reader = visitor(postgres.ledger, old, write=True)
    with reader.app.state.shelf.store:
        assert reader.post("/api/v1/bill").status_code == 403
        ann = visitor(None, token_for(postgres, name="ann", role="preparer"), app=reader.app)
        close = {"json": {"month": "2021-06"}, "headers": {"Idempotency-Key": "k"}}
        assert [ann.post("/api/v1/close", **close).json()["batch"] for _ in range(2)] == [2, 2]
        assert reader.get("/api/v1/log").json()["rows"][-1]["actor"] == "ann"
