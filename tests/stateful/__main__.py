"""`python -m tests.stateful` takes 20,000 steps, one seed after another, and counts what they reached."""

import argparse
import os
import sys
import time
import traceback
from collections import Counter
from itertools import count
from tempfile import TemporaryDirectory

from tests.stateful.life import run
from tests.stateful.reach import IN_A_LONG_RUN, missed


def arguments():
    parser = argparse.ArgumentParser(prog="python -m tests.stateful", description=__doc__)
    parser.add_argument("--steps", type=int, default=20_000, help="in all")
    parser.add_argument("--life", type=int, default=50, help="the steps of each life")
    parser.add_argument("--seed", type=int, help="run this seed alone")
    return parser.parse_args()


def main():
    given = arguments()
    if given.seed is not None:
        show(run(given.seed, given.life))
        return False
    reached = Counter()
    failed = []
    for seed in count():
        try:
            reached += run(seed, given.life)
        except Exception:
            traceback.print_exc()
            failed.append(seed)
        print(f"seed {seed}: {reached['steps']:,} steps in all", flush=True)
        if reached["steps"] >= given.steps or len(failed) == 10:
            break
    show(reached)
    never = missed(IN_A_LONG_RUN, reached)
    print(f"Never reached: {', '.join(never) or 'nothing'}.")
    print(f"Seeds that failed, and are not counted: {failed or 'none'}.")
    return bool(failed or never)


def show(reached):
    for name, times in sorted(reached.items()):
        print(f"{times:8,} {name}")
    print(f"Processor time: {time.process_time():.0f} s.")


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        os.environ.update(ICAP_LEDGER_CACHE=f"{folder}/cache", ICAP_LEDGER_PROFILES=f"{folder}/profiles")
        sys.exit(main())
