"""The inputs and ledgers of a run. Each is made when it is first asked for, and kept for later runs."""

import csv
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path
from tempfile import mkdtemp

from benchmarks import filling, market
from benchmarks.invented.rows import NEW_YORK
from benchmarks.invented.year import Year
from benchmarks.programs import ROOT, Program, unpack
from benchmarks.timing import Cost, Trial, cost_of, output_of
from ledger.exact import Q, plain

MONTH = f"{market.LAST_YEAR + 1}-04"  # a Capability Year's last month reads the most
YEAR = f"{market.LAST_YEAR}-05..{MONTH}"
WORKED_JUNE = ROOT / "tests" / "scenarios" / "worked-june"
LEDGER = "ledger.db"


@dataclass
class Ground:
    folder: Path  # outlives the run, so it holds nothing that this checkout's program wrote
    scratch: Path
    commit: str  # of the earlier build
    years: int
    size: float
    turns: int

    @cached_property
    def ours(self) -> Program:
        program = Program(ROOT, self.scratch)
        program.make_ready()
        return program

    @cached_property
    def earlier(self) -> Program:
        root = self._kept(f"program-{self.commit}", lambda folder: unpack(self.commit, folder))
        program = Program(root, self.scratch)
        program.make_ready()
        return program

    def prepare(self) -> None:
        """Make all that is kept."""
        self.closed(1)
        self.disputed()
        self.summer(1)
        self.summer(10)

    def facts(self, year: int = market.LAST_YEAR) -> Path:
        return self._kept(f"facts-{year}", lambda folder: Year(year, NEW_YORK.times(self.size)).write(folder))

    def summer(self, times: int) -> Path:
        """The facts of one period, in a market of so many times the size."""
        size = self.size * times
        return self._kept(f"summer-{times}", lambda folder: market.write_one_period(folder, size))

    def closed(self, years: int) -> Path:
        """A ledger of the last so many years, in which the earlier build has closed every month."""

        def make(folder: Path) -> None:
            span = market.last_years(years)
            ledger = folder / LEDGER
            output_of(self.earlier.python(filling.__file__, "import", ledger, *map(self.facts, span)))
            output_of(self.earlier.python(filling.__file__, "close", ledger, *map(str, span)))

        return self._kept(f"closed-{years}-{self.commit}", make) / LEDGER

    def whole(self) -> Path:
        return self.closed(self.years)

    def disputed(self) -> Path:
        """The whole ledger, with two disputes pending about loads."""

        def make(folder: Path) -> None:
            ledger = _copy(self.whole(), folder)
            for number in (1, 2):
                words = ["dispute", "open", f"D-{number}", self.corrected_load(number), "--reason", "Misread"]
                output_of(self.earlier.command(*words, "--ledger", ledger))

        return self._kept(f"disputed-{self.years}-{self.commit}", make) / LEDGER

    def corrected_load(self, row_number: int) -> Path:
        """A file that adds 1 MW to a load of the last year's May, which every later month of it reads."""
        with (self.facts() / "lse_load.csv").open(newline="") as file:
            row = next(islice(csv.DictReader(file), row_number - 1, None))
        row["load_mw"] = plain(Q(row["load_mw"]) + 1)
        return self.new_file("lse_load.csv", ",".join(row), ",".join(row.values()))

    def new_folder(self) -> Path:
        return Path(mkdtemp(dir=self.scratch))

    def new_file(self, name: str, *lines: str) -> Path:
        path = self.new_folder() / name
        path.write_text("\n".join([*lines, ""]))
        return path

    def new_ledger(self, program: Program, *files: Path) -> Path:
        ledger = self.new_folder() / LEDGER
        output_of(program.command("import", *files, "--ledger", ledger))
        return ledger

    def copy_of(self, ledger: Path) -> Path:
        return _copy(ledger, self.new_folder())

    def small_statement(self, program: Program) -> Trial:
        ledger = self.new_ledger(program, WORKED_JUNE / "step-1", WORKED_JUNE / "step-2")
        return running(program, "statement", "2021-06", "--ledger", ledger)

    def market_statement(self, program: Program) -> Trial:
        return running(program, "statement", MONTH, "--ledger", self.whole())

    def _kept(self, name: str, make: Callable[[Path], object]) -> Path:
        """A folder that gets its name only once it is whole, so that an interrupted run spoils nothing."""
        folder = self.folder / f"size-{self.size:g}" / name
        if not folder.exists():
            unfinished = folder.with_name(f"{name}.unfinished")
            shutil.rmtree(unfinished, ignore_errors=True)
            unfinished.mkdir(parents=True)
            make(unfinished)
            unfinished.rename(folder)
        return folder


def running(program: Program, *words: str | Path, says: str = "") -> Trial:
    """A trial of one command, which starts each time with an empty cache."""

    def trial() -> Cost:
        return cost_of(program.command(*words), says)

    return trial


def _copy(ledger: Path, folder: Path) -> Path:
    """Each ledger has a folder to itself, so SQLite's other files come along."""
    shutil.copytree(ledger.parent, folder, dirs_exist_ok=True)
    return folder / ledger.name
