"""An invented market of New York's size: `python -m benchmarks.market FOLDER --years 1`.

Each year depends on its own seed alone, so the last year is the same in a ledger of any length.
"""

import argparse
from pathlib import Path

from benchmarks.filling import close_each, import_each
from benchmarks.invented.rows import NEW_YORK
from benchmarks.invented.year import Year
from commands.process.tuning import collect_garbage_less_often
from ledger.calendar import period_of

LAST_YEAR = 2024


def last_years(count: int) -> range:
    return range(LAST_YEAR - count + 1, LAST_YEAR + 1)


def write_years(folder: Path, years: int) -> list[Path]:
    """One folder of CSV files for each year, oldest first."""
    folders = []
    for year in last_years(years):
        folders.append(folder / "facts" / str(year))
        Year(year).write(folders[-1])
    return folders


def count_facts(folder: Path) -> int:
    return sum(path.read_bytes().count(b"\n") - 1 for path in folder.iterdir())


def write_one_period(folder: Path, scale: float) -> Path:
    """The last year's Summer: all that its months read."""
    year, summer = Year(LAST_YEAR, NEW_YORK.times(scale)), f"{LAST_YEAR}-summer"
    for kind in ("lse_load", "load_shift", "certification", "award", "scr_sale", "scr_metering"):
        dated = "effective" if kind == "load_shift" else "month"
        year.rows[kind] = [row for row in year.rows[kind] if period_of(str(row[dated])[:7]) == summer]
    year.write(folder)
    return folder


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--years", type=int, default=10)
    args = parser.parse_args()
    collect_garbage_less_often()
    folders, location = write_years(args.folder, args.years), str(args.folder / "ledger.db")
    import_each(location, *map(str, folders))
    close_each(location, *(folder.name for folder in folders))
    print(location)


if __name__ == "__main__":
    main()
