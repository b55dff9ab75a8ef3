"""Why a request was not answered, in words that its sender may read."""

import logging
import os
from collections.abc import Iterable, Sequence
from typing import Any

from commands.actions.pipeline.confirming import EffectChanged, KeyReused
from commands.readers.questions import Question
from commands.writers.tables.terminal import inert
from ledger.errors import InputError, LedgerError, Problem, SettlementError, StoreError, UsageError

_UNSETTLED = "this cannot be worked out at this batch: inputs are missing or at odds"
_OF_READING = (
    (UsageError, 400, "an argument is malformed"),
    ((SettlementError, InputError), 409, _UNSETTLED),
    (StoreError, 503, "the ledger cannot be read"),
    (LedgerError, 404, "there is no such thing at this batch, or this token may not see it"),
)
_OF_WRITING = (
    (UsageError, 400, "a field is missing or malformed"),
    (InputError, 422, "the input has faults"),
    (KeyReused, 422, "this idempotency key was used for another request"),
    (EffectChanged, 409, "the effect is no longer what the preview showed: preview it again"),
    (StoreError, 503, "the ledger cannot be written"),
    (LedgerError, 409, "this cannot be recorded as the ledger stands"),
)


class Refusal(Exception):
    """Its text is such that whoever made the request may read it."""

    def __init__(
        self,
        status: int,
        detail: str,
        headers: dict[str, str] | None = None,
        problems: Sequence[Problem] = (),
    ) -> None:
        super().__init__(detail)
        self.status = status
        self.detail = detail
        self.headers = headers or {}
        self.problems = problems


def refusal_of(error: LedgerError, *, whole: bool, writing: bool = False) -> Refusal:
    """The ledger's own messages name participants and figures, so only whole-ledger viewers get them."""
    statuses = _OF_WRITING if writing else _OF_READING
    status, vague = next((status, vague) for cls, status, vague in statuses if isinstance(error, cls))
    if not whole:
        return Refusal(status, vague)
    return Refusal(status, str(error), problems=error.problems if isinstance(error, InputError) else ())


def questions_as_data(questions: Iterable[Question]) -> list[dict[str, Any]]:
    """Give the reader's questions as the API lists them."""
    return [
        {
            "id": question.id,
            "file": question.file,
            "text": question.text,
            "choices": [{"answer": choice.answer, "meaning": choice.meaning} for choice in question.choices],
            "is_open": question.is_open,
        }
        for question in questions
    ]


def our_fault(error: Exception, path: str) -> Refusal:
    cause = inert(f"{path}: unexpected {type(error).__name__}: {error}")
    logging.getLogger("uvicorn.error").error(
        cause, exc_info=error if os.environ.get("ICAP_LEDGER_DEBUG") else None
    )
    return Refusal(500, "this is a fault in icap-ledger; the server's terminal names it")
