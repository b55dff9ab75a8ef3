import csv
import io
import os
import subprocess
import sys
import zipfile
from datetime import datetime

import openpyxl
import pytest

from commands.cli.main import every_command
from ledger.catalog import all_kinds
from tests.desk import JUNE, ROOT

NAMES = [
    "=1+1",
    "+1",
    "-x",
    "@SUM(A1)",
    "'=quoted",
    "007",
    "[red]x[/]",
    "\x1b[2Jwipe",
    'a,"b"\nc',
    "日本",
    "<r>x</r>",
]
REPORTS = [
    "statement 2021-06",
    "obligations 2021-06",
    "requirements 2021-06",
    "deficiencies 2021-summer",
    "rebates 2021-06",
    "explain 2021-06 CITY",
    "diff 2021-06 --from v1 --to v2",
    "status",
    "invoice 2021-11 CITY",
    "journal",
    "facts load_shift",
    "history load_shift LS-1",
    "log",
    "dispute list",
    "dispute show D",
    "audit",
]


@pytest.fixture
def odd_names(june):
    text = io.StringIO()
    csv.writer(text).writerows([("participant", "name"), *((f"P{n:02}", x) for n, x in enumerate(NAMES))])
    # A leading apostrophe in a CSV file marks text, so this one needs another to be kept.
    (june.folder / "participant.csv").write_text(text.getvalue().replace("'=q", "''=q"), "utf-8", newline="")
    june.run("import", june.folder / "participant.csv")
    return june


def sheet_of(result):
    return openpyxl.load_workbook(io.BytesIO(result.data)).worksheets[0]


def test_every_report_in_every_format(june):
    june.run("close 2021-06 --date 2021-07-08")
    june.steps("worked-june", 2).run("resettle --all --date 2021-11-05")
    june.run("dispute open D --reason 'Began later'", JUNE / "step-3")
    for report in REPORTS:
        report += " --as-of 5"
        rows = june.rows(report)
        assert rows, report
        assert max(map(len, june.run(report).out.splitlines())) <= 80, report
        sheet = sheet_of(june.run(report, "--format", "xlsx"))
        assert ([c.value for c in sheet[1]], sheet.max_row, sheet.freeze_panes) == (
            [*rows[0]],
            len(rows) + 1,
            "A2",
        )
        if not report.startswith("explain"):
            as_text = [{k: "" if v is None else str(v) for k, v in row.items()} for row in june.json(report)]
            assert as_text == rows, report


def test_a_table_has_totals_and_separators(june):
    lines = [line.split() for line in june.run("statement 2021-06 --participant CITY").out.splitlines()]
    assert ["spot_purchase", "NYC", "110.000", "20.00", "2,200,000.00"] in lines
    assert ["Total", "2,946,200.00"] in lines


def test_csv_is_plain_and_json_has_strings(june):
    assert june.run("statement 2021-06 --format csv").out.splitlines()[:2] == [
        "month,participant,charge,location,ref,mw,price,amount",
        "2021-06,CITY,load_shift,NYC,METRO,5,16.36,-81800.00",
    ]
    assert june.json("statement 2021-06")[0]["amount"] == "-81800.00"


def test_a_workbook_has_real_numbers_and_dates(june):
    month, *_, amount = sheet_of(june.run("statement 2021-06 --format xlsx"))[2]
    assert (month.value, month.number_format) == (datetime(2021, 6, 1), "yyyy-mm")
    assert (amount.value, amount.number_format) == (-81800, "#,##0.00")


def test_text_stays_text(odd_names):
    assert [row["name"] for row in odd_names.json("facts participant") if row["batch"] == 2] == NAMES
    assert not any(row["name"].startswith(tuple("=+-@")) for row in odd_names.rows("facts participant"))
    table = odd_names.run("facts participant").out
    assert "\x1b" not in table and "\\x1b[2Jwipe" in table and "[red]x[/]" in table
    book = odd_names.run("facts participant --format xlsx")
    assert b"<f>" not in zipfile.ZipFile(io.BytesIO(book.data)).read("xl/worksheets/sheet1.xml")
    assert {"=1+1", "007", "<r>x</r>"} <= {cell.value for cell in sheet_of(book)["B"]}
    assert "\x1b" not in odd_names.refused("statement 2021-06 --participant", "\x1b[2J")


@pytest.mark.parametrize("format", ["csv", "json", "xlsx"])
def test_our_own_files_read_back_unchanged(odd_names, format):
    odd_names.steps("everything-2024-summer", 1, 2)
    folder, before = odd_names.files(), odd_names.batches()
    for kind in all_kinds():
        odd_names.run(f"facts {kind} --output", folder / f"{kind}.{format}")
    result = odd_names.run("import", folder)
    assert (odd_names.batches(), result.err) == (before, "")


def test_the_template_workbook_can_be_filled_in(desk):
    file = desk.folder / "facts.xlsx"
    desk.run("template --output", file)
    book = openpyxl.load_workbook(file)
    market = [name for name, kind in all_kinds().items() if kind.studies_market]
    usual = [name for name in all_kinds() if name not in market]
    assert book.sheetnames == ["Notes", *usual, "deal", *market]
    named = [row[0] for row in book["Notes"].values if row[0]]
    assert named[-len(market) - 1 :] == ["For studying the market", *market]
    assert "Expects a zone" in book["lse_load"]["D1"].comment.text
    assert [v.formula1 for v in book["lse_load"].data_validations.dataValidation] == [
        '"A,B,C,D,E,F,G,H,I,J,K"'
    ]
    book["participant"].append(["007", "Agent (invented)"])
    book.save(file)
    assert [(row["kind"], row["added"]) for row in desk.rows("import", file)] == [("participant", "1")]


def test_output_never_replaces_the_ledger_or_fails_after_a_write(june):
    assert "is the ledger itself" in june.refused("statement 2021-06 --output", june.ledger)
    assert "is the ledger itself" in june.refused("export", june.ledger)
    assert "cannot be written" in june.refused("close 2021-06 --output", june.folder / "no" / "such.csv")
    assert june.batches() == 1


@pytest.mark.parametrize(
    "line", ["statement June", "statement", "statement 2021-06 --as-of soon", "resettle", "nonsense"]
)
def test_wrong_usage_exits_with_2(june, line):
    assert june.refused(line, status=2)


def command_names(group, path=()):
    for name, command in group.commands.items():
        yield from command_names(command, (*path, name)) if hasattr(command, "commands") else [(*path, name)]


def test_every_command_has_an_example(desk):
    for name in map(" ".join, command_names(every_command())):
        assert f"icap-ledger {name}" in desk.run(f"{name} --help").out.partition("Example:")[2]


def spawn(*words, **options):
    return subprocess.run([sys.executable, *map(str, words)], cwd=ROOT, text=True, **options)


def test_help_loads_no_database_library():
    imports = spawn("-X", "importtime", "-m", "_icap_start", "--help", capture_output=True).stderr
    assert " typer" in imports and " sqlalchemy" not in imports and " numpy" not in imports


def test_shell_completion():
    env = os.environ | {
        "_ICAP_LEDGER_COMPLETE": "complete_bash",
        "COMP_WORDS": "icap-ledger rese",
        "COMP_CWORD": "1",
    }
    assert spawn("-m", "_icap_start", env=env, capture_output=True).stdout.split() == ["resettle"]


def test_a_closed_pipe_ends_quietly(june):
    reader, writer = os.pipe()
    os.close(reader)
    result = spawn("-m", "_icap_start", "log", "--ledger", june.ledger, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert result.stderr == ""


def test_progress_shows_only_when_asked(monkeypatch, capsys):
    from commands.process import progress

    monkeypatch.setattr(progress, "QUIET_SECONDS", -1)
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    assert (list(progress.track(range(3), "Working", 3)), capsys.readouterr().err) == ([0, 1, 2], "")
    token = progress.shown.set(True)
    try:
        assert list(progress.track(range(3), "Working", 3)) == [0, 1, 2]
    finally:
        progress.shown.reset(token)
    assert "Working" in capsys.readouterr().err


@pytest.mark.parametrize("line", ["log {}", "{} log", "import {}", "restore {}", "log password=hunter2"])
def test_a_misplaced_database_url_is_not_echoed(june, line):
    error = june.refused(line.format("postgresql://me:hunter2@/none"), status=2)
    assert "goes after --ledger" in error and "hunter2" not in error


def test_output_never_replaces_an_input_or_a_filled_in_template(june):
    folder = june.files(adjustment="id,month,participant,amount,reason\nA,2021-06,GEN,1,r")
    file = folder / "adjustment.csv"
    before = file.read_bytes()
    for line in (f"statement 2021-06 --with {file}", f"import {folder}", f"reconcile 2021-06 {file}"):
        assert "is one of the files to be read" in june.refused(line, "--output", file)
    assert "already exists" in june.refused("template adjustment --output", file)
    assert ".xls files are not written" in june.refused("log --output", folder / "log.xls", status=2)
    assert file.read_bytes() == before
