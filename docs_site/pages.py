"""Completes the pages as the site is built: the reference from the code, and the sidebar from the index."""

import re
from collections.abc import Callable
from functools import partial

from docs_site import command_line, facts, python_api, routes

INDEX = "README"

# What follows this mark is for someone who reads the source. The site has the generated text in its place.
MARK = re.compile(r"^<!-- generated: (.+) -->$", re.MULTILINE)

GENERATORS: dict[str, Callable[[], str]] = {
    "commands": partial(command_line.reference, studies_market=False),
    "market commands": partial(command_line.reference, studies_market=True),
    "facts": partial(facts.reference, studies_market=False),
    "market facts": partial(facts.reference, studies_market=True),
    "python": python_api.reference,
    "routes": routes.reference,
}


def completed(page: str, source: str) -> str:
    """Give a page's Markdown as the site has it."""
    if page == INDEX:
        return source + _sidebar(source)
    mark = MARK.search(source)
    if mark is None:
        return source
    generate = GENERATORS[mark[1]]
    return source[: mark.start()] + generate()


def _sidebar(index: str) -> str:
    """List each page under the heading of the index that first links to it.

    Sphinx warns of a page that is in no such list, so the build fails if the index lacks one.
    """
    listed: set[str] = set()
    lines: list[str] = []
    for section in index.split("\n## ")[1:]:
        heading, _, body = section.partition("\n")
        linked = dict.fromkeys(re.findall(r"\]\(([\w/-]+)\.md\)", body))
        pages = [page for page in linked if page not in listed]
        listed.update(pages)
        if pages:
            lines += ["", "```{toctree}", ":hidden:", f":caption: {heading}", "", *pages, "```"]
    return "\n".join(lines)
