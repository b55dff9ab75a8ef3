"""The manual's examples run as shown, its links lead somewhere, and its reference leaves nothing out."""

import inspect
import re
from pathlib import Path
from typing import Annotated

import pytest

import icap_ledger
from commands.cli.main import every_command
from docs_site import command_line, python_api, routes
from docs_site.pages import completed
from ledger.catalog import all_kinds
from ledger.charges import CHARGES
from tests.desk import ROOT, expected_lines
from tests.manual import BLOCK, DOCS, PAGES, blocks, follow, reader_of, text_of

# These have tests of their own, which follow the page and then check its figures another way.
FOLLOWED_ELSEWHERE = ("guides/company.md", "guides/rip.md", "guides/dataframes.md", "guides/following.md")
EXAMPLES = [page for page in PAGES if blocks(page, "console") or blocks(page, "python")]
# A developer's examples change the code, so they cannot be run at a user's desk.
USERS_PAGES = [page for page in PAGES if not page.startswith("development/")]


@pytest.fixture
def reader(tmp_path, monkeypatch):
    return reader_of("guides/closing.md", tmp_path, monkeypatch)


@pytest.mark.parametrize("page", [p for p in EXAMPLES if p in USERS_PAGES and p not in FOLLOWED_ELSEWHERE])
def test_the_examples_run_as_shown(page, tmp_path, monkeypatch):
    reader = reader_of(page, tmp_path, monkeypatch)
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
    june.steps("worked-june", 2).record(**dict(blocks("explanation/examples.md", "csv")))
    june.run("resettle --all --interest --date 2021-11-05")
    lines = june.lines("statement 2021-06 --version 2")
    rows = re.findall(r"^\| `(.+)` \|.*\| (\S+) \|$", text_of("explanation/examples.md"), re.M)
    assert {key: lines[key] for key, _ in rows} == {key: amount.replace(",", "") for key, amount in rows}
    assert {key.split()[1] for key, _ in rows} == set(CHARGES)


def test_the_rules_example_of_a_report_that_holds_a_shift_too_early(tmp_path, monkeypatch):
    reader = reader_of("explanation/rules.md", tmp_path, monkeypatch)
    reader.run("import step-1 later")
    reader.record(
        lse_load="""
        month,lse,district,zone,load_mw,filed
        2021-07,CITY,CONED,J,286,2021-07-10
        2021-07,METRO,CONED,J,114,2021-07-10"""
    )
    assert {row["load_mw"] for row in reader.rows("obligations 2021-07 --participant CITY")} == {"290"}


@pytest.mark.parametrize("page", [p for p in EXAMPLES if p.startswith(("guides/", "explanation/"))])
def test_the_demo_writes_every_file_of_a_guide(page, tmp_path, monkeypatch):
    folder = reader_of(page, tmp_path, monkeypatch).folder
    assert f"`icap-demo/guides/{Path(page).stem}`" in text_of(page)
    assert list(folder.iterdir())
    shown = [name for name, _ in blocks(page, "csv") if name.endswith(".csv")]
    assert [name for name in shown if not (folder / name).exists()] == []


def test_no_page_sends_a_user_into_the_tests():
    assert [page for page in USERS_PAGES if re.search(r"\btests[/.]\w", text_of(page))] == []


def links(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        yield (page.parent / target if target else page).resolve(), anchor


def test_links_between_pages_lead_somewhere():
    for page in (*ROOT.glob("*.md"), *DOCS.rglob("*.md")):
        for file, anchor in links(page):
            assert file.exists(), (page.name, file)
            if anchor:
                headings = re.findall(r"^#+ (.*)", BLOCK.sub("", file.read_text("utf-8")), re.M)
                anchors = [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
                assert anchor in anchors, (page.name, file.name)


def test_every_page_is_in_the_sidebar_once():
    sidebar = completed("README", text_of("README.md")).removeprefix(text_of("README.md"))
    listed = re.findall(r"^\w+/.*", sidebar, re.M)
    assert sorted(f"{page}.md" for page in listed) == [page for page in PAGES if page != "README.md"]


def test_a_page_that_the_code_names_exists():
    folders = ("commands", "projections", "ledger")
    sources = [ROOT / "icap_ledger.py", *(path for name in folders for path in (ROOT / name).rglob("*.py"))]
    named = {page for path in sources for page in re.findall(r"docs/([\w/-]+\.md)", path.read_text("utf-8"))}
    assert named <= set(PAGES)


def on_site(page):
    return completed(page.removesuffix(".md"), text_of(page))


def entries(page):
    """{what a generated entry is about: its text}"""
    return dict(re.findall(r"^###? `(.+?)`\n(.*?)(?=^##|\Z)", on_site(page), re.S | re.M))


def test_every_command_is_described_with_all_its_options():
    usual = entries("reference/commands.md")
    market = entries("reference/market/market-commands.md")
    assert {name.split()[0] for name in market} == {"auction", "curve", "exchange", "lcr"}
    every = {}
    for name, command in every_command().commands.items():
        every.update(command_line.commands_under(name, command))
    assert sorted([*usual, *market]) == sorted(every)
    for name, words in (usual | market).items():
        flags = {flag for p in every[name].params for flag in p.opts if flag[:2] == "--" and not p.hidden}
        assert flags <= set(re.findall(r"--[a-z-]+", words)), name


def test_every_kind_is_described_and_those_that_study_the_market_stand_apart():
    usual = entries("reference/facts.md")
    market = entries("reference/market/market-facts.md")
    assert sorted([*usual, *market]) == sorted([*all_kinds(), "deal"])
    assert len(market) == 24
    assert "| **lse** | participant |" in usual["lse_load"]
    assert "| filed? | date |" in usual["lse_load"]


def test_every_route_is_described():
    described = entries("reference/routes.md")
    paths = routes.openapi()["paths"]
    assert set(described) == {f"{method.upper()} {path}" for path in paths for method in paths[path]}
    assert "| **`month`** | string |" in described["POST /api/v1/close"]
    assert "`files`" in described["POST /api/v1/import"]


def test_every_public_name_and_method_is_described():
    described = entries("reference/python-api.md")
    assert set(icap_ledger.__all__) <= set(described)
    for cls in (icap_ledger.Ledger, icap_ledger.View, icap_ledger.Report):
        for name, _ in inspect.getmembers(cls, inspect.isfunction):
            if not name.startswith("_"):
                assert f"\n{name}(" in described[f"{cls.__name__}.{name}"]
    assert "dry_run: bool" in described["Ledger.close"]


def test_a_signature_shows_plain_types():
    def rebates(view, month: Annotated[str, "help"], *, days: list[Annotated[int, 1]] | None = None) -> bool:
        pass

    shown = python_api.signature("rebates", rebates, is_method=True)
    assert shown == "rebates(month: str, *, days: list[int] | None = None) -> bool"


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
    listed = {}
    for names, columns in re.findall(r"^\| (`.+`) \| (.+) \|$", text_of("reference/output.md"), re.M):
        listed.update(dict.fromkeys(re.findall(r"`(.+?)`", names), columns))
    variants = {"invoices 1": "invoices NUMBER", "auction 2021-06 --awards": "auction --awards"}
    for line in map(str.strip, script.split(";")):
        header = reader.call(f"{line} --format csv").out.splitlines()[0]
        name = variants.get(line) or next(name for name in listed if f"{line} ".startswith(f"{name} "))
        assert header.replace(",", ", ") == listed[name], line
