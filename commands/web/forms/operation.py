"""One thing that can be asked of the server, and who may ask it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from inspect import cleandoc

from commands.actions.tokens import PARTICIPANT, PREPARER, READER
from commands.web.auth.access import Viewer
from commands.web.forms.inputs import Given, Input
from commands.web.refusals import Refusal
from commands.writers.report import Report
from ledger.messages import Message
from ledger.store.batches import Stamp
from ledger.store.store import Store

Work = Callable[[Store, Given, Stamp], Report]


@dataclass(frozen=True)
class WebForm:
    name: str  # its path, under /do/ and under the API
    title: str  # may name inputs in braces
    verb: str  # on the button that does it
    about: str
    inputs: Sequence[Input]
    work: Work
    role: str = PREPARER  # the least that may ask; or PARTICIPANT, for participants' tokens alone
    starts: bool = False  # whether it can start a ledger

    @property
    def records(self) -> bool:
        """Whether it is a write. The rest are questions, which have nothing to confirm."""
        return self.role != READER

    @property
    def takes_files(self) -> bool:
        return any(each.type == "files" for each in self.inputs)

    def allows(self, viewer: Viewer) -> bool:
        """Say whether a viewer may ask for it.

        Previews and their errors speak of the whole ledger, so a participant gets none but its own.
        """
        sees_whole_ledger = viewer.participants is None
        if self.role == PARTICIPANT:
            return not sees_whole_ledger and viewer.role == PARTICIPANT
        return sees_whole_ledger and viewer.is_at_least(self.role)

    def require_allowed(self, viewer: Viewer) -> None:
        if self.allows(viewer):
            return
        if self.role == PARTICIPANT:
            cause = "this is for a participant's token, and not for one that only reads"
            raise Refusal(403, Message("not_allowed", cause))
        role = "" if self.role == READER else f", with the role {self.role}"
        raise Refusal(403, Message("not_allowed", f"this needs a token for the whole ledger{role}"))


def operation(
    name: str, title: str, verb: str, *inputs: Input, role: str = PREPARER, starts: bool = False
) -> Callable[[Work], WebForm]:
    """Make a form that only the web has. The function's docstring tells users what it does."""

    def define(work: Work) -> WebForm:
        about = " ".join(cleandoc(work.__doc__ or "").split())
        return WebForm(
            name, title=title, verb=verb, about=about, inputs=inputs, work=work, role=role, starts=starts
        )

    return define
