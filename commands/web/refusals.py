"""Why a request was not answered, in words that its sender may read."""

import logging
import os
from collections.abc import Iterable, Sequence
from typing import Any

from commands.actions.pipeline.confirming import EffectChanged, KeyReused
from commands.readers.questions import Question
from commands.writers.tables.terminal import inert
from ledger.errors import InputError, LedgerError, Problem, SettlementError, StoreError, UsageError
from ledger.messages import Message, Wording

# For each class of error: its status, and all that a participant's token is told of it.
_UNSETTLED = Message(
    "cannot_settle", "this cannot be worked out at this batch: inputs are missing or at odds"
)
_UNSEEN = Message("not_found", "there is no such thing at this batch, or this token may not see it")
_CHANGED = Message("effect_changed", "the effect is no longer what the preview showed: preview it again")
_OF_READING = (
    (UsageError, 400, Message("bad_argument", "an argument is malformed")),
    ((SettlementError, InputError), 409, _UNSETTLED),
    (StoreError, 503, Message("ledger_unavailable", "the ledger cannot be read")),
    (LedgerError, 404, _UNSEEN),
)
_OF_WRITING = (
    (UsageError, 400, Message("bad_argument", "a field is missing or malformed")),
    (InputError, 422, Message("bad_input", "the input has faults")),
    (KeyReused, 422, Message("key_reused", "this idempotency key was used for another request")),
    (EffectChanged, 409, _CHANGED),
    (StoreError, 503, Message("ledger_unavailable", "the ledger cannot be written")),
    (LedgerError, 409, Message("refused", "this cannot be recorded as the ledger stands")),
)


class Refusal(Exception):
    """An answer that refuses a request, in words that its sender may read."""

    def __init__(
        self,
        status: int,
        detail: Message,
        headers: dict[str, str] | None = None,
        problems: Sequence[Problem] = (),
    ) -> None:
        super().__init__(detail)
        self.status = status
        self.detail = detail
        self.headers = headers or {}
        self.problems = problems

    @property
    def code(self) -> str:
        return self.detail.code


def refusal_of(error: LedgerError, *, whole: bool, writing: bool = False) -> Refusal:
    """Turn an error into a refusal.

    The ledger's own messages name participants and figures, so only whole-ledger viewers get them.
    """
    statuses = _OF_WRITING if writing else _OF_READING
    status, vague = next((status, vague) for cls, status, vague in statuses if isinstance(error, cls))
    if not whole:
        return Refusal(status, vague)
    if isinstance(error, InputError):
        return Refusal(status, error.message, problems=error.problems)
    return Refusal(status, error.message)


def questions_as_data(questions: Iterable[Question], wording: Wording) -> list[dict[str, Any]]:
    """Give the reader's questions as the API lists them."""
    return [_question_as_data(question, wording) for question in questions]


def _question_as_data(question: Question, wording: Wording) -> dict[str, Any]:
    choices = [{"answer": each.answer, "meaning": each.meaning} for each in question.choices]
    return {
        "id": question.id,
        "file": question.file,
        "text": wording(question.text),
        "choices": choices,
        "is_open": question.is_open,
    }


def our_fault(error: Exception, path: str) -> Refusal:
    """Log an unexpected error, and give a refusal that tells the visitor nothing of it."""
    cause = inert(f"{path}: unexpected {type(error).__name__}: {error}")
    traced = error if os.environ.get("ICAP_LEDGER_DEBUG") else None
    logging.getLogger("uvicorn.error").error(cause, exc_info=traced)
    detail = "this is a fault in icap-ledger; the server's terminal names it"
    return Refusal(500, Message("internal_fault", detail))
