"""Refusing a bank's export whose amounts would be read with the wrong sign, whatever its recipe."""

import re

from commands.readers.formats.grid import text_of
from commands.readers.remarks import Unreadable, quoted
from commands.readers.tables.fitting import Fitting
from commands.readers.tables.uses import spare_columns
from commands.readers.values.sorts import is_negative
from commands.readers.words import says
from ledger.messages import Give, Message

_SEARCHED = 60  # characters of a cell
_CASH_OUT = re.compile(
    r"(?i)(?:\w+ ){0,2}(?:debit|dr|withdrawal|outgoing|outbound|disbursement)(?: \w+){0,2}"
    r"|(?:wire )?(?:out|sent)"
)


def check_cash_signs(fitting: Fitting) -> None:
    """Refuse a debit that has a minus, and amounts with no sign beside words like Withdrawal."""
    block = fitting.block
    fields = fitting.recipe.fields
    for source in fields.get("amount", ()):
        if not source.column or source.beside:
            continue
        amounts = block.cells(block.find(source.column))
        negative = [index for index in fitting.live_rows() if is_negative(amounts[index])]
        is_of_debits = says(source.column, "debits?") and not says(source.column, "credits?")
        if negative and is_of_debits:
            cause = f"column {quoted(source.column)} is negative, so it may be a debit or the reversal of one"
            raise Unreadable(Message("unclear_sign", f"{cause}; drop its sign"), block.rows[negative[0]])
        if not (negative or is_of_debits or "credit" in fields):
            _check_words_beside(fitting)


def _check_words_beside(fitting: Fitting) -> None:
    block = fitting.block
    for at in spare_columns(block, fitting.uses):
        cells = block.cells(at)
        for index in fitting.live_rows():
            text = text_of(cells[index])[:_SEARCHED]
            if _CASH_OUT.fullmatch(text):
                name = block.name_alone(at)
                cause = (
                    f"column {quoted(name)} says {quoted(text)}, but no amount has a minus, so write cash "
                    "that went to the participant with one; if there is none, "
                )
                raise Unreadable(Message("unclear_sign", cause, Give(renames={name: ""})), block.rows[index])
