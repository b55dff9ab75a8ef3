"""One participant's issued version, packed for someone who has no ledger."""

import io
import textwrap
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING

import orjson

from commands.reports.audit.evidence.contents import EVIDENCE, FORMAT, GUIDE, STATEMENT, WORKBOOK, Evidence
from commands.reports.audit.evidence.sources import FileHashes
from commands.reports.billing.register import Register
from commands.reports.common import arguments
from commands.reports.common.participants import Registry
from commands.reports.common.visibility import Visibility, enrolled_months
from commands.reports.explain.explain import Detail, explain, work_out
from commands.reports.explain.workings.building import workings_of
from commands.reports.explain.workings.sheets import add_workings
from commands.reports.statements.errors import error_warnings
from commands.reports.statements.versions import version_of
from commands.writers.report import Report, picking
from commands.writers.saving import replacing
from commands.writers.shell import for_a_shell
from commands.writers.signing.packs import SUMS, sealed
from commands.writers.tables.terminal import inert
from commands.writers.tables.workbook import new_workbook
from ledger import forms
from ledger.errors import LedgerError, count
from ledger.events import VERSIONS
from ledger.messages import Argument, Message, Using
from ledger.store.snapshot import Snapshot

if TYPE_CHECKING:
    from commands.writers.signing.keys import Signer

_GUIDE = f"""
{STATEMENT}   The lines, as they were issued.
{WORKBOOK}   The same lines as live formulas. Open it, and change an input.
{EVIDENCE}   Every step, input and fact, for programs.
{SUMS}      The hash of each of these files.

To check the hashes and work every step again:

    icap-ledger verify PACK.zip

To check the hashes with no icap-ledger, in the unpacked folder:

    sha256sum -c {SUMS}
"""
_SIGNED = f"""
To check the signature, get the issuer's public key from the issuer: the copy
in this pack proves nothing. Add {for_a_shell(Using(key="FILE"))} to verify, or run:

    {{}}
"""


@dataclass(frozen=True)
class Scope:
    """Which lines, and how much is shown. `origins` names files and rows, which a token does not see."""

    version: int | None = None
    charge: str | None = None
    location: str | None = None
    ref: str | None = None
    whole: bool = False
    origins: bool = False


def write_pack(
    snapshot: Snapshot, month: str, participant: str, scope: Scope, path: Path, key: Path | None = None
) -> Report:
    signer = None
    if key:
        from commands.writers.signing.keys import Signer

        if key.resolve() == path.resolve():
            raise LedgerError(Message("would_overwrite", f"{path} is the key itself; choose another file"))
        signer = Signer(key)
    evidence = evidence_of(snapshot, month, participant, scope)
    data = pack(evidence, signer)
    with replacing(path) as file:
        file.write(data)
    warnings: list[str] = []
    if scope.whole:
        risk = ", the pack may show other participants' facts"
        warnings.append(Message("shows_others", "with ", Argument("whole"), risk))
    warnings += error_warnings(snapshot, [month], [evidence.participant])
    lines = evidence.statement()
    return replace(
        lines,
        batch=snapshot.batch,
        notes=_notes(evidence, path, signer),
        warnings=warnings,
        group=None,
        for_people=_brief(lines),
    )


def _notes(evidence: Evidence, path: Path, signer: "Signer | None") -> list[str]:
    workings = evidence.workings
    signed = f"signed by the key {signer.fingerprint}" if signer else "not signed"
    held = f"{count(len(workings.steps), 'step')} and {count(len(workings.facts), 'fact')}"
    notes = [f"Wrote {path}: {held}, {signed}."]
    withheld = workings.count_withheld()
    if withheld:
        trusted = f"Its reader must take {count(withheld, 'figure')} on trust, as made from withheld ones. "
        notes.append(Message("figures_withheld", trusted, Argument("whole"), " withholds nothing."))
    return notes


def _brief(lines: Report) -> Report:
    """Leave out the month and the participant, which the title gives."""
    fields = [field for field in lines.fields if field.name not in ("month", "participant")]
    shown = picking(lines.fields, *(field.name for field in fields))
    return Report(lines.title, fields, list(map(shown, lines.rows)))


def evidence_of(snapshot: Snapshot, month: str, participant: str, scope: Scope) -> Evidence:
    participant = Registry(snapshot).named(participant)
    version = version_of(snapshot, month, scope.version)
    worked = work_out(snapshot, month, version.version)
    if worked.warnings:
        raise LedgerError(Message("replay_differs", worked.warnings[0]))
    explained = explain(
        snapshot,
        month,
        participant,
        charge=scope.charge,
        location=scope.location and arguments.value(forms.LOCATION, scope.location, "location"),
        ref=scope.ref,
        detail=Detail(depth=0),
        worked=worked,
    )
    items = {(row["charge"], row["location"], row["ref"]) for row in explained}
    own = [line for line in worked.lines if line.key.participant == participant]
    visibility = Visibility(frozenset([participant]), partial(enrolled_months, snapshot, [participant]))
    workings = workings_of(
        [line for line in own if line.key.item in items],
        None if scope.whole else visibility.hides,
        origins=scope.origins,
        hash_of=cache(FileHashes(snapshot).of),
    )
    batch = next(batch for batch, _ in snapshot.events(VERSIONS + month, version.version)) or 0
    invoice = Register(snapshot).covering(participant, month, version.version)
    return Evidence(
        icap_ledger_evidence=FORMAT,
        participant=participant,
        month=month,
        version=version.version,
        date=version.date,
        edition=version.rules,
        read_batch=version.read_batch,
        batch=batch,
        head_hash=snapshot.at(batch).head_hash(),
        invoice=invoice.number if invoice else None,
        lines_in_version=len(own),
        whole=scope.whole,
        workings=workings,
    )


def pack(evidence: Evidence, signer: "Signer | None" = None) -> bytes:
    buffer = io.BytesIO()
    with new_workbook(buffer) as book:
        # Not the clock's time, so that the same evidence gives the same pack.
        book.set_properties({"created": datetime.fromisoformat(evidence.date)})
        add_workings(book, evidence.workings, evidence.heading())
    heading = "".join(f"{textwrap.fill(inert(line), 78)}\n" for line in evidence.heading())
    guide = heading + _GUIDE
    if signer:
        guide += _SIGNED.format(signer.stock_command(SUMS))
    files = {
        GUIDE: guide.encode(),
        STATEMENT: evidence.statement_csv(),
        WORKBOOK: buffer.getvalue(),
        EVIDENCE: orjson.dumps(evidence, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE),
    }
    return sealed(files, signer)
