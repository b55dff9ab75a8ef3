"""The templates, and what they can call."""

from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from commands.reports.explain import tree
from commands.web.pages.wording import for_a_page
from commands.writers.tables.table import for_people
from ledger.calendar import add_months, year_of
from ledger.charges import PLAIN_NAMES
from ledger.errors import count
from ledger.exact import Q

# A month's pages, by the start of their paths.
TABS = {
    "months": "Overview",
    "statements": "Statement",
    "findings": "Findings",
    "diffs": "Changes",
    "obligations": "Obligations",
    "deficiencies": "Deficiencies",
    "rebates": "Pools",
    "auctions": "Auction",
}
TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).parent.with_name("templates")),
    autoescape=True,
    finalize=for_a_page,  # so no template can show a message in Python's words
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
TEMPLATES.globals |= {
    "add_months": add_months,
    "year_of": year_of,
    "count": count,
    "for_people": for_people,
    "tabs": TABS,
    "tree": tree,
    "exact": Q,
    "plain_names": PLAIN_NAMES,
}


def _sentence(text: str, stop: bool = True) -> str:
    """Write a text as a sentence. A name from the ledger, like load_shift, keeps its spelling."""
    text = for_a_page(text)
    first = text.partition(" ")[0].rstrip(":")
    if first.isalpha():
        text = text[:1].upper() + text[1:]
    if stop and not text.endswith((".", "?")):
        text += "."
    return text


TEMPLATES.filters |= {"sentence": _sentence}
