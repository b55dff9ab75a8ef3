"""Mutates meter files and Green Button feeds, and fails on any exception but a refusal, or on a slow read.

python -m tests.commands.readers.fuzz_meter SECONDS [SEED]
"""

import random
import sys
import tempfile
import time
from pathlib import Path

from commands.readers.meter.hourly_loads import MeterOptions, read_loads
from commands.readers.meter.sites import Site
from commands.readers.options import ReadOptions
from ledger.errors import InputError
from ledger.exact import Q
from tests.commands.readers import books
from tests.commands.readers.fuzz import mutated_bytes
from tests.commands.readers.meter import test_green_button as green
from tests.commands.readers.meter.sites import EVENT, SUMMER
from tests.commands.readers.meter.test_interval_files import LAYOUTS as PLAIN_LAYOUTS
from tests.commands.readers.meter.test_strangers_layouts import LAYOUTS, STRANGERS

SLOW_SECONDS = 2
WORDS = """kW|kWh|MW|Wh|kVARh|therms|Total|Meter|Meter: 2|Account: 123456|Status|Missing|M|E|*|Date|Time|HE|HB
End|Start|UTC|EST|Multiplier|Channel|Received|Duration|Notes|S1|S2|A|0|-1|-9999|1e9|1e99|0.0000001|24:00|25|2*
14:07
00:00|7/21/2026|7/21|2/29|11/1/2026 01:30|3/8/2026 02:30|12/31/9999|0001-01-01|1784656800|46224.5
14:00-14:15|15|900
|||\u0663|\u00b2|#N/A|1,200|(5)|5 kW|M = x|=|Times are UTC+99|Multiplier: 0|Year|Month|Day|Minute|AM"""
WORDS = [*WORDS.replace("\n", "|").split("|"), "9" * 60, "1 " * 300, "a" * 600]
SITES = {"S1": Site(("123456",), Q(1200), EVENT), "S2": Site((), Q(1), EVENT), "A": Site()}
OPTIONS = [
    MeterOptions(ReadOptions(profiles=False)),
    MeterOptions(ReadOptions(profiles=False, constants={"scr": "S1"}), "ending", "kwh"),
    MeterOptions(ReadOptions(profiles=False, constants={"scr": "S1", "minutes": "15"}, dates="day-first")),
]
FEED = green.feed(
    green.point(1, title="Account 123456"),
    green.channel("1.1", [5, 6, 7, 8], 900, [0, 8, 0, 0], powerOfTenMultiplier=3, accumulationBehaviour=1),
    green.channel("1.2", [1, 2], flowDirection=19),
    green.point(2),
    green.channel("2.1", [3, 4], uom=38),
)["usage.xml"]


def mutated_table(chance, text):
    lines = [line.split(",") for line in text.split("\n")]
    if chance.random() < 0.5:
        lines = lines[: chance.randint(2, 40)] + lines[-chance.randint(1, 5) :]
    for _ in range(chance.randint(1, 4)):
        line = chance.choice(chance.choice([lines, lines[:4]]))
        at = chance.randrange(len(line))
        move = chance.random()
        if move < 0.55:
            line[at] = chance.choice(WORDS)
        elif move < 0.75:
            word = chance.choice(WORDS)
            for each in lines:
                each.insert(
                    at, word if each is not lines[0] and chance.random() < 0.9 else chance.choice(WORDS)
                )
        elif move < 0.9:
            lines.insert(chance.randrange(len(lines)), chance.choice([list(line), [chance.choice(WORDS)]]))
        elif len(lines) > 1:
            lines.remove(line)
    return "\n".join("\t".join(line) for line in lines).encode()


def mutated_feed(chance):
    """Change what stands between the tags, so that the XML stays sound."""
    pieces = FEED.split("</")
    for _ in range(chance.randint(1, 3)):
        at = chance.randrange(len(pieces) - 1)
        word = chance.choice([chance.choice(WORDS), str(chance.randint(-9, 80)), "9" * 17])
        pieces[at] = f"{pieces[at].rpartition('>')[0]}>{word}"
    return "</".join(pieces).encode()


def inputs(chance):
    texts = [text for text in LAYOUTS.values() if isinstance(text, str)]
    texts += ["\n".join(lines).replace("/2026", "/2025") for lines in PLAIN_LAYOUTS.values()]
    texts += [path.read_text() for path in sorted(STRANGERS.glob("*.csv"))]
    packages = [books.unzipped(path.read_bytes()) for path in sorted(STRANGERS.glob("*.xlsx"))]
    while True:
        for _ in range(4):
            yield mutated_table(chance, chance.choice(texts))
        yield mutated_bytes(chance, chance.choice([chance.choice(texts), FEED]).encode())
        yield mutated_feed(chance)
        parts = chance.choice(packages)
        name = chance.choice([name for name in parts if "sheet" in name or "Strings" in name])
        yield books.zipped(parts | {name: mutated_bytes(chance, parts[name])})


def any_answer(chance):
    """Stand in for a person who picks a choice at random."""
    return lambda question: chance.choice(question.choices).answer if chance.random() < 0.9 else None


def fuzz(folder, seed):
    """Yields after each input. One that fails is left in the folder."""
    chance = random.Random(seed)
    asking = MeterOptions(ReadOptions(profiles=False, constants={"scr": "S1"}, ask=any_answer(chance)))
    for data in inputs(chance):
        path = folder / chance.choice(["a", "S1 kW 2026-07-21"])
        path.write_bytes(data)
        started = time.process_time()
        try:
            assert read_loads(
                [path], list(SITES), SUMMER, chance.choice([*OPTIONS, asking, asking]), SITES
            ).files
        except InputError as error:
            assert error.problems
        yield time.process_time() - started


if __name__ == "__main__":
    place = Path(tempfile.mkdtemp())
    print(f"The last input is kept in {place}")
    for done, seconds in enumerate(fuzz(place, int(sys.argv[2]) if sys.argv[2:] else 0), 1):
        assert seconds < SLOW_SECONDS, f"input {done} took {seconds:.1f} s"
        if time.process_time() > float(sys.argv[1]):
            print(f"{done:,} inputs, and no failure")
            break
