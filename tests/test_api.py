import os
import subprocess
import sys
from dataclasses import fields
from datetime import date, datetime
from decimal import Decimal, localcontext
from typing import get_type_hints

import pytest

import icap_ledger
from icap_ledger import InputError, Ledger, ReadOptions, SettlementError, StoreError, UsageError
from tests.desk import JUNE, ROOT


@pytest.fixture
def ledger(tmp_path):
    with Ledger(tmp_path / "ledger.db") as opened:
        yield opened


def test_the_exported_names_are_a_promise():
    promised = (
        "InputError Ledger LedgerError Problem ReadOptions Report SettlementError StoreError UsageError"
    )
    assert {*promised.split(), "View", "render"} <= set(icap_ledger.__all__)


def test_a_month_from_import_to_audit(ledger, tmp_path):
    assert ledger.import_files(JUNE / "step-1", recorded_at=date(2021, 7, 1), actor="Ops").batch == 1
    before = ledger.view(participant="city")
    ledger.close("2021-06", date="2021-07-08")
    ledger.open_dispute("D", JUNE / "step-3", reason="Began later")
    assert [row["change"] for row in ledger.view().dispute("D")] == [
        Decimal("27266.67"),
        Decimal("-27266.67"),
    ]
    assert ledger.uphold_dispute("D").batch == 4
    assert ledger.resettle().batch is None
    with localcontext(prec=3):
        amounts = [row["amount"] for row in before.statement("June 2021")]
    assert amounts == [-81800, 336000, 2200000, 372000, 120000]
    assert ledger.view(datetime(2021, 7, 2)).batch == 1
    assert ledger.view().explain("2021-06", "CITY", charge="load_shift").document[0]["amount"] == "-54533.33"
    assert icap_ledger.render(before.requirements("2021-06"), "csv").startswith(b"month,area,peak_load_mw")
    head = ledger.export(tmp_path / "log.jsonl").rows[0][1]
    with Ledger(tmp_path / "copy.db") as copy:
        copy.restore(tmp_path / "log.jsonl")
        assert copy.audit(expect=head).ok and not copy.audit(expect="0" * 64).ok


def test_errors_carry_their_details(ledger):
    with pytest.raises(StoreError, match="there is no ledger"):
        ledger.view()
    with pytest.raises(InputError) as refused:
        ledger.import_files(JUNE / "step-3")
    assert [(p.row, p.column, p.value) for p in refused.value.problems] == [
        (2, "from_lse", "CITY"),
        (2, "to_lse", "METRO"),
    ]
    ledger.import_files(JUNE / "step-1")
    with pytest.raises(SettlementError) as missing:
        ledger.view().statement("2021-07")
    assert len(missing.value.causes) == 4
    with pytest.raises(UsageError):
        ledger.view().statement("soon")
    with pytest.raises(TypeError, match="dryrun"):
        ledger.close("2021-06", dryrun=True)


@pytest.mark.parametrize("name", ["ledger.py", "commands/__init__.py", "projections.py"])
def test_a_users_module_that_hides_one_of_ours_is_named(tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("")
    env = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT)])}
    for words in (["-c", "import icap_ledger"], ["-m", "_icap_start", "--help"]):
        done = subprocess.run([sys.executable, *words], cwd=tmp_path, env=env, capture_output=True, text=True)
        assert done.returncode == 1 and f"{tmp_path / name} hides the package" in done.stderr


def test_a_program_can_resolve_the_types_of_the_reading_options():
    assert get_type_hints(ReadOptions).keys() == {field.name for field in fields(ReadOptions)}
