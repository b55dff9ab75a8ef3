"""The inputs and ledgers of one run. Each is made when a benchmark first asks for it."""

from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from pathlib import Path

from benchmarks import baselines, filling, market
from benchmarks.processes import output_of
from benchmarks.programs import OURS, Program, install_release

MONTH = f"{market.LAST_YEAR + 1}-04"  # a Capability Year's last month reads the most
YEAR = f"{market.LAST_YEAR}-05..{MONTH}"


class Ground:
    def __init__(self, folder: Path, years: int) -> None:
        self.folder, self.years = folder, years

    @cached_property
    def programs(self) -> tuple[Program, Program]:
        return OURS, install_release(self.folder / "release")

    @cached_property
    def facts(self) -> list[Path]:
        return market.write_years(self.folder, self.years)

    @cached_property
    def stock(self) -> baselines.Timings:
        timings = baselines.stock(self.folder / "stock.db", self.facts)
        (self.folder / "stock.db").unlink()
        return timings

    def path(self, program: Program, name: str) -> Path:
        """Each program works on ledgers that it wrote itself."""
        return self.folder / f"{program.name}-{name}.db"

    @cached_property
    def import_seconds(self) -> list[float]:
        """Of every year, by each program."""
        return [
            _fill(program, "import", self.path(program, "whole"), *self.facts) for program in self.programs
        ]

    @cached_property
    def whole(self) -> list[Path]:
        """Each program's ledger of every year, with every month closed."""
        assert self.import_seconds
        paths, years = [self.path(p, "whole") for p in self.programs], [year.name for year in self.facts]
        with ThreadPoolExecutor() as pool:
            list(pool.map(lambda program, path: _fill(program, "close", path, *years), self.programs, paths))
        return paths

    @cached_property
    def last_year(self) -> Path:
        path = self.path(OURS, "last-year")
        _fill(OURS, "import", path, self.facts[-1])
        _fill(OURS, "close", path, self.facts[-1].name)
        return path


def _fill(program: Program, *words: str | Path) -> float:
    return float(output_of(program.python(filling.__file__, *words)))
