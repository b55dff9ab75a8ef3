import doctest
import re
import shutil

import pytest

from tests.desk import JUNE, ROOT, Desk


@pytest.mark.parametrize("page", ["invoices.md", "evidence.md"])
def test_the_examples_print_what_the_page_shows(page, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(JUNE, tmp_path / "june"))
    desk, text = Desk(tmp_path / "june").steps("worked-june", 1), (ROOT / "docs" / page).read_text("utf-8")
    for kind, table in re.findall(r"^```csv (\w+)\n(.*?)^```", text, re.S | re.M):
        desk.record(**{kind: table})
    desk.run("close 2021-06 --date 2021-07-08")
    examples = re.findall(r"^\$ icap-ledger (.*?)\n(.*?)^```", text, re.S | re.M)
    assert examples
    for line, shown in examples:
        printed = desk.run(line).out
        assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed
