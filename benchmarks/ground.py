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
    def whole(self) -> list[Path]:
        """Each program's ledger of every year. Making them is not timed, so both are made at once."""
        with ThreadPoolExecutor() as pool:
            return list(pool.map(lambda program: self._closed(program, "whole", self.facts), self.programs))

    @cached_property
    def last_year(self) -> Path:
        return self._closed(OURS, "last-year", self.facts[-1:])

    def _closed(self, program: Program, name: str, years: list[Path]) -> Path:
        path = self.path(program, name)
        fill(program, "import", path, *years)
        fill(program, "close", path, *(year.name for year in years))
        return path


def fill(program: Program, *words: str | Path) -> float:
    """The seconds that it took, start-up aside."""
    return float(output_of(program.python(filling.__file__, *words)))
