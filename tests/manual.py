"""Runs a page of the manual as its reader would, block by block.

| Block | What is done with it |
|---|---|
| csv PATH.csv, toml PATH.toml | The file is saved. If it is there already, it must be as shown |
| console | Each `$ icap-ledger` line is run, and must print what follows it; `...` stands for anything |
| python | It is run, with the names of the page's earlier blocks |

A command must exit with 0, unless `$ echo $?` follows with another status. HASH stands for the first head
hash that was printed. Other blocks, such as `sh`, are only read.
"""

import doctest
import re
from pathlib import Path

from commands.cli.demo.folder import GUIDES, prepare
from tests.desk import ROOT, Desk

DOCS = ROOT / "docs"
PAGES = sorted(path.relative_to(DOCS).as_posix() for path in DOCS.rglob("*.md"))
BLOCK = re.compile(r"^```(\w*) ?(\S*)\n(.*?)^```", re.S | re.M)


def text_of(page):
    return (DOCS / page).read_text("utf-8")


def blocks(page, language):
    """The name and the text of each block in a language."""
    return [(name, block) for found, name, block in BLOCK.findall(text_of(page)) if found == language]


def reader_of(page, tmp_path, monkeypatch):
    """A desk in the folder that the demo writes for the page, or else in an empty one."""
    folder = prepare(tmp_path / "icap-demo") / GUIDES / Path(page).stem
    folder.mkdir(exist_ok=True)
    monkeypatch.chdir(folder)
    return Desk(folder)


def follow(page, desk, after=lambda line: None):
    """In the desk's folder, which is the current one. Gives the names that the Python blocks made."""
    text, names, heads = text_of(page), {"__name__": __name__}, []
    for language, name, block in BLOCK.findall(text):
        if language in ("csv", "toml") and name.endswith(f".{language}"):
            file = desk.folder / name
            assert file.name in BLOCK.sub("", text), f"a reader cannot see the name {name}"
            _save(file, block)
        elif language == "python":
            exec(block, names)
        elif language == "console":
            before, *examples = block.split("$ icap-ledger ")
            assert not before
            for example in examples:
                line, _, shown = example.partition("\n")
                printed = _run(desk, line.replace("HASH", heads[0]) if heads else line, shown)
                heads += re.findall(r"\b[0-9a-f]{64}\b", printed)
                after(line)
    return names


def _save(file, text):
    if file.exists():
        assert file.read_text("utf-8") == text
    else:
        file.parent.mkdir(exist_ok=True)
        file.write_text(text, "utf-8")


def _run(desk, line, shown):
    shown, _, status = shown.partition("$ echo $?\n")
    result = desk.call(line)
    printed = result.out.replace("\r\n", "\n")
    story = f"$ icap-ledger {line}\n{printed}{result.err}"
    assert result.status == int(status or 0), story
    assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), story
    return printed
