import hashlib
import io
import zipfile

from tests.commands.readers import books

CITY = "participant\nCITY\n"
GEN = "participant\nGEN\n"


def names(outcome):
    assert outcome.problems == []
    return [file.name for file in outcome.reading.files]


def test_a_file_is_recorded_by_its_name_and_hash(load):
    assert load("in/a.csv", CITY).reading.files == [("a.csv", hashlib.sha256(CITY.encode()).hexdigest(), "")]


def test_a_folder_passes_over_litter_and_names_what_it_does_not_use(save, read_paths):
    for name in (
        "~$a.xlsx",
        ".~lock.a.ods#",
        ".DS_Store",
        "Thumbs.db",
        ".git/b.csv",
        "memo.pdf",
        "other.csv",
    ):
        save(f"june/{name}", "x,y\n")
    save("june/late/b.CSV", GEN)
    outcome = read_paths(save("june/a.csv", CITY).parent)
    assert names(outcome) == ["june/a.csv", "june/late/b.CSV"]
    assert [warning.split(": ")[:2] for warning in outcome.warnings] == [
        ["june/memo.pdf", "not used"],
        ["june/other.csv", "not used"],
    ]


def test_a_file_in_a_folder_that_nearly_fits_a_kind_is_not_passed_over(save, read_paths):
    save("june/b.csv", "month,lse,district,zone,lod\n")
    assert (
        "june/b.csv, row 1: lse_load needs a column load_mw"
        in read_paths(save("june/a.csv", CITY).parent).problem
    )


def test_zips_within_zips(load):
    inner = books.zipped({"b.xlsx": books.xlsx({"s": [["participant"], ["GEN"]]})})
    outcome = load(
        "june.zip", books.zipped({"../a.csv": CITY, "__MACOSX/._a.csv": "x", "in/more.zip": inner})
    )
    assert [sheet.file for sheet in outcome.reading.sheets] == [
        "june.zip/a.csv",
        "june.zip/in/more.zip/b.xlsx[s]",
    ]
    assert (outcome.facts, outcome.warnings) == (["CITY,", "GEN,"], [])


def test_a_damaged_member_is_named_and_the_rest_is_read(load):
    data = books.zipped({"a.csv": CITY, "b.csv": GEN}, zipfile.ZIP_STORED).replace(b"CITY", b"CITX")
    outcome = load("june.zip", data)
    assert outcome.problem.startswith("june.zip/a.csv: is damaged")
    assert outcome.sound == ["GEN,"]


def test_namesakes_stay_apart_in_any_order_and_each_is_read_once(save, read_paths):
    may, june = save("may/a.csv", CITY), save("june/a.csv", GEN)
    assert names(read_paths(may, june, may)) == ["june/a.csv", "may/a.csv"]
    assert read_paths(may, june).facts == read_paths(june, may).facts
    assert names(read_paths(may, may.parent)) == ["may/a.csv"]


def test_standard_input(read_paths, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(CITY.encode("utf-16"))))
    outcome = read_paths("-")
    assert (names(outcome), outcome.facts) == (["standard input"], ["CITY,"])


def test_a_path_that_gives_no_table_is_a_problem(save, read_paths):
    outcome = read_paths("no such.csv", save("docs/memo.pdf", "x").parent, save("a.csv", CITY))
    assert [problem.split(";")[0] for problem in outcome.problems] == [
        "no such.csv: there is no such file or folder",
        "docs: holds no table of facts",
    ]
    assert outcome.sound == ["CITY,"]
