import os
from datetime import UTC, datetime
from uuid import uuid4

import pytest
from hypothesis import HealthCheck, settings

from ledger.store import batches
from tests import message_guards
from tests.desk import Desk

# These use signals, resource limits and user ids.
collect_ignore = ["ledger/store", "commands/readers/test_limits.py"] if os.name == "nt" else []

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
message_guards.install()


@pytest.fixture(autouse=True)
def _own_environment(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("ICAP_LEDGER_CACHE", str(tmp_path_factory.mktemp("cache")))
    monkeypatch.setenv("ICAP_LEDGER_PROFILES", str(tmp_path_factory.getbasetemp() / f"profiles-{uuid4()}"))
    monkeypatch.setenv("ICAP_LEDGER_ACTOR", "analyst")
    monkeypatch.setenv("ICAP_LEDGER_DEBUG", "1")
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.delenv("ICAP_LEDGER", raising=False)
    monkeypatch.delenv("ICAP_LEDGER_TIMEOUT", raising=False)


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)


@pytest.fixture
def june(desk):
    """Step 1 of worked-june, imported as batch 1."""
    return desk.steps("worked-june", 1)


@pytest.fixture
def clock(monkeypatch):
    """Sets the writer's clock to noon of a day."""

    def set_to(day):
        monkeypatch.setattr(
            batches, "now", lambda: datetime.fromisoformat(f"{day}T17:00").replace(tzinfo=UTC)
        )

    return set_to
