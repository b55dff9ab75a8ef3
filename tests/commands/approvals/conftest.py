from datetime import UTC, datetime

import pytest

from ledger.store import batches
from tests.commands.approvals.people import turn_on


@pytest.fixture
def held(june):
    """worked-june's first step, with every write held from batch 2 on."""
    turn_on(june)
    return june


@pytest.fixture
def clock(monkeypatch):
    """Sets the writer's clock to noon of a day."""

    def set_to(day):
        monkeypatch.setattr(
            batches, "now", lambda: datetime.fromisoformat(f"{day}T17:00").replace(tzinfo=UTC)
        )

    return set_to
