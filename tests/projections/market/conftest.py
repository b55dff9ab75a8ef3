import pytest

from tests.desk import JUNE
from tests.projections.market.inputs import CURVES, OFFERS


@pytest.fixture
def market(desk):
    """worked-june before its auction, with round curves and six offers."""
    names = ("participant", "requirement", "lse_load", "certification")
    desk.run("import", *(JUNE / "step-1" / f"{name}.csv" for name in names))
    desk.record(demand_curve=CURVES, offer=OFFERS)
    return desk
