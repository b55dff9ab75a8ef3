"""The manual's examples run as shown, its links lead somewhere, and its reference leaves nothing out."""

import inspect
import re
import shutil

import pytest

import icap_ledger
from commands.cli.main import commands_by_task, every_command
from commands.reports.facts.reference import reference
from projections.lines import SECTIONS
from tests.desk import JUNE, ROOT, Desk, expected_lines
from tests.manual import BLOCK, DOCS, PAGES, blocks, follow, signature, text_of

# These have tests of their own, which follow the page and then check its figures another way.
FOLLOWED_ELSEWHERE = ("guides/company.md", "guides/rip.md", "dataframes.md", "following.md")
EXAMPLES = [page for page in PAGES if blocks(page, "console") or blocks(page, "python")]


@pytest.fixture
def reader(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(JUNE, tmp_path / "june"))
    return Desk(tmp_path / "june")


@pytest.mark.parametrize("page", [p for p in EXAMPLES if p not in FOLLOWED_ELSEWHERE])
def test_the_examples_run_as_shown(page, reader):
    follow(page, reader)
    if page == "guides/closing.md":
        for version in (1, 2):
            expected = expected_lines("worked-june")[version, "2021-06"]
            assert reader.lines(f"statement 2021-06 --version {version}") == expected


@pytest.mark.parametrize(
    "wrong",
    [
        "```console\n$ icap-ledger import step-1\n...\nRecorded as batch 2.\n```",
        "```console\n$ icap-ledger status\n...\n```",
        "`participant.csv`\n```csv step-1/participant.csv\nparticipant\nCITY\n```",
        "```csv unnamed.csv\nparticipant\nCITY\n```",
        "```python\nassert False\n```",
    ],
)
def test_a_wrong_example_fails(wrong, reader):
    (page := reader.folder / "page.md").write_text(wrong)
    with pytest.raises(AssertionError):
        follow(page, reader)


def test_each_charge_is_worked_by_hand(june):
    june.run("close 2021-06 --date 2021-07-08")
    june.steps("worked-june", 2).record(**dict(blocks("examples.md", "csv")))
    june.run("resettle --all --interest --date 2021-11-05")
    lines = june.lines("statement 2021-06 --version 2")
    rows = re.findall(r"^\| `(.+)` \|.*\| (\S+) \|$", text_of("examples.md"), re.M)
    assert {key: lines[key] for key, _ in rows} == {key: amount.replace(",", "") for key, amount in rows}
    assert {key.split()[1] for key, _ in rows} == set(SECTIONS)


def test_the_fact_reference_is_current():
    assert text_of("facts.md") == reference(), "run make docs"


def links(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        yield (page.parent / target if target else page).resolve(), anchor


def test_links_between_pages_lead_somewhere():
    for page in (ROOT / "README.md", *DOCS.rglob("*.md")):
        for file, anchor in links(page):
            assert file.exists(), (page.name, file)
            if anchor:
                headings = re.findall(r"^#+ (.*)", BLOCK.sub("", file.read_text("utf-8")), re.M)
                anchors = [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
                assert anchor in anchors, (page.name, file.name)


@pytest.mark.parametrize("index", [ROOT / "README.md", DOCS / "README.md"], ids=["readme", "start"])
def test_every_page_is_in_the_index(index):
    assert {page.resolve() for page in DOCS.rglob("*.md")} - {file for file, _ in links(index)} <= {index}


def commands_under(name, command):
    if hasattr(command, "commands"):
        return {f"{name} {inner}": each for inner, each in command.commands.items()}
    return {name: command}


def entries(text):
    """{command: its paragraph, on one line}"""
    found = re.findall(r"^\*\*`([a-z]+(?: [a-z]+)?)(.*?)\n\n", text + "\n", re.S | re.M)
    return {name: " ".join(words.split()) for name, words in found}


def test_every_command_is_described_in_its_group():
    sections = dict(re.findall(r"^## (.*?)\n(.*?)(?=^## |\Z)", text_of("commands.md"), re.S | re.M))
    every = every_command().commands
    for task, names in commands_by_task().items():
        commands = {name: c for first in names for name, c in commands_under(first, every[first]).items()}
        described = entries(sections[task])
        assert set(described) == set(commands)
        for name, words in described.items():
            flags = {flag for p in commands[name].params for flag in (*p.opts, *p.secondary_opts)}
            assert set(re.findall(r"`(--[a-z-]+)", words)) <= flags, name


def test_the_columns_are_those_that_the_commands_give(reader):
    (reader.folder / "offers.csv").write_text("id,supplier,ucap_mw,price,qualified\nA,PEAKER,3,18,no\n")
    (reader.folder / "invoice.csv").write_text("participant,charge,amount\nCITY,spot_purchase,1\n")
    reader.steps("worked-june", 1).run("close 2021-06")
    script = """bill; import step-2; procure 2021-06 NYC offers.csv; resettle --all;
        published; log; status; statement 2021-06; explain 2021-06 CITY; diff 2021-06; requirements 2021-06;
        obligations 2021-06; deficiencies 2021-06; rebates 2021-06; check 2021-06; invoices 1; journal;
        invoice 2021-07 CITY; estimate 2021-06; reconcile 2021-06 invoice.csv; dispute open D-1 --reason why;
        dispute list; proposals; audit; export backup.jsonl; verify backup.jsonl; auction 2021-06;
        auction 2021-06 --awards; curve show 2021-06; sync tables.db; token list"""
    described = entries(text_of("commands.md"))
    for line in map(str.strip, script.split(";")):
        header = reader.call(f"{line} --format csv").out.splitlines()[0]
        words = next(words for name, words in described.items() if f"{line} ".startswith(f"{name} "))
        listed = re.findall(r": ([a-z_]+(?:, [a-z_]+)+)\.", words)
        assert header.replace(",", ", ") in listed, line


def test_every_public_name_and_method_is_described():
    page = text_of("python.md")
    assert [name for name in icap_ledger.__all__ if not re.search(rf"`{name}[`(]", page)] == []
    for cls in (icap_ledger.Ledger, icap_ledger.View, icap_ledger.Report):
        section = page.split(f"\n## {cls.__name__}\n")[1].split("\n## ")[0]
        methods = {signature(m) for name, m in inspect.getmembers(cls, inspect.isfunction) if name[0] != "_"}
        cells = " ".join(re.findall(r"^\| (.*?) \|", section, re.M))
        assert set(re.findall(r"`(\w+\(.*?\))`", cells)) == methods
