"""Writes that wait for a second person."""

from typing import TYPE_CHECKING, Annotated, Unpack

from commands.operations.base import LedgerBase, ViewBase
from commands.operations.declaring import About, Form, Route, Task, operation
from commands.operations.parameters import NEEDED_REASON, Write

if TYPE_CHECKING:
    from commands.writers.report import Report

Id = Annotated[
    int | str,
    About("A proposal's number.", "ID", label="Proposal", hint="Its number.", field="proposal", place="link"),
]
Waiting = Annotated[bool, About("List only those that wait.")]
Changes = Annotated[bool, About("With ID: every fact, version and invoice.")]
Withdraw = Annotated[bool, About("Take back a proposal of your own.")]


class ProposalReports(ViewBase):
    @operation(
        "proposals",
        Task.DECIDE,
        rank=10,
        examples=["proposals --waiting", "proposals 3"],
        route=Route("/proposals", "commands.reports.preview.proposals:FIELDS"),
    )
    def proposals(self, *, waiting: Waiting = False) -> "Report":
        """List the writes that wait, or waited, for a second person."""
        from commands.reports.preview.proposals import proposals

        return proposals(self._snapshot, waiting=waiting)

    @operation("proposals", Task.DECIDE)
    def proposal(self, id: Id, *, changes: Changes = False) -> "Report":
        """Show a proposal's effect in dollars, or with `changes` every fact, version and invoice in it."""
        if changes:
            from commands.actions.approvals import proposed_changes

            return proposed_changes(self._snapshot, id)
        from commands.reports.preview.proposals import show_proposal

        return show_proposal(self._snapshot, id)


class ApprovalWrites(LedgerBase):
    @operation(
        "approve",
        Task.DECIDE,
        examples=["approve 3 --actor bo --reason 'Agrees with the signed form'"],
        form=Form(
            "Approve proposal {proposal}",
            "Approve",
            "The work is done afresh, and refused if its effect is no longer what its proposer was shown.",
            role="approver",
        ),
    )
    def approve(self, id: Id, **write: Unpack[Write]) -> "Report":
        """Approve someone else's proposal.

        The work is done afresh, and refused if its effect is no longer what was shown. Here the actor is your
        own word: it is the server's sign-in that enforces who is who.
        """
        from commands.actions.approvals import approve

        return approve(self._store, id, self._stamp(write))

    @operation(
        "reject",
        Task.DECIDE,
        examples=["reject 3 --reason 'The form gives 21 June'"],
        form=Form(
            "Reject proposal {proposal}",
            "Reject",
            "Someone else's proposal ends, and no figure changes.",
            role="approver",
            reason=NEEDED_REASON,
            without=["withdraw"],  # which has a form of its own, since a preparer may do it
        ),
    )
    def reject(self, id: Id, *, withdraw: Withdraw = False, **write: Unpack[Write]) -> "Report":
        """Reject a proposal. Needs `reason`."""
        from commands.actions.approvals import reject

        return reject(self._store, id, self._stamp(write), withdraw=withdraw)
