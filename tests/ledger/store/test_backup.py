import re
import shlex
import subprocess
from itertools import product

import pytest

from tests.desk import expected_lines
from tests.ledger.store.ledgers import DATABASES, MANUAL, adjustments, sentence
from tests.ledger.store.server import package_folder

AWKWARD = '"say ""hi"" \\u0041 \\ é 電 😀 </script>"'


@pytest.mark.parametrize(("source", "target"), list(product(DATABASES, DATABASES)))
def test_an_export_restores_with_the_same_head_hash(new_desk, source, target):
    old, new = new_desk(source).story(), new_desk(target)
    old.record(adjustment=adjustments(["A-1"], "2021-01", reason=AWKWARD))
    backup = old.folder / "backup.jsonl"
    assert old.rows("export", backup) == new.rows("restore", backup) == [{"batches": "6", "head": old.head()}]
    assert new.head() == old.head()
    assert new.export() == backup.read_bytes()
    assert new.lines("statement 2021-06 --version 2") == expected_lines("worked-june")[3, "2021-06"]
    new.run("close 2021-01")
    new.run("audit --expect", old.head())


def test_the_manuals_commands_print_one_head_hash(sqlite, monkeypatch):
    monkeypatch.chdir(sqlite.folder)
    (commands,) = re.findall(r"```sh\n(icap-ledger .*?)```", MANUAL, re.DOTALL)
    printed = [sqlite.run("", *shlex.split(line)[1:]).out for line in commands.splitlines()]
    assert [sqlite.head() in text for text in printed] == [True] * 3
    assert (sqlite.folder / "copy.db").exists()


def test_pg_dump_keeps_the_head_hash_and_the_triggers(postgres, new_desk):
    copy, programs = new_desk("postgres"), package_folder() / "pginstall" / "bin"
    dump = subprocess.check_output([programs / "pg_dump", "--format=custom", "--dbname", postgres.ledger])
    subprocess.run([programs / "pg_restore", "--dbname", copy.ledger], input=dump, check=True)
    assert copy.head() == postgres.head()
    with pytest.raises(copy.error, match="append-only"):
        copy.sql("DELETE FROM icap_events")


def test_restore_refuses_a_ledger_that_is_not_empty(june):
    backup = june.folder / "backup.jsonl"
    june.run("export", backup)
    said = sentence(june.call("restore", backup))
    assert said == f"{june.name} is not empty: restore only fills a new ledger"
    assert june.export() == backup.read_bytes()


def test_restore_refuses_an_export_that_is_cut_or_edited(desk, sqlite):
    whole = sqlite.steps("worked-june", 2).export()
    lines = whole.splitlines(keepends=True)
    batch_1 = [line for line in lines if b'"batch":1,' in line]
    spoiled = [
        (b"", "is cut short"),
        (lines[0], "is cut short"),
        (b"".join(lines[:-1]), "is cut short"),
        (b"".join([lines[0], *batch_1]), "is cut short"),
        (b"".join([lines[0], *batch_1, lines[-1]]), "is cut short"),
        (whole[:-20], f"line {len(lines)} is damaged or cut short"),
        (whole.replace(b'"batches":2', b'"batches":3'), "is cut short"),
        (whole.replace(b"120000", b"120001"), "broken in batch 2"),
        (whole.replace(b"City Power", b"City Tower"), "broken in batch 1"),
        (whole.replace(lines[3], b""), "broken in batch 1: event 3 is missing"),
        (whole.replace(lines[3], lines[3] * 2), "broken in batch 1"),
        (whole.replace(lines[2] + lines[3], lines[3] + lines[2]), "broken in batch 1"),
        (whole + whole, f"line {len(lines) + 1} is damaged"),
        (whole.replace(b'export":3', b'export":4'), "was exported by a newer icap-ledger"),
        (lines[0] + b'{"batches":0,"head":"' + b"0" * 64 + b'"}', "holds no batch"),
        (b"participant,name\n", "line 1 is not the start of an export"),
        (sqlite.path.read_bytes(), "line 1 is not the start of an export"),
    ]
    backup = desk.folder / "backup.jsonl"
    for content, cause in spoiled:
        backup.write_bytes(content)
        said = sentence(desk.call("restore", backup))
        assert said.startswith("backup.jsonl") and cause in said
    assert "cannot be read" in sentence(desk.call("restore", desk.folder / "missing.jsonl"))
    assert desk.traces() == []


def test_an_export_survives_windows_line_ends_and_a_byte_order_mark(sqlite, new_desk):
    copy, backup = new_desk("sqlite"), sqlite.folder / "backup.jsonl"
    backup.write_bytes(b"\xef\xbb\xbf" + sqlite.export().replace(b"\n", b"\r\n") + b"\r\n")
    copy.run("restore", backup)
    assert copy.head() == sqlite.head()


def test_an_export_cannot_replace_its_own_ledger(sqlite):
    assert "is the ledger itself" in sqlite.refused("export", sqlite.path)
    assert sqlite.batches() == 1
