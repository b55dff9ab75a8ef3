import codecs

import pytest

HEADER = "month,lse,district,zone,load_mw\n"
ROWS = "2021-05,CITY,CONED,J,300.5\n2021-05,007,CONED,I,1200\n"
CLEAN = HEADER + ROWS
FACTS = ROWS.splitlines()
NAMES = "participant,name\nCOTE,Énergie Côte\n"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.rstrip(),
        CLEAN.replace("\n", "\r\n") + "\x1a",
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", ";"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "|"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace("CITY", ' "CITY"').replace("007", '="007"'),
        CLEAN.replace("\n", ",,\n"),
        HEADER + ROWS.replace("\n", ",\n"),
        "\n" + CLEAN.replace("\n", "\n\n,,,,\n"),
        CLEAN.replace("300.5\n", "300.5\n" + HEADER),
        "Month,LSE ID,Transmission District,ZONE,Load (MW)\n" + ROWS,
        "month,lse,district,zone,Load\n,,,,(MW)\n" + ROWS,
        HEADER + 'May 2021,CITY,ConEd,Zone J,300.50\n05/2021,007,coned,DUNWOD,"1,200.0"\n',
        CLEAN.replace("300.5", "300.49999999999994"),
        *(CLEAN.encode(codec) for codec in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
    ],
)
def test_the_same_facts_saved_another_way(load, content):
    outcome = load("export.csv", content)
    assert (outcome.facts, outcome.warnings) == (FACTS, [])


def test_rows_are_numbered_as_a_spreadsheet_shows_them(load):
    outcome = load("a.csv", f'"Loads; by zone,\nMay"\n\n{HEADER}\n{ROWS}Source: the portal\n')
    assert outcome.facts == FACTS
    assert outcome.reading.sheets[0].rows == [5, 6]
    assert outcome.warnings == [
        "a.csv: row 7 not used: a remark, 'Source: the portal'",
        "a.csv: row 1 not used: above the header, 'Loads; by zone, May'",
    ]


def test_every_fault_is_told_in_the_users_own_words_and_sound_rows_remain(load):
    outcome = load("lse_load.csv", CLEAN + "June 2121,A,CONED,Zone Z,(5)\n2021-05,,CONED,J,#REF!\n")
    assert outcome.sound == FACTS
    assert sorted(outcome.problems) == [
        "lse_load.csv, row 4, column load_mw: '(5)': expected MW, a number not below zero",
        "lse_load.csv, row 4, column month: 'June 2121': expected a year from 1990 to 2100",
        "lse_load.csv, row 4, column zone: 'Zone Z': expected a zone, A to K",
        "lse_load.csv, row 5, column load_mw: '#REF!': "
        "is a spreadsheet's error value; mend the cell, and save again",
        "lse_load.csv, row 5, column lse: is blank; expected a registered participant's id",
    ]


def test_an_unreadable_optional_cell_does_not_become_a_blank(load):
    outcome = load("scr_sale.csv", "month,scr,icap_kw,sold\n2021-06,S,5,44342\n")
    assert outcome.sound == []
    assert "'44342': looks like a spreadsheet's day number" in outcome.problem


def test_windows_1252_is_read_with_a_warning(load):
    outcome = load("participant.csv", NAMES.encode("cp1252"))
    assert outcome.facts == ["COTE,Énergie Côte"]
    assert outcome.warnings == [
        "participant.csv: read as Windows-1252, so line 2 has 'Énergie Côte'; "
        "if that is wrong, give --encoding"
    ]


def test_another_code_page_must_be_named(load):
    content = "participant,name\nE,Энергия\n".encode("cp1251")
    assert "name its encoding with --encoding" in load("participant.csv", content).problem
    assert load("participant.csv", content, encoding="cp1251").facts == ["E,Энергия"]
    assert load("participant.csv", codecs.BOM_UTF8 + NAMES.encode(), encoding="cp1251").facts == [
        "COTE,Énergie Côte"
    ]
    assert "is not a text encoding" in load("participant.csv", content, encoding="zip").problem


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (NAMES.encode() + b"X,caf\xe9\n", "row 3: is not utf-8 throughout"),
        (CLEAN.encode("utf-16")[:-1], "is not utf-16 throughout"),
        (CLEAN + "\0" * 9, "holds NUL bytes"),
        (CLEAN + "2021-05,A,CONED,J,1,200\n", "row 4: has 6 cells where the header has 5; put quotes round"),
        (CLEAN + "2021-05,A,CON", "row 4: has 3 cells where the header has 5; the file seems cut short"),
        (CLEAN + '2021-05,"A,CONED,J,1\n', "row 4: a quote is never closed"),
        (CLEAN + '2021-05,"A"B,CONED,J,1\n', "row 4: text follows a closing quote"),
        (CLEAN + '2021-05,"A\nB",CONED,J,1\n', "an id cannot hold a line break"),
        (CLEAN.replace("007", "1.23457E+11"), "a long id that a spreadsheet has rounded"),
        (CLEAN.replace("1200", "-"), "a dash may mean zero or unknown"),
        (CLEAN + "\n" + CLEAN.replace("mw", "kw"), "row 5: a second table begins here"),
        (ROWS, "has no header for lse_load"),
        ("", "is empty"),
        ("<html><table>", "is a web page"),
        (b"%PDF-1.7", "is a PDF"),
    ],
)
def test_refusals_name_the_cause(load, content, cause):
    assert cause in load("lse_load.csv", content).problem


def test_a_split_number_is_refused_even_where_the_spare_cell_is_blank(load):
    content = "month,scr,max_load_kw,demand_kw\n2021-06,A,5,\n2021-06,B,7,\n2021-06,C,1,250,\n"
    assert "row 4: has 5 cells where the header has 4" in load("scr_metering.csv", content).problem


def test_short_rows_and_words_for_nothing_get_a_warning(load):
    outcome = load("scr_sale.csv", "month,scr,icap_kw,id,sold\n2021-06,A,5\n2021-06,B,5,n/a,N/A\n")
    assert outcome.facts == ["2021-06,A,,5,", "2021-06,B,n/a,5,"]
    assert outcome.warnings == [
        "scr_sale.csv: row 2: fewer cells than the header, so the last columns are blank",
        "scr_sale.csv: id 'n/a' is kept as text; for none, leave it blank",
        "scr_sale.csv: sold 'N/A' is read as blank",
    ]


def test_a_header_alone_adds_nothing(load):
    outcome = load("lse_load.csv", HEADER)
    assert (outcome.kinds, outcome.facts, outcome.warnings) == (["lse_load"], [], [])


def test_our_own_csv_reads_back_unchanged(load):
    names = ["'=1+1", "''-x", "'@a", "'quoted", "#N/A", '\'=""7""']
    rows = "".join(f'P{n},"{name}",1,a.csv,2\n' for n, name in enumerate(names)) + "Total,,1,a.csv,9\n"
    outcome = load("out.csv", "participant,name,batch,file,row\n" + rows)
    assert outcome.facts == ["P0,=1+1", "P1,'-x", "P2,@a", "P3,'quoted", "P4,#N/A", 'P5,="7"', "Total,"]
    assert outcome.warnings == []
    long = load("out.csv", "quarter,annual_pct,batch,file,row\n2021Q3,0.30000000000000004,1,a.json,1\n")
    assert long.facts == ["2021Q3,0.30000000000000004"]


def test_long_numbers_that_are_no_float_noise_keep_their_digits(load):
    digits = ["0.3333333333333333", "100.00000000000000000001", "0.000000001"]
    content = "quarter,annual_pct\n" + "".join(f"2021Q{n},{text}\n" for n, text in enumerate(digits, 1))
    assert [fact[7:] for fact in load("interest_rate.csv", content).facts] == digits
