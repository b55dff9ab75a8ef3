import pytest

from tests.commands.readers.meter.sites import Reader


@pytest.fixture
def reader(tmp_path, monkeypatch):
    monkeypatch.setenv("ICAP_LEDGER_PROFILES", str(tmp_path / "profiles"))
    return Reader(tmp_path)
