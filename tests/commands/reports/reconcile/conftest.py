import pytest

from tests.commands.reports.estimates.company import COMPANY, RESULTS

JULY = "2021-07,spot,NYCA,4,54\n2021-07,spot,G-J,6,81\n2021-07,spot,NYC,12,72"


@pytest.fixture
def company(desk):
    """June is 36,000 at NYC, 7,560 at GHI and 25,920 at ROS. July differs only in NYC's 43,200."""
    desk.record(**COMPANY)
    desk.record(auction_result=RESULTS + JULY)
    return desk
