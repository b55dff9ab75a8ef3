import re

import pytest

from tests.desk import ROOT

STEP = re.compile(
    r"folder `(\w+)`|^`(\w+\.csv)`[^\n]*\n\n```csv\n(.*?)```|^\$ icap-ledger ([^\n]*)\n([^$`]*)", re.S | re.M
)


@pytest.mark.parametrize(("page", "outputs"), [("auction.md", 2), ("curves.md", 1), ("published.md", 1)])
def test_the_examples_print_what_the_page_shows(desk, monkeypatch, page, outputs):
    monkeypatch.chdir(desk.folder)
    compared = 0
    for name, file, text, line, shown in STEP.findall((ROOT / "docs" / page).read_text("utf-8")):
        if name:
            (folder := desk.folder / name).mkdir()
        elif file:
            (folder / file).write_text(text)
        else:
            printed = desk.run(line).out
            assert shown in ("", printed)
            compared += bool(shown)
    assert compared == outputs
