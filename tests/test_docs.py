import doctest
import re
import shutil

import pytest

from commands.reports.records.reference import reference
from projections.lines import SECTIONS
from tests.desk import JUNE, ROOT, Desk, expected_lines

DOCS = ROOT / "docs"


def blocks(page, language):
    return re.findall(rf"^```{language} ?(\w*)\n(.*?)^```", (DOCS / page).read_text("utf-8"), re.S | re.M)


@pytest.fixture
def in_worked_june(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(JUNE, tmp_path / "june"))
    return Desk(tmp_path / "june")


def test_the_tutorial(in_worked_june):
    desk, checker = in_worked_june, doctest.OutputChecker()
    for _, block in blocks("tutorial.md", "console"):
        for example in block.split("$ icap-ledger ")[1:]:
            line, _, shown = example.partition("\n")
            printed = desk.run(line).out
            assert checker.check_output(shown, printed, doctest.ELLIPSIS), printed
    for (step, month), expected in expected_lines("worked-june").items():
        assert desk.lines(f"statement {month} --version {step}") == expected


def test_the_python_example(in_worked_june):
    ((_, code),) = blocks("python.md", "python")
    names = {}
    exec(code, names)
    assert set(names["changes"]) == {"CITY", "METRO"}


def test_each_charge_is_worked_by_hand(june):
    june.run("close 2021-06 --date 2021-07-08")
    june.steps("worked-june", 2).record(**dict(blocks("examples.md", "csv")))
    june.run("resettle --all --interest --date 2021-11-05")
    lines = june.lines("statement 2021-06 --version 2")
    rows = re.findall(r"^\| `(.+)` \|.*\| (\S+) \|$", (DOCS / "examples.md").read_text("utf-8"), re.M)
    assert {key: lines[key] for key, _ in rows} == {key: amount.replace(",", "") for key, amount in rows}
    assert {key.split()[1] for key, _ in rows} == set(SECTIONS)


def test_the_fact_reference_is_current():
    assert (DOCS / "facts.md").read_text("utf-8") == reference(), "run make docs"


def test_links_between_pages_lead_somewhere():
    for page in (ROOT / "README.md", *DOCS.glob("*.md")):
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            file = page.parent / target if target else page
            assert file.exists(), (page.name, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", file.read_text("utf-8"), re.M)
                assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
