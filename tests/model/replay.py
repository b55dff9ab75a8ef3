"""The same history, lived by the model and by the product."""

from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

from icap_ledger import Ledger, SettlementError
from tests.model.book import key_words, write_tables
from tests.model.comparison import Outcome, lines_of
from tests.model.figures import Unsettled
from tests.model.reach import turns_taken
from tests.model.versions import Versions

ISSUING = {
    "close": Versions.close,
    "resettle": Versions.resettle,
    "resettle --all": Versions.resettle_if_stale,
}


def by_model(versions, action, arguments, tables):
    """(the last version's number and whether it is stale, its lines)"""
    try:
        if action in ISSUING:
            ISSUING[action](versions, tables, *arguments)
        state = "stale" if versions.is_stale(tables) else "closed"
    except Unsettled as refusal:
        return "refused", str(refusal)
    return f"version {len(versions.issued)}, {state}", versions.last_statement()


def act(ledger, month, action, arguments, tables, folder):
    match action, arguments:
        case "close", (day,):
            write_tables(folder, tables)
            ledger.import_files(folder)
            ledger.close(month, date=day)
        case "record", (kind, row):
            write_tables(folder, {kind: [row]})
            ledger.import_files(folder, correct=True, reason="test")
        case "void", (kind, row):
            ledger.void(kind, *key_words(kind, row), reason="test")
        case "upgrade", ():
            ledger.upgrade(from_month=month, reason="test")
        case "resettle", (day, with_interest):
            ledger.resettle(month, date=day, interest=with_interest, reason="test")
        case "resettle --all", (day, with_interest):
            ledger.resettle(date=day, interest=with_interest, reason="test")


def by_product(ledger, month, step, folder):
    try:
        act(ledger, month, *step, folder)
    except SettlementError as refusal:
        return "refused", str(refusal)
    view = ledger.view()
    (row,) = [row for row in view.status() if row["month"] == month]
    if row["missing"]:
        return "refused", row["missing"]
    return f"version {row['version']}, {row['state']}", lines_of(
        view.statement(month, version=row["version"])
    )


def replay(month, steps):
    """(how often each rule decided a step, the first difference or "")"""
    versions = Versions(month)
    turns = Counter()
    with TemporaryDirectory() as folder, Ledger(Path(folder, "ledger.db")) as ledger:
        for number, step in enumerate(steps, 1):
            issued_before = len(versions.issued)
            state, model = by_model(versions, *step)
            product_state, product = by_product(ledger, month, step, Path(folder, str(number)))
            difference = Outcome(month, model, product).difference
            if state != product_state:
                difference = f"model {state}, product {product_state}; {difference}"
            if difference:
                return turns, f"step {number}, {step[0]}: {difference}"
            if state != "refused":
                turns.update(turns_taken(versions, step, issued=len(versions.issued) > issued_before))
        return turns, "" if ledger.audit().ok else "the audit fails"
