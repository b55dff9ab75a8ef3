"""`python -m tests.stateful` takes 20,000 steps in lives of 50, and counts what they reached.

A seed is one life, and the seeds take the beginnings in turn.
"""

import argparse
import os
import sys
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from math import ceil
from tempfile import TemporaryDirectory

from tests.stateful.beginnings import BEGINNINGS
from tests.stateful.life import live
from tests.stateful.reach import missed

STEPS_IN_A_LIFE = 50


def live_at_random(seed):
    """What the life reached, or None if it failed."""
    try:
        return live(seed, BEGINNINGS[seed % len(BEGINNINGS)], [None] * STEPS_IN_A_LIFE)
    except Exception:
        traceback.print_exc()
        return None


def live_all(seeds, processes):
    reached = Counter()
    failed = []
    with ProcessPoolExecutor(processes) as pool:
        for seed, found in zip(seeds, pool.map(live_at_random, seeds), strict=True):
            if found is None:
                failed.append(seed)
            else:
                reached += found
            print(f"seed {seed}: {reached['steps']:,} steps in all", flush=True)
    return reached, failed


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.stateful", description=__doc__)
    parser.add_argument("--steps", type=int, default=20_000, help="1 lives a single seed")
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    parser.add_argument("--processes", type=int, help="by default, one for each core")
    given = parser.parse_args()
    seeds = range(given.seed, given.seed + ceil(given.steps / STEPS_IN_A_LIFE))
    reached, failed = live_all(seeds, given.processes)
    for name, times in sorted(reached.items()):
        print(f"{times:8,} {name}")
    never = missed(reached) if len(seeds) > 1 else []
    if never:
        print(f"Never reached: {'; '.join(never)}.")
    print(f"Seeds that failed, and are not counted: {failed or 'none'}.")
    print(f"Processor time: {sum(os.times()[:4]):.0f} s.")
    return bool(failed or never)


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        os.environ.update(ICAP_LEDGER_CACHE=f"{folder}/cache", ICAP_LEDGER_PROFILES=f"{folder}/profiles")
        sys.exit(main())
