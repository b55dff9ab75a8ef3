"""The benchmarks, as a Markdown table. Exits with 1 if a target is missed."""

import argparse
import os
import sys
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

from benchmarks import billing, checking, clearing, memory, meter, postgres, revenue, statements, storing, web
from benchmarks.ground import MONTH, Ground
from benchmarks.programs import OURS
from benchmarks.results import HEADING, Result
from commands.files.tuning import collect_garbage_less_often

PARTS: dict[str, Callable[[Ground], Iterable[Result]]] = {
    "import": storing.importing,
    "audit": storing.auditing,
    "statements": statements.measure,
    "memory": memory.of_statements,
    "ten-times": memory.ten_times,
    "postgres": postgres.measure,
    "correction": storing.after_one_correction,
    "web": lambda ground: web.measure(str(ground.whole[0]), MONTH),
    "check": lambda ground: checking.measure(str(ground.whole[0])),
    "billing": lambda _: billing.measure(),
    "clearing": lambda _: clearing.measure(),
    "revenue": lambda _: revenue.measure(),
    "meter": lambda _: meter.measure(),
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"only these, of: {', '.join(PARTS)}")
    parser.add_argument(
        "--years", type=int, default=10, choices=range(1, 11), help="of the ledger; default 10"
    )
    asked, missed = parser.parse_args(), False
    if unknown := [part for part in asked.parts if part not in PARTS]:
        parser.error(f"there is no part {unknown[0]}; the parts are {', '.join(PARTS)}")
    collect_garbage_less_often()
    OURS.compile()
    print(HEADING)
    with tempfile.TemporaryDirectory() as folder:
        os.environ["ICAP_LEDGER_CACHE"] = str(Path(folder) / "cache")
        ground = Ground(Path(folder), asked.years)
        for part in dict.fromkeys(asked.parts or PARTS):
            for result in PARTS[part](ground):
                print(result, flush=True)
                missed |= result.met is False
    sys.exit(missed)


if __name__ == "__main__":
    main()
