import pytest

from commands.web.app import create_app
from ledger.store.store import Store


@pytest.fixture(scope="session")
def openapi():
    return create_app(Store("unopened.db"), write=True).openapi()
