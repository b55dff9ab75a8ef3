"""What stands for the file's name on facts that the program recorded itself."""

import re

from ledger.kinds import Fact

PUBLISHED = "published"
CARRIED = "carried from load_shift"
ENDED = "ended by --replace"  # stored, so it keeps this spelling
TYPED = "typed in a form"
AUCTION = "auction"
EXCHANGE = "exchange"
LCR = "lcr"
METER = "meter"
REVENUE = "curve revenue"
UPDATE = "curve update"
_WORKED_OUT = re.compile(
    rf"({AUCTION}|{EXCHANGE}) \d{{4}}-\d\d"
    rf"|({LCR}|{REVENUE}|{UPDATE}) \d{{4}}"
    rf"|{METER} \d{{4}}-(summer|winter)"
)
_FILLED = f" + {PUBLISHED}: "
_AWARD_PRICE = " + the award's own price"  # stored, so it keeps this spelling
_MONTH_COPY = " + copied to the month"  # stored, so it keeps this spelling


def of_auction(month: str) -> str:
    return f"{AUCTION} {month}"


def of_exchange(month: str) -> str:
    return f"{EXCHANGE} {month}"


def of_update(year: int) -> str:
    return f"{UPDATE} {year}"


def of_carry(shift: str) -> str:
    """Name the origin of one shift's carry.

    The reports themselves have CARRIED for their file, whichever shifts went into them.
    """
    return f"{CARRIED} {shift}"


def shift_carried(origin: str) -> str:
    return origin.removeprefix(f"{CARRIED} ")


def command_of(origin: str) -> str:
    """Give the command that works out the facts of an origin, or nothing for a user's file."""
    if origin == CARRIED or origin.startswith(f"{CARRIED} "):
        return CARRIED
    if _WORKED_OUT.fullmatch(origin):
        return origin.rpartition(" ")[0]
    return ""


def of_published(sources: str, filled: str | None = None) -> str:
    """Name the origin of published figures.

    `filled` is the origin of a fact whose blanks the published figures fill.
    """
    return f"{filled}{_FILLED}{sources}" if filled else f"{PUBLISHED}: {sources}"


def published_sources(file: str) -> str:
    """Give the sources of a fact's published figures, or nothing if it has none."""
    # With this prefix, a fact that is only published looks like one whose blanks were filled.
    _, marker, sources = f" + {file}".rpartition(_FILLED)
    return sources if marker else ""


def is_only_published(file: str) -> bool:
    return file.startswith(f"{PUBLISHED}: ")


def of_month_copy(file: str) -> str:
    """Name the origin of a period's row, where it is copied to hold one month's published figure."""
    return file if is_only_published(file) else file + _MONTH_COPY


def is_month_copy(file: str) -> bool:
    """Say whether a month's row only repeats a user's row for the period, with published figures."""
    return _MONTH_COPY in file


def of_award_price(file: str) -> str:
    """Name the origin of an auction's price that only an award in this file gives."""
    return file + _AWARD_PRICE


def file_of_award(origin: str) -> str:
    return origin.removesuffix(_AWARD_PRICE)


def is_award_price(file: str) -> bool:
    return file.endswith(_AWARD_PRICE)


def came_from(fact: Fact, origin: str) -> bool:
    return fact.source.file.partition(_FILLED)[0] == origin


def is_curve_copy(kind: str, file: str, first_month: str | None) -> bool:
    """Say whether a fact only keeps the shipped curve that an auction cleared on."""
    return kind == "demand_curve" and file == of_auction(first_month or "")
