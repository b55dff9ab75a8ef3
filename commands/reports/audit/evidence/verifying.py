"""Verify: a pack or an export, checked with no ledger."""

import io
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, BinaryIO

from commands.process.progress import track
from commands.reports.audit.auditing import audit
from commands.reports.audit.controls import REMARKS, AuditRow
from commands.reports.audit.evidence.checks import Check, verdict
from commands.reports.audit.evidence.contents import STATEMENT
from commands.reports.audit.evidence.reworking import check_workings, read_evidence
from commands.reports.audit.evidence.sources import check_sources
from commands.writers.report import Field, Report
from commands.writers.signing.packs import SIGNATURE, SIGNER, SUMS, Pack
from ledger.errors import LedgerError
from ledger.messages import Argument, Call, Message, phrase
from ledger.store import archive
from ledger.store.store import Store

if TYPE_CHECKING:
    from commands.writers.signing.keys import PublicKey

Sources = Sequence[str | os.PathLike[str]]
FIELDS = tuple(map(Field, Check._fields))
_UNSIGNED = "it is not signed, so the hashes show only that it is whole, and not who made it"


def signature_path(export: Path) -> Path:
    return export.with_name(f"{export.name}.sig")


def verify(path: Path, key: Path | None = None, sources: Sources = ()) -> Report:
    public = None
    if key:
        from commands.writers.signing.keys import PublicKey

        public = PublicKey.read(key)
    try:
        with path.open("rb") as file:
            is_pack = file.read(2) == b"PK" or path.suffix.lower() == ".zip"
    except OSError as error:
        cause = f"{path} cannot be read: {error.strerror or error}"
        raise LedgerError(Message("cannot_read", cause)) from None
    check_file = _check_pack if is_pack else _check_export
    checks: list[Check] = []
    try:
        for check in check_file(path, public, sources):
            checks.append(check)
    except LedgerError as error:
        checks.append(Check("file", "failed", error.message.partition("; nothing was restored")[0]))
    ok = all(check.result != "failed" for check in checks)
    text = [phrase(f"{check.result:<10} ", check.detail) for check in checks]
    outcome = "passed" if ok else "FAILED"
    text += ["", f"Verification {outcome}."]
    title = f"Verification of {path.name}"
    return Report(title, FIELDS, list(map(tuple, checks)), ok=ok, for_people=text)


def _check_pack(path: Path, public: "PublicKey | None", sources: Sources) -> Iterator[Check]:
    pack = Pack(path)
    files = pack.files
    yield from verdict("hashes", pack.faults(), f"the pack is whole, and its files match {SUMS}")
    signed = io.BytesIO(files[SUMS])
    if public is None and SIGNATURE in files and SIGNER in files:
        yield _by_its_own_key(files[SIGNER], files[SIGNATURE], signed)
    else:
        yield _signature(public, files.get(SIGNATURE), signed)
    evidence = read_evidence(files)
    yield from check_workings(evidence, files[STATEMENT])
    names = {}
    for fact in reversed(evidence.workings.facts):
        if fact.sha256:
            file = fact.file or f"the file of {fact.name}"
            names[fact.sha256] = f"{file} (batch {fact.batch})"
    yield from check_sources(names, sources)
    head = f"it names the head hash {evidence.head_hash} at batch {evidence.batch}"
    yield Check(
        "head",
        "unchecked",
        phrase(f"{evidence.title}: {head}; ", Call("audit", expect=...), " finds that in a ledger"),
    )


def _check_export(path: Path, public: "PublicKey | None", sources: Sources) -> Iterator[Check]:
    """Check an export, by restoring it into a ledger that lasts only as long as its audit."""
    beside = signature_path(path)
    with (
        path.open("rb") as file,
        TemporaryDirectory() as folder,
        Store(str(Path(folder, "ledger.db"))) as store,
    ):
        signature = beside.read_bytes() if beside.is_file() else None
        yield _signature(public, signature, file)
        file.seek(0)
        if not archive.restore(store, path.name, track(file, "Reading")).batch:
            raise LedgerError(Message("damaged_file", f"{path.name} holds no batch"))
        audited = audit(store)
        snapshot = store.snapshot()
        for row in audited.rows:
            yield _as_check(AuditRow._make(row), snapshot.batch)
        names = {}
        for batch, _ in snapshot.batches():
            for name, digest in batch.files:
                names[digest] = f"{name} (batch {batch.number})"
    yield from check_sources(names, sources)


def _as_check(row: AuditRow, last_batch: int) -> Check:
    detail = row.detail
    if row.check == "head":
        detail = f"head hash at batch {last_batch}: {detail}"
    if row.result != "ok":
        return Check(row.check, "failed", detail)
    if row.check in REMARKS:
        return Check(row.check, "note", detail)
    return Check(row.check, "ok", detail)


def _signature(public: "PublicKey | None", signature: bytes | None, file: BinaryIO) -> Check:
    if public is None:
        if signature is None:
            return Check("signature", "unchecked", _UNSIGNED)
        detail = phrase("it has a signature: give the issuer's public key with ", Argument("key"))
        return Check("signature", "unchecked", detail)
    if signature is None:
        return Check("signature", "failed", "it has no signature")
    if not public.signed(signature, file):
        detail = f"it was not signed by the key {public.fingerprint}, or has changed since"
        return Check("signature", "failed", detail)
    return Check("signature", "ok", f"signed by the key {public.fingerprint}")


def _by_its_own_key(text: bytes, signature: bytes, file: BinaryIO) -> Check:
    """Check a signature against the key in its own pack.

    Anyone can sign with a key of their own, so this shows only that the signature is undamaged.
    """
    try:
        from commands.writers.signing.keys import PublicKey
    except LedgerError as error:
        return Check("signature", "unchecked", str(error))
    check = _signature(PublicKey(text, SIGNER), signature, file)
    if check.result == "failed":
        return check
    lead = f"{check.detail}: give the issuer's public key with "
    return Check("signature", "unchecked", phrase(lead, Argument("key"), ", to check whose it is"))
