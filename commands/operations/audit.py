"""Proving a ledger, and proving a bill to someone who has none."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from commands.operations.base import LedgerBase, ViewBase
from commands.operations.declaring import About, Task, operation
from commands.operations.parameters import AnyPath, AsOf, Charge, Location, Month, Participant, Ref

if TYPE_CHECKING:
    from commands.writers.report import Report

MOST_AUDIT_PROCESSES = 2  # each holds a period's facts in memory

Expect = Annotated[str | None, About("An earlier head hash, to find in the chain.", "HASH")]
Pack = Annotated[AnyPath, About("The pack to write.", "FILE.zip", flag="--output")]
PackedVersion = Annotated[int | None, About("The version to pack. Default: the last.", "N")]
Origins = Annotated[bool, About("Name each fact's file and row.")]
Whole = Annotated[bool, About("Withhold nothing, even of other participants.")]
PrivateKey = Annotated[AnyPath | None, About("Sign with this private key of ssh-keygen or openssl.", "FILE")]
Verified = Annotated[AnyPath, About("An evidence pack, or an export.", "FILE")]
SOURCES = About("Source files, or a folder with all of them.", "SOURCE...", is_optional=True)
Sources = Annotated[AnyPath, SOURCES]
PublicKey = Annotated[AnyPath | None, About("The signer's public key.", "FILE")]


class Auditing(LedgerBase):
    @operation("audit", Task.AUDIT, rank=1, examples=["audit", "audit --expect 3f5a09c1d2e4b6a7"])
    def audit(self, *, expect: Expect = None, as_of: AsOf = None) -> "Report":
        """Verify the hash chain and every issued version.

        Keep the head hash somewhere else: only `expect` can show that the end of the log was cut off. In
        Python, a broken chain raises StoreError, and any other difference makes `ok` False.
        """
        from commands.reports.audit.auditing import audit
        from commands.reports.common import arguments

        processes = 1
        if self._presentation.may_start_processes:
            processes = min(os.cpu_count() or 1, MOST_AUDIT_PROCESSES)
        return audit(self._store, expect, arguments.as_of(as_of, "as_of"), processes)


class EvidenceReports(ViewBase):
    @operation(
        "evidence",
        Task.AUDIT,
        rank=2,
        examples=[
            "evidence 2021-06 CITY --output city.zip --key issuer",
            "evidence 2021-06 CITY --charge rebate --whole --output rebate.zip",
        ],
    )
    def evidence(
        self,
        month: Month,
        participant: Participant,
        output: Pack,
        *,
        version: PackedVersion = None,
        charge: Charge = None,
        location: Location = None,
        ref: Ref = None,
        origins: Origins = False,
        whole: Whole = False,
        key: PrivateKey = None,
    ) -> "Report":
        """Pack the proof of one participant's issued statement."""
        from commands.reports.audit.evidence.packing import Scope, write_pack
        from ledger.store.location import refuse_as_output

        refuse_as_output(self._store.location, Path(output))
        scope = Scope(version, charge=charge, location=location, ref=ref, whole=whole, origins=origins)
        signing_key = Path(key) if key else None
        return write_pack(self._snapshot, month, participant, scope, Path(output), signing_key)


def verify(path: Verified, *sources: Sources, key: PublicKey = None) -> "Report":
    """Check an evidence pack or an export, with no ledger. Any failure makes the report's `ok` False."""
    from commands.reports.audit.evidence import verifying

    public_key = Path(key) if key else None
    return verifying.verify(Path(path), public_key, sources)
