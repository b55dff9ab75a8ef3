"""Mutates the layouts that the reader knows, and fails on any exception or slow read.

python -m tests.commands.readers.fuzz SECONDS [SEED]
"""

import random
import sys
import tempfile
import time
from pathlib import Path

from commands.readers.formats.formats import SUFFIXES, grids_of
from commands.readers.formats.workbooks.number_formats import as_displayed, changes_meaning, formatted
from commands.readers.options import ReadOptions
from commands.readers.reader import read
from commands.readers.remarks import Remarks
from commands.readers.sources.paths import walk_each
from commands.reports.reconcile.reconciling import InvoiceLine
from tests.commands.readers import books, test_nyiso
from tests.desk import GUIDE_FILES

SLOW_SECONDS = 2
CASES = Path(__file__).parent / "cases"
WORDS = """kW|MW|$000|(kW)|Total|Subtotal|NYC Total|Notes:|May|Jan|May-21|2021|2021-06|1/31/2022|Summer 2021
S26|CR|DR|Credit|Debit|Start|End|From|To|Unit|Month|Month:|LSE|Zone|Locality|figures|Price|MW Cleared
Requirements|NYCA|NYC|Spot|Strip|Counterparty|NYISO|-|--|0|-5|(5)|1,200|1e9|9999-12|12/31/9999|24:00
|||\u0663|\u00b2|$/MW-month|%|0000-00|13/2026|Summer 0001""".replace("\n", "|").split("|")
WORDS += ["9" * 60, "1 " * 300]
TABLES = [
    "Acme - tags (kW)\nUtility,Zone,May-21,Jun-21,Total\nCon Ed,J,1,2,3\nNYSEG,C,1,2,3\nTotal,,2,4,6",
    "Spot 2021\nLocality,May,,Jun,\n,Price,Cleared MW,Price,Cleared MW\nNYC,20,280,21,281",
    "Deal #,Counterparty,Type,Buy/Sell,Locality,Start,End,MW\n"
    "B,G,Bilateral,B,NYC,5/1/2021,4/30/2022,8\nS,NYISO,Monthly,B,LI,Jun-21,Jul-21,1",
    "Month: June 2021\nid,participant,reason,Debit,Credit\nA,C,fee,1,\nB,C,fee,,2\nTotal,,,1,2\n\nNotes:\nx",
    "id,month,participant,amount,Dr/Cr,reason\nA,2021-06,C,1,CR,x\nSubtotal,,,-1,,\nB,2021-06,C,2,DR,x\nTotal,,,1,,",
    "Period,Resource,Supplier,Rating (MW),,Load\n,,,ICAP,UCAP,Zone\nSummer 2021,R,G,100,90,J",
    ",NYCA,,NYC,\n,MW Cleared,Requirements,MW Cleared,Requirements\n2024-06,3,2,9,8\n2024-05,3,2,9,8",
    "Strip prices\nMonth,NYCA,NYC\nOct-21,4,20\nAverage,4,20",
    "Customer: C\nDescription,Locality,MW,Rate ($/kW-mo),Amount\nfee,ROS,5,3.1,15500\nTotal,,,,15500",
]
FORMATS = [*'00#?.,;%"\\_*[]$-()@K ', "E+", "General", "kW", "CR", "[>=1000]", "[Red]", "[$$-409]"]
OPTIONS = [
    ReadOptions(),
    ReadOptions(company="C"),
    ReadOptions(company="C", ask=lambda question: question.choices[0].answer if question.choices else None),
    ReadOptions(company="C", ask=lambda question: question.choices[-1].answer if question.choices else None),
    ReadOptions(constants={"month": "2021-06"}, dates="day-first"),
]


def strangers_tables():
    """Give the opening rows of each sheet that a stranger made."""
    remarks = Remarks()
    tables = []
    for _, files in walk_each([CASES.parent / "strangers"], SUFFIXES, remarks):
        for file in files:
            grids = [] if file.name.endswith(".json") else grids_of(file, ReadOptions(), len, remarks)
            tables += [[line for _, line in grid.head()][:25] for grid in grids if not grid.is_empty()]
    return tables


def mutated_table(chance, tables):
    lines = [list(line) for line in chance.choice(tables)]
    for _ in range(chance.randint(1, 4)):
        line, move = chance.choice(lines), chance.random()
        if move < 0.7:
            line[chance.randrange(len(line))] = chance.choice(WORDS)
        elif move < 0.8:
            at, word = chance.randrange(len(line)), chance.choice(WORDS)
            for each in lines:
                each.insert(at, chance.choice([word, chance.choice(WORDS)]))
        elif move < 0.9:
            lines.insert(chance.randrange(len(lines)), list(line))
        elif len(lines) > 1:
            lines.remove(line)
    return "\n".join("\t".join(line) for line in lines).encode()


def mutated_bytes(chance, data):
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(len(data) + 1)
        inserted = chance.choice([chance.choice(WORDS).encode(), chance.randbytes(1), b"", b"\n"])
        data = data[:at] + inserted + data[at + chance.choice([0, 1, 2, 40]) :]
    return data


def inputs(chance):
    pages = [
        (test_nyiso.SPOT_HEADING, test_nyiso.spot()),
        test_nyiso.forward("Monthly", "03/2027", ["Mar", "Apr"]),
    ]
    savers = (test_nyiso.html, test_nyiso.pasted, test_nyiso.single_file)
    plain = [save(*page).encode() for page in pages for save in savers]
    plain += [path.read_bytes() for path in sorted(CASES.glob("*/*.csv"))]
    plain += [
        b'[{"month": "2021-06", "scr": "S", "icap_kw": 1.5e3}]',
        books.xls({"May 2021": [["participant"], ["A"]]}),
    ]
    workbooks = [*CASES.glob("*/*.[xo][ld]s*"), *GUIDE_FILES.glob("company/*.xlsx")]
    workbooks.sort(key=lambda path: path.parts[-2:])
    packages = [books.unzipped(path.read_bytes()) for path in workbooks]
    own = [[line.split(",") for line in table.split("\n")] for table in TABLES]
    strangers = strangers_tables()
    while True:
        yield mutated_table(chance, own)
        yield mutated_table(chance, strangers)
        yield mutated_bytes(chance, chance.choice(plain))
        parts = chance.choice(packages)
        name = chance.choice([name for name in parts if "theme" not in name and "docProps" not in name])
        yield books.zipped(parts | {name: mutated_bytes(chance, parts[name])})


def fuzz(folder, seed):
    """Yields after each input. One that fails is left in the folder."""
    chance = random.Random(seed)
    for data in inputs(chance):
        path = folder / chance.choice(["a", "lse_load May 2021", "prices kW"])
        path.write_bytes(data)
        started = time.process_time()
        reading = read([path], chance.choice(OPTIONS), chance.choice([None, None, None, [InvoiceLine.kind]]))
        assert reading.files or reading.problems
        code, number = "".join(chance.choices(FORMATS, k=5)), chance.choice(["0", "42", "-2500.5", "1e+300"])
        changes_meaning(code), formatted(number, code), as_displayed(number, code + chance.choice(WORDS))
        yield time.process_time() - started


if __name__ == "__main__":
    place, done = Path(tempfile.mkdtemp()), 0
    print(f"The last input is kept in {place}")
    for done, seconds in enumerate(fuzz(place, int(sys.argv[2]) if sys.argv[2:] else 0), 1):
        assert seconds < SLOW_SECONDS, f"input {done} took {seconds:.1f} s"
        if time.process_time() > float(sys.argv[1]):
            break
    print(f"{done:,} inputs, and no failure")
