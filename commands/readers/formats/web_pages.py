"""NYISO's auction pages, saved from a browser or pasted, as a grid with one column of lines."""

import csv
import re
from contextlib import suppress

from commands.readers import limits
from commands.readers.formats.grid import Grid
from commands.readers.remarks import Unreadable
from ledger.messages import Message

SUFFIXES = (".html", ".htm", ".mhtml", ".mht")
SIGN_OF_A_PAGE = re.compile(
    r"(?i)(?:spot\s{1,9}market|strip|monthly)\s{1,9}auction\s{1,9}results\s{1,9}(?:for|-|\u2013)\s{1,9}ucap"
    r"|view (?:spot|strip|monthly) auction summary"
)
_OPENINGS = ("<!doctype", "<html", "<table", "<?xml", "<meta", "<head", "<div", "<style", "<!--", "<body")


def read_page(text: str) -> Grid | None:
    """Read a page's lines. Gives None for a text that is no web page, nor copied from NYISO's."""
    opening = text[:1000].lstrip().lower()
    if "mime-version:" in opening and "multipart/related" in opening:
        limits.check_page(len(text), 0)
        text = _from_archive(text)
        opening = "<html"
    if opening.startswith(_OPENINGS):
        if not re.search(r"(?i)auction(?:\s|&nbsp;)+(?:results|summary)", text[: limits.PAGE_CHARACTERS]):
            cause = "is a web page or XML; open it in a spreadsheet, and save it as XLSX or CSV"
            raise WebPage(Message("unsupported_format", cause))
        limits.check_page(len(text), text.count("<"))
        text = _shown(text)
    elif not _was_pasted(text[:5000]):
        return None
    limits.check_page(len(text), 0)
    lines = text.split("\n")
    # Pasted into a spreadsheet, and saved as CSV.
    saved = re.search(r'\(MW\)"?([,;])', text)
    if saved:
        with suppress(csv.Error):
            lines = ["\t".join(cells) for cells in csv.reader(lines, delimiter=saved[1])]
    return Grid([lines], range(1, len(lines) + 1), is_page=True)


class WebPage(Unreadable):
    """Some other page. In a folder it is only passed over, since browsers save such beside NYISO's."""


def _was_pasted(opening: str) -> bool:
    """Say whether a plain text opens as one of NYISO's pages does."""
    return bool(SIGN_OF_A_PAGE.search(opening) and re.search("(?i)posted date|no data matches", opening))


def _from_archive(text: str) -> str:
    """Give the page in a browser's single-file archive."""
    from email import message_from_string

    with suppress(RecursionError, ValueError):
        for part in message_from_string(text).walk():
            if part.get_content_type() != "text/html":
                continue
            data = part.get_payload(decode=True)
            if isinstance(data, bytes):
                return data.decode(errors="replace")
    return ""


def _shown(html: str) -> str:
    """Give the text as a browser would copy it: a line for each row, and tabs between cells."""
    from selectolax.lexbor import LexborHTMLParser

    tree = LexborHTMLParser(html)
    tree.strip_tags(["script", "style", "head", "select"])
    if not tree.root:
        return ""
    pieces = []
    for node in tree.root.traverse(include_text=True):
        if node.tag == "-text":
            pieces.append(re.sub(r"\s+", " ", node.text_content or ""))
        elif node.tag in ("tr", "br", "div", "p"):
            pieces.append("\n")
        elif node.tag in ("td", "th"):
            pieces.append("\t")
    return "".join(pieces)
