"""Whether a status, or a remark beside a row, says that the row stands."""

import re

from commands.readers.values.sorts import is_nothing
from commands.readers.words import says

CANCELLED = "cancelled"
FIRM = "firm"

# A whole cell that calls its row off beyond doubt. The patterns below are for guessing, with `says`.
VOID = re.compile(r"(?i)void(?:ed)?|cancell?ed|deleted|reversed|superseded|rejected|withdrawn")

DEAD = (
    r"cancell?(ed|ation)?|cxl\w*|canx|canc|cnl|void\w*|superseded|reject\w*|rescind\w*|deleted|busted"
    r"|withdrawn|dead|unwound|reversed|not (awarded|cleared|executed|done)|no award|unsuccessful|declined"
    r"|fell through|never (signed|started|flowed|enrolled|executed)|duplicate|terminated (before|prior)"
    r"|lapsed|called off|killed|scratched|torn up|do not count|did not clear"
)
UNSURE = (
    r"indicative|proposed|quoted?|draft|bid|offer(ed)?|negotiat\w*|option|tentative|prospect|lost"
    r"|terminated|replaced|hold|pipeline|unconfirmed|not (yet )?(signed|confirmed|firm|approved)"
)
_LIVE = (
    r"confirm\w*|conf|cnf|execut\w*|sign\w*|active|live|firm|ok|done|award\w*|approv\w*|valid\w*|verified"
    r"|book\w*|open|settled|clear\w*|final|complete\w*|sent|pending|await\w*|agreed|verbal|new|matched"
    r"|posted|regist\w*|certified|accepted|paid|invoiced|filled|won|current|good|closed|force|effect\w*"
    r"|contracted|committed|deliver\w*|scheduled|amended|revised|entered|submitted|received|expired|matured"
    r"|enrolled|flow\w*|serving|future|y|yes"
)
_NEGATED = "not(?! (yet )?(paid|invoiced|billed|started|certified))|non|never|un ?(signed|executed|booked)"
_AWARDED = r"award\w*|cleared|accepted|filled|won"  # which settles a bid or an offer
_OF_ANOTHER = (
    r"(replaces|replacing|replacement|rebook(ed)? of|re ?books?|instead of|in place of|supersedes|after|for"
    rf"|if|can|may|right to|was to be|covers?) (.* )?({DEAD})|not (yet |been )?({DEAD})|no cancellation"
)


def says_cancelled(text: str) -> bool:
    """Say whether a text calls its own row off, and does not only speak of another that was."""
    return says(text, DEAD) and not says(text, _OF_ANOTHER)


def standing_of(status: str) -> str | None:
    """Give FIRM or CANCELLED, or None for a status that leaves it in doubt."""
    if says_cancelled(status):
        return CANCELLED
    if says(status, _NEGATED) or (says(status, UNSURE) and not says(status, _AWARDED)):
        return None
    return FIRM if is_nothing(status) or says(status, _LIVE) else None
