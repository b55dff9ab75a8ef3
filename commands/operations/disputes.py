"""A dispute's steps, from raising it to the ruling."""

import shlex
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Unpack

from commands.operations.base import LedgerBase, ViewBase
from commands.operations.declaring import GROUPS, About, Form, Task, operation
from commands.operations.parameters import (
    MONTH,
    PLAIN,
    Accept,
    AnyPath,
    Carry,
    Day,
    Interest,
    InvoiceDate,
    Options,
    Strict,
    Write,
    as_date,
    day_about,
)
from ledger.errors import UsageError
from ledger.messages import Argument, Message

if TYPE_CHECKING:
    from commands.writers.report import Report

GROUPS["dispute"] = "Raise a dispute, follow it, and decide it."


def _parse_voids(given: Sequence[Sequence[str]], name: str) -> list[Sequence[str]]:
    """Split each that comes as one text, like "load_shift LS-1", into its kind and key."""
    try:
        return [shlex.split(void) if isinstance(void, str) else void for void in given]
    except ValueError as error:
        raise UsageError(Message("bad_argument", Argument(name), f": {error}")) from None


_ID = About("The dispute's name, like D-1.", "ID", label="Dispute", hint="", place="link")
_FILES = About(
    "Files of corrected facts.", "PATH...", label="Corrected facts, if there are any yet", is_optional=True
)
_RULING = About(
    "A participant that raised the dispute itself may read this, so keep others' figures out of it.",
    label="The ruling",
    is_optional=True,
)

Id = Annotated[str, _ID]
NewId = Annotated[str, _ID._replace(label="Its id", hint="Any short name.", place="main", example="D-1")]
Files = Annotated[AnyPath, _FILES]
Amended = Annotated[AnyPath, _FILES._replace(label="Facts in place of all that it proposed", place="more")]
Voids = Annotated[
    Sequence[Sequence[str]],
    About(
        "A fact to retract.",
        "'KIND KEY'",
        _parse_voids,
        label="Retract a fact",
        hint="Its kind and key.",
        place="more",
        example="load_shift LS-1",
    ),
]
Auctions = Annotated[
    Sequence[str],
    About(
        "Clear this spot auction again, on the offers in force when it is upheld.",
        "MONTH",
        flag="--auction",
        label="Clear a spot auction again",
        hint="Its month.",
        place="more",
        example=MONTH.example,
    ),
]
Parties = Annotated[
    Sequence[str],
    About(
        "Another party; repeatable.",
        "NAME",
        flag="--party",
        label="Other parties",
        hint="They can see the dispute too.",
    ),
]
On = Annotated[
    Day,
    day_about(
        "The day it happened. Default: today.",
        label="Day",
        hint="The day that it happened. Today, if left blank.",
        place="more",
    ),
]
RaisedBy = Annotated[
    str | None,
    About(
        "Who raised it. A participant named here can see it.",
        "NAME",
        label="Raised by",
        hint="A participant named here can see the dispute.",
    ),
]
RepliedBy = Annotated[str, About("The party that replied.", "NAME", label="Who replied", hint="")]
RuledBy = Annotated[
    str | None,
    About(
        "Who made the ruling. Default: the actor.",
        "NAME",
        label="Ruled by",
        hint="You, if left blank.",
        place="more",
    ),
]


class DisputeWrites(LedgerBase):
    @operation(
        "dispute open",
        Task.DECIDE,
        rank=1,
        examples=["dispute open D-1 load_shift.csv --by METRO --reason 'Began on 21 June'"],
        form=Form(
            "Raise a dispute",
            "Raise the dispute",
            "Months settle as reported until a dispute is upheld. Its facts can be given now or later.",
            reason=About("", label="What is disputed"),
            first=["id", "by", "reason", "party"],
        ),
    )
    def open_dispute(
        self,
        id: NewId,
        *paths: Files,
        by: RaisedBy = None,
        parties: Parties = (),
        on: On = None,
        void: Voids = (),
        auctions: Auctions = (),
        carry: Carry = False,
        options: Options = PLAIN,
        **write: Unpack[Write],
    ) -> "Report":
        """Raise a dispute, with or without facts. Needs `reason`."""
        from commands.actions.disputes.claiming import Corrections
        from commands.actions.disputes.raising import open_dispute

        corrections = Corrections(paths, void, auctions, options, carry)
        stamp = self._stamp(write)
        return open_dispute(self._store, id, corrections, stamp, by=by, parties=parties, on=as_date(on))

    @operation(
        "dispute amend",
        Task.DECIDE,
        rank=2,
        examples=["dispute amend D-1 load_shift.csv --carry", "dispute amend D-1 --party CITY"],
        form=Form(
            "Amend dispute {id}",
            "Amend it",
            "Facts given here take the place of all that the dispute proposed. Parties join those that it "
            "has.",
        ),
    )
    def amend_dispute(
        self,
        id: Id,
        *paths: Files,
        parties: Parties = (),
        void: Voids = (),
        auctions: Auctions = (),
        carry: Carry = False,
        options: Options = PLAIN,
        **write: Unpack[Write],
    ) -> "Report":
        """Give a pending dispute its facts, or more parties.

        Files and `void` take the place of all that it asked for. Without them, `carry` and `auctions` add to
        it.
        """
        from commands.actions.disputes.claiming import Corrections
        from commands.actions.disputes.raising import amend

        corrections = Corrections(paths, void, auctions, options, carry)
        return amend(self._store, id, corrections, self._stamp(write), parties)

    @operation(
        "dispute reply",
        Task.DECIDE,
        rank=3,
        examples=["dispute reply D-1 --by CITY --reason 'The meter was read on 16 June'"],
        form=Form(
            "Record a reply to dispute {id}",
            "Record the reply",
            "Whoever replies becomes a party, and the dispute then waits for a ruling.",
            reason=About("", label="The reply"),
        ),
    )
    def reply_to_dispute(self, id: Id, *, by: RepliedBy, on: On = None, **write: Unpack[Write]) -> "Report":
        """Record another party's reply, given as `reason`."""
        from commands.actions.disputes.raising import reply

        return reply(self._store, id, self._stamp(write), by, as_date(on))

    @operation(
        "dispute resolve --upheld",
        Task.DECIDE,
        rank=6,
        examples=["dispute resolve D-1 --upheld --interest", "dispute resolve D-1 --denied"],
        form=Form(
            "Uphold dispute {id}",
            "Uphold it",
            "Its facts are recorded, and every closed month that they change is resettled, in one batch.",
            path="dispute/uphold",
            reason=_RULING,
            first=["id", "reason"],
        ),
    )
    def uphold_dispute(
        self,
        id: Id,
        *amended: Amended,
        date: InvoiceDate = None,
        interest: Interest = False,
        strict: Strict = None,
        accept: Accept = (),
        by: RuledBy = None,
        on: On = None,
        void: Voids = (),
        auctions: Auctions = (),
        carry: Carry = False,
        options: Options = PLAIN,
        **write: Unpack[Write],
    ) -> "Report":
        """Record a dispute's facts, and resettle every closed month that they change, in one batch.

        `reason` is the ruling. A participant that raised the dispute itself may read it. Files, `void` and
        `auctions` given here take the place of everything that the dispute proposed.
        """
        from commands.actions.disputes.claiming import Corrections
        from commands.actions.disputes.deciding import Ruled, uphold
        from commands.actions.statements.strictness import Strictness

        return uphold(
            self._store,
            id,
            Corrections(amended, void, auctions, options, carry),
            self._stamp(write),
            invoice_date=as_date(date),
            interest=interest,
            ruled=Ruled(by, as_date(on)),
            strictness=Strictness(strict, accept),
        )

    @operation(
        "dispute resolve --denied",
        Task.DECIDE,
        form=Form("Deny dispute {id}", "Deny it", path="dispute/deny", reason=_RULING),
    )
    def deny_dispute(self, id: Id, *, by: RuledBy = None, on: On = None, **write: Unpack[Write]) -> "Report":
        """End a dispute, and change no fact.

        `reason` is the ruling. A participant that raised the dispute itself may read it.
        """
        from commands.actions.disputes.deciding import Ruled, deny

        return deny(self._store, id, self._stamp(write), Ruled(by, as_date(on)))


class DisputeReports(ViewBase):
    @operation("dispute list", Task.DECIDE, rank=4, examples=["dispute list"])
    def disputes(self) -> "Report":
        """List the disputes, with dollars and the next step due."""
        from commands.reports.disputes.effects import list_disputes
        from commands.reports.disputes.steps import day_asked

        return list_disputes(self._snapshot, self._today or day_asked(self._snapshot, self._as_of))

    @operation("dispute show", Task.DECIDE, rank=5, examples=["dispute show D-1"])
    def dispute(self, id: Id) -> "Report":
        """Show what upholding a dispute would change."""
        from commands.reports.disputes.effects import show_dispute

        return show_dispute(self._snapshot, id)
