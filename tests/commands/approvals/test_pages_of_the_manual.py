import doctest
import re
import shutil

import pytest

from tests.desk import JUNE, ROOT, Desk


@pytest.mark.parametrize("page", ["approvals.md", "guides/disputes.md"])
def test_the_examples_run_as_shown(page, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(JUNE, tmp_path / "desk"))
    desk, text = Desk(tmp_path / "desk"), (ROOT / "docs" / page).read_text("utf-8")
    blocks = re.findall(r"^```(csv|console) ?(\S*)\n(.*?)^```", text, re.S | re.M)
    assert {language for language, _, _ in blocks} == {"csv", "console"}
    for language, name, block in blocks:
        if language == "csv":
            (desk.folder / name).parent.mkdir(exist_ok=True)
            (desk.folder / name).write_text(block)
        for example in block.split("$ icap-ledger ")[1:]:
            line, _, shown = example.partition("\n")
            printed = desk.run(line).out.replace("\r\n", "\n")
            assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed
