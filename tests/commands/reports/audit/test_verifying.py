import io
import shutil
import zipfile
from hashlib import sha256
from random import Random
from unittest.mock import patch

import openpyxl
import pytest

from commands.actions.statements import closing
from commands.reports.audit.evidence.verifying import verify
from commands.reports.explain.workings.arithmetic import Unworkable, work
from commands.reports.statements.versions import stored_statement
from commands.writers.signing.packs import Pack, zipped
from ledger.errors import LedgerError
from ledger.exact import Q
from tests.commands.reports.audit.packs import evidence_in, failures, files_of, forged, make
from tests.desk import JUNE, Desk


def digest(path):
    return sha256(path.read_bytes()).hexdigest()


def test_a_pack_holds_the_version_its_facts_and_its_place_in_the_log(rebated):
    rebated.run("bill")
    rebated.steps("worked-june", 3).run("resettle 2021-06")
    path = make(rebated, "2021-06 city --version 2 --origins")
    evidence = evidence_in(path)
    named = ("participant", "version", "date", "edition", "read_batch", "batch", "invoice")
    assert [evidence[name] for name in named] == ["CITY", 2, "2021-11-05", 3, 3, 4, 1]
    assert evidence["head_hash"] == rebated.rows("log")[3]["hash"]
    shift = next(fact for fact in evidence["workings"]["facts"] if fact["kind"] == "load_shift")
    assert [shift[name] for name in ("batch", "file", "row")] == [1, "step-1/load_shift.csv", 2]
    assert shift["sha256"] == digest(JUNE / "step-1" / "load_shift.csv")
    issued = rebated.run("statement 2021-06 --version 2 --participant CITY --format csv").data
    assert files_of(path)["statement.csv"] == issued
    assert evidence_in(make(rebated, "2021-06 CITY"))["version"] == 3
    assert make(rebated, "2021-06 CITY --version 2 --origins").read_bytes() == path.read_bytes()


def test_one_line_verifies_with_no_ledger(rebated, tmp_path_factory):
    path = make(rebated, "2021-06 CITY --charge rebate --whole")
    assert [line["amount"] for line in evidence_in(path)["workings"]["lines"]] == ["-185250.00"]
    auditor = Desk(tmp_path_factory.mktemp("auditor"))
    rows = auditor.rows("verify", path)
    assert [row["check"] for row in rows if row["result"] == "ok"] == ["hashes", "steps", "lines"]
    assert not list(auditor.folder.iterdir())


def test_what_cannot_be_packed(rebated):
    out = rebated.folder / "out.zip"
    assert "2021-07 is not closed" in rebated.refused("evidence 2021-07 CITY -o", out)
    assert "CITY has no such line" in rebated.refused("evidence 2021-06 CITY --charge deficiency -o", out)
    assert "FILE.zip" in rebated.refused("evidence 2021-06 CITY -o", out.with_suffix(".pdf"), status=2)
    assert not out.exists()


def test_users_text_stays_text_in_the_workbook(june):
    june.record(adjustment="id,month,participant,amount,reason\n=1+1 {S1},2021-06,CITY,5,=CMD()")
    june.run("close 2021-06")
    path = make(june, "2021-06 CITY --charge adjustment")
    book = openpyxl.load_workbook(io.BytesIO(files_of(path)["workings.xlsx"]))
    assert (book["Bill"]["C2"].value, book["Bill"]["C2"].data_type) == ("=1+1 {S1}", "s")
    assert book["Steps"]["C2"].value == "=ROUND(ROUND(Inputs!C2,7),2)"
    assert not failures(june, path)


def test_any_altered_byte_fails(rebated):
    """Every byte of the zip's own structure, and a sample of the files' bytes, which their hashes cover."""
    path = make(rebated, "2021-06 GEN --charge auction_sale --location NYC")
    data, inside = path.read_bytes(), set()
    for content in files_of(path).values():
        inside |= set(range(at := data.index(content), at + len(content)))
    places = [*(set(range(len(data))) - inside), *Random(1).sample(sorted(inside), 200)]
    assert len(places) > 500
    assert verify(path).ok
    for altered in (
        *(data[:at] + bytes([data[at] ^ 1 << at % 8]) + data[at + 1 :] for at in places),
        *(data + b"\0", b"\0" + data, data[:-1], b""),
    ):
        path.write_bytes(altered)
        assert not verify(path).ok


def test_the_zip_around_the_files_never_changes():
    """Or packs already handed out would fail. The layout is that of the zip format's specification."""
    common = bytes.fromhex("1400 0000 0000 0000 2100 f9efbe71 01000000 01000000 0100 0000")
    local = b"PK\3\4" + common + b"ab"
    central = b"PK\1\2\x14\3" + common + bytes.fromhex("0000 0000 0000 0000a481 00000000") + b"a"
    end = b"PK\5\6" + bytes.fromhex("0000 0000 0100 0100 2f000000 20000000 0000")
    assert zipped({"a": b"b"}) == local + central + end


@pytest.mark.parametrize(
    ("change", "failure"),
    [
        ({"workings.xlsx": b"other"}, "workings.xlsx does not match its hash"),
        ({"extra.txt": b""}, "extra.txt was added"),
        ({"README.txt": None}, "README.txt is missing"),
        ({}, "the zip around them was changed or made again"),
    ],
)
def test_a_pack_zipped_again_says_what_changed(rebated, change, failure):
    path = make(rebated, "2021-06 CITY")
    files = files_of(path) | change
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            if data is not None:
                archive.writestr(name, data)
    assert failure in failures(rebated, path)[0]


def test_a_zip_that_is_no_pack(tmp_path):
    (tmp_path / "other.zip").write_bytes(zipped({"a": b"b"}))
    with pytest.raises(LedgerError, match="is no evidence pack"):
        Pack(tmp_path / "other.zip")


def test_forgeries_whose_hashes_fit_are_found_by_working_them(rebated):
    path, ran = make(rebated, "2021-06 CITY --charge spot_purchase --location NYC"), rebated.folder / "ran"
    for part, index, change, failure in (
        ("inputs", 0, {"value": "301"}, "it is 301, and its fact has 300"),
        ("inputs", 0, {"value": "1e999999999"}, "is not a number"),
        ("inputs", 0, {"value": 300}, "at workings.inputs.0.value"),
        ("inputs", 0, {"id": "I2"}, "its id is used twice"),
        ("steps", 0, {"value": "1"}, "it says 1, and its formula gives 300"),
        ("steps", 0, {"formula": "{S2}"}, "'{S2}' has no meaning there"),
        ("steps", 0, {"formula": f"open({str(ran)!r}, 'w')"}, "'open' has no meaning there"),
        ("lines", 0, {"amount": "2200000.01"}, "is not what step"),
        ("lines", 0, {"mw": "111"}, "statement.csv differs"),
        ("lines", 0, {"mw": "1/3"}, "no decimal"),
    ):
        copy = forged(path, lambda found: found["workings"][part][index].update(change))  # noqa: B023
        assert failure in failures(rebated, copy)[0]
    assert not ran.exists()
    assert (
        "newer icap-ledger" in failures(rebated, forged(path, lambda e: e.update(icap_ledger_evidence=9)))[0]
    )


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("2 + 3 x 4 - 6 / 4", "12.5"),
        ("10 - 3 - 2", "5"),
        ("-(1 - {a}) x 110%", "2.2"),
        ("max(0, min(1 / {a}, 1), -1)", "1/3"),
        ("cents(-0.125) + whole_cents(0.019) + round_up(0.1)", "0.88"),
    ],
)
def test_arithmetic(formula, value):
    assert work(formula, {"a": Q(3)}) == Q(value)


@pytest.mark.parametrize(
    "formula",
    [
        *("", "1 +", "1 2", "(1", "1)", "2 ** 3", "1.2.3", "1 / 0", "{b}", "{a}.real", "²"),
        *("cents(1, 2)", "max(1)", "(" * 5000, " x ".join(["9" * 4000] * 20)),
    ],
    ids=lambda formula: formula[:12],
)
def test_what_is_no_arithmetic(formula):
    with pytest.raises(Unworkable):
        work(formula, {"a": Q(3)})


def test_source_files_are_checked_against_their_hashes(rebated):
    path, folder = make(rebated, "2021-06 CITY"), shutil.copytree(JUNE, rebated.folder / "june")
    loads = (folder / "step-1" / "lse_load.csv").rename(folder / "renamed")
    assert not failures(rebated, path, folder)
    assert not failures(rebated, path, shutil.make_archive(rebated.folder / "all", "zip", folder))
    assert not failures(rebated, path, loads)
    loads.write_bytes(loads.read_bytes().replace(b"300", b"301"))
    assert "has the hash of no source file" in failures(rebated, path, loads)[0]
    assert "the file of lse_load 2021-05 CITY CONED J (batch 1)" in failures(rebated, path, folder)[0]
    assert "nowhere.csv" in failures(rebated, path, folder / "nowhere.csv")[0]


def test_facts_from_a_sheet_or_an_upheld_dispute_have_their_files_hash(june):
    book = openpyxl.Workbook()
    book.active.title = "adjustment"
    for row in (("id", "month", "participant", "amount", "reason"), ("A", "2021-06", "CITY", 5, "test")):
        book.active.append(row)
    book.save(sheet := june.folder / "book.xlsx")
    june.run("import", sheet)
    june.run("close 2021-06")
    june.run("dispute open D-1 --by METRO --reason late", JUNE / "step-3")
    june.run("dispute resolve D-1 --upheld --reason agreed")
    hashes = {
        fact["kind"]: fact["sha256"] for fact in evidence_in(make(june, "2021-06 CITY"))["workings"]["facts"]
    }
    assert hashes["adjustment"] == digest(sheet)
    assert hashes["load_shift"] == digest(JUNE / "step-3" / "load_shift.csv")


def test_an_export_is_audited(rebated):
    path = rebated.folder / "backup.jsonl"
    rebated.run("export", path)
    text = " ".join(rebated.run("verify", path, JUNE).out.split())
    assert "2 issued versions recomputed" in text
    assert rebated.rows("log")[-1]["hash"] in text
    whole = path.read_bytes()
    for data, failure in (
        (whole.replace(b"2200000.00", b"2200000.01"), "the hash chain is broken in batch 2"),
        (whole[: whole.rindex(b"{")], "is cut short"),
        (b"month,amount", "is not the start of an export"),
        (b"", "is cut short"),
    ):
        path.write_bytes(data)
        assert failure in failures(rebated, path)[0]


def test_an_export_whose_chain_holds_fails_if_a_version_was_issued_wrongly(june):
    with patch.object(closing, "stored_statement", lambda settlement: stored_statement(settlement)[1:]):
        june.run("close 2021-06")
    june.run("export", path := june.folder / "backup.jsonl")
    assert "CITY load_shift NYC METRO: issued no line" in failures(june, path)[1]
