"""What an invoice's words show of a line: that it corrects a bill, is not for capacity, or is no charge."""

import re
from functools import lru_cache

from commands.readers.words import spelled_out, whole_words

TRUE_UP = re.compile(
    r"(?i)(?<![a-z])(?:(?:\d+|four|six)[- ]month )?"
    r"(?:true[-_ ]?ups?|re-?settle(?:ments?|d)?|close[- ]?out(?: settlement)?|settlement adjustments?"
    r"|(?:prior|previous)[- ](?:period|month)s?(?: adjustments?| corrections?)?"
    r"|adjustments? invoice|invoice of changes)(?![a-z])"
)
# These words mark a true-up only on a line that is for an earlier month.
CORRECTION = re.compile(r"(?i)\b(?:adjustments?|adj|corrections?|re-?bill(?:ed|ing)?|revised|revision)\b\.?")
_ONLY_MENTIONED = re.compile(r"(?i)\b(?:subject to|before|pending|incl\w*|excl\w*|with|without|no|and)\b")
_OF_ANOTHER_BILL = re.compile(r"(?i)\b(?:will|follows?|next|later|balance)\b")
_INVOICE = re.compile(r"(?i)\b(?:invoice|bill(?:ing)?|statement|charges|settlement)\b")
_OF_SOMETHING_ELSE = re.compile(
    r"(?i)\b(?:due|pay\w*|previous|prior|last|next|incl\w*|issued|sent|disputes?|review|held|term|year)\b"
    r"[^0-9]*$"
)
_BEFORE_DAYS = re.compile(
    r"(?i)(?:\W|\b(?:for|the|of|from|period|dates?|days|week|weekly|service|delivery|obligation"
    r"|nyiso|[iu]cap|installed|capacity)\b)*"
)

_OTHER_MARKETS = whole_words(
    r"energy|lbmp|dam|day ahead|real time|balancing|virtuals?|mwh|congestion|loss(es)?|uplift|residuals?"
    r"|bpcg|damap|bid production|ancillary|regulation|(operating|spinning|synchronous|minute|min) reserves?"
    r"|reserves|voltage|vss|black ?start|transmission|wheeling|ntac|tsc|tuc|tccs?|schedule [1-6]"
    r"|ferc fees?|working capital|[rz]ecs?"
)
_CAPACITY = whole_words(
    r"[iu]cap|capacity|capability|spot|strip|scrs?|special case|deficiency|shortfall|supplemental supply"
    r"|installed|locality|locational|district|demand curve|shift\w*|switching|energy (\w+ )?recover\w*"
)
# Products of other markets that borrow a word of ours.
_BORROWED = re.compile(r"(?<=regulation )capacity|locational(?= based)|spot (?=(market )?energy)")
_OF_THE_ACCOUNT = whole_words(
    r"(previously|already) (billed|invoiced|paid)|(billed|invoiced|paid) (previously|weekly|to date)"
    r"|(billed|invoiced|paid) (on|in) weekly|(pre ?)?payments? (received|applied|made|thank you)"
    r"|(previous|prior|opening|past due) balance|balance (brought |carried )?forward|amount paid"
    r"|less (weekly (invoices?|bill\w*)|(prior |previous |weekly )?(pre ?)?payments?)|^(pre ?)?payments?$"
)


@lru_cache(maxsize=1024)
def true_up_in(text: str) -> str:
    """Give the words by which a text calls something a true-up. "Subject to true-up" does not."""
    found = TRUE_UP.search(text)
    if not found or _ONLY_MENTIONED.search(text[: found.start()]) or _OF_ANOTHER_BILL.search(text):
        return ""
    return found[0]


def is_about_the_invoice(text: str) -> bool:
    """Say whether the words before some days make them the invoice's own. "Contract term" does not."""
    if _OF_SOMETHING_ELSE.search(text):
        return False
    return bool(_INVOICE.search(text) or true_up_in(text) or _BEFORE_DAYS.fullmatch(text))


@lru_cache(maxsize=1024)
def is_another_market(text: str) -> bool:
    """Say whether a text names energy, transmission or the like, and has no word that may mean capacity."""
    words = _BORROWED.sub("", spelled_out(text.replace("TCCs", "TCC")))
    return bool(_OTHER_MARKETS.search(words)) and not _CAPACITY.search(words)


def speaks_of_the_account(name: str) -> bool:
    """Say whether a line's name is like `Payment received`, and has no word that may mean capacity."""
    words = spelled_out(name)
    return bool(_OF_THE_ACCOUNT.search(words)) and not _CAPACITY.search(words)
