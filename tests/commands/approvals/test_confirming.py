from concurrent.futures import ThreadPoolExecutor

import pytest

from commands.actions.approvals import approve
from commands.actions.facts import import_files, void
from commands.actions.pipeline.confirming import EffectChanged, KeyReused, confirm, preview
from commands.actions.statements.closing import close
from commands.readers.options import ReadOptions
from commands.writers.tables.formats import render
from ledger.aggregates.receipt import Receipt
from ledger.errors import LedgerError
from ledger.store.batches import Stamp
from ledger.store.store import Store
from tests.commands.approvals.people import SHIFT, turn_on
from tests.desk import JUNE

ANN = Stamp("test", "ann")


@pytest.fixture
def store(desk):
    with Store(desk.ledger) as store:
        yield store


def voiding(store):
    return lambda stamp: void(store, "load_shift", ["LS-1"], stamp)


def closing(store, month="2021-06"):
    return lambda stamp: close(store, month, stamp)


def test_a_preview_records_nothing_and_outlasts_a_batch_about_something_else(june, store):
    shown = preview(voiding(store), ANN)
    assert (shown.seen.batch, shown.waits, june.batches()) == (1, False, 1)
    assert {net.participant: net.change for net in shown.effect.nets} == {
        "CITY": "81800.00",
        "METRO": "-81800.00",
    }
    june.record(participant="participant\nNEW")
    assert confirm(voiding(store), ANN, shown.seen).batch == 3


@pytest.mark.parametrize("write", [voiding, closing])
def test_a_confirmation_is_refused_once_the_effect_differs(june, store, write):
    shown = preview(write(store), ANN)
    june.record(load_shift=SHIFT + "LS-1,2021-06-21,CONED,J,CITY,METRO,10")
    with pytest.raises(EffectChanged, match="the preview at batch 1"):
        confirm(write(store), ANN, shown.seen)
    assert june.batches() == 2


def test_the_first_import_can_be_previewed(desk, store):
    def write(stamp):
        return import_files(store, [JUNE / "step-1"], stamp, ReadOptions())

    shown = preview(write, ANN)
    assert ("2021-06", "UPSTATE", "open", "1840000.00") in shown.effect.nets
    assert not store.database.exists()
    assert [confirm(write, ANN, shown.seen, "k").batch for _ in range(2)] == [1, 1]


def test_a_retry_gets_the_first_answer(june, store):
    seen = preview(closing(store), ANN).seen
    first = confirm(closing(store), ANN, seen, "k")
    june.steps("worked-june", 3)
    with Store(june.ledger) as other:
        again = confirm(closing(other), ANN, seen, "k")
    assert (again.batch, again.rows, june.batches()) == (2, first.rows, 3)
    for format in ("table", "csv", "json"):
        assert render(again, format) == render(first, format)
    assert Receipt.Given.since == 1


def test_a_key_is_for_one_request_of_one_writer(june, store):
    confirm(closing(store), ANN, key="k")
    with pytest.raises(KeyReused):
        confirm(closing(store, "2021-07"), ANN, key="k")
    with pytest.raises(LedgerError, match="already closed"):
        confirm(closing(store), Stamp("test", "bo"), key="k")


def test_a_write_that_dies_before_its_batch_keeps_no_key(june, store, monkeypatch):
    def die(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(store.log, "save", die)
        confirm(closing(store), ANN, key="k")
    assert confirm(closing(store), ANN, key="k").batch == june.batches() == 2


def test_double_clicks_propose_once_and_approve_once(june, store):
    unheld = preview(closing(store), ANN)
    turn_on(june)
    with pytest.raises(EffectChanged):
        confirm(closing(store), ANN, unheld.seen)
    steps = ((closing(store), ANN, 3), (lambda stamp: approve(store, 1, stamp), Stamp(actor="bo"), 4))
    for write, stamp, batch in steps:
        seen = preview(write, stamp).seen
        with ThreadPoolExecutor(3) as pool:
            clicks = [pool.submit(confirm, write, stamp, seen, "k") for _ in range(3)]
        assert {click.result().batch for click in clicks} == {batch}
    assert [row["state"] for row in june.rows("proposals")] == ["approved"]


def test_a_key_that_named_an_earlier_proposal_proposes_nothing_once_that_is_rejected(held, store):
    confirm(closing(store), ANN)
    first = confirm(closing(store), ANN, key="k")
    assert (first.batch, [row["id"] for row in first]) == (None, [1])
    held.run("reject 1 --actor bo --reason No")
    assert render(confirm(closing(store), ANN, key="k"), "table") == render(first, "table")
    assert held.batches() == 4
    held.run("audit")
