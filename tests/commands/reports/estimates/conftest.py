import pytest

from tests.commands.reports.estimates.company import COMPANY


@pytest.fixture
def company(desk):
    desk.record(**COMPANY)
    return desk
