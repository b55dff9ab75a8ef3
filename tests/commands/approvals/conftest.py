import pytest

from tests.commands.approvals.people import turn_on


@pytest.fixture
def held(june):
    """worked-june's first step, with every write held from batch 2 on."""
    turn_on(june)
    return june
