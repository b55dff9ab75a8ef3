"""Sphinx's settings. `make docs` builds the site."""

import shutil
import sys
from pathlib import Path

from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx

# The site describes the tree that it lies in, whichever one is installed.
sys.path.insert(0, str(Path(__file__).parent.parent))

from docs_site.pages import INDEX, completed

project = "icap-ledger"
root_doc = INDEX
extensions = ["myst_parser"]
myst_heading_anchors = 4
smartquotes = False  # they would turn --flag into a dash

html_theme = "furo"
html_title = project
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_copy_source = False
html_show_copyright = False


def _complete_page(app: Sphinx, page: str, source: list[str]) -> None:
    source[0] = completed(page, source[0])


def _add_front_door(app: Sphinx, error: Exception | None) -> None:
    """Copy the index to index.html. Its source is a README, so that a repository's host shows it."""
    if error is None:
        shutil.copy(app.outdir / f"{INDEX}.html", app.outdir / "index.html")


def setup(app: Sphinx) -> None:
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", _complete_page)
    app.connect("build-finished", _add_front_door)
