import shutil

import pytest

from tests.commands.reports.estimates.company import COMPANY, RESULTS

JULY = "2021-07,spot,NYCA,4,54\n2021-07,spot,G-J,6,81\n2021-07,spot,NYC,12,72"


@pytest.fixture(scope="session")
def recorded_once(tmp_path_factory):
    return tmp_path_factory.mktemp("company") / "ledger.db"


@pytest.fixture
def company(desk, recorded_once):
    """June is 36,000 at NYC, 7,560 at GHI and 25,920 at ROS. July differs only in NYC's 43,200."""
    if recorded_once.exists():
        shutil.copy(recorded_once, desk.ledger)
    else:
        desk.record(**COMPANY, auction_result_july=RESULTS + JULY)
        shutil.copy(desk.ledger, recorded_once)
    return desk
