"""An export, with its signature beside it."""

from dataclasses import replace
from pathlib import Path

from commands.actions.backup import export
from commands.writers.report import Report
from commands.writers.saving import check_writable, replacing
from ledger.errors import UsageError
from ledger.messages import Argument, Message
from ledger.store.location import refuse_as_output
from ledger.store.store import Store


def signed_export(store: Store, path: Path, key: Path) -> Report:
    """Export the log to a file, and write the signature that `key` gives it beside that."""
    # These need an extra, and an approval loads every action's module.
    from commands.reports.audit.evidence.verifying import signature_path
    from commands.writers.signing.keys import Signer

    if str(path) == "-" or (path.exists() and not path.is_file()):
        cause = "a signature goes beside its export, so "
        raise UsageError(Message("missing_argument", cause, Argument("key"), " needs a file to export to"))
    signer = Signer(key)
    beside = signature_path(path)
    if key.resolve() in (path.resolve(), beside.resolve()):
        raise UsageError(Message("would_overwrite", f"{key} is the key itself; choose another file"))
    refuse_as_output(store.location, beside)
    check_writable(beside)
    report = export(store, path)
    with path.open("rb") as file, replacing(beside) as signature:
        signature.write(signer.sign(file))
    return replace(report, notes=[f"Signed by the key {signer.fingerprint}, in {beside}."])
