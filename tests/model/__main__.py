"""`python -m tests.model FIRST LAST` compares those seeds; with one seed, it shrinks its disagreement."""

import sys
from collections import Counter

from icap_ledger import InputError
from tests.model.comparison import compare
from tests.model.random_market import random_market


def survey(first, last):
    tally = Counter()
    for seed in range(first, last + 1):
        for outcome in compare(*random_market(seed)):
            if outcome.difference:
                print(seed, outcome.month, outcome.difference)
            tally["differ" if outcome.difference else "settled" if all(outcome.settled) else "refused"] += 1
    print(dict(tally))
    return tally["differ"] > 0


def shrink(seed):
    tables, months = random_market(seed)
    outcome = next((outcome for outcome in compare(tables, months) if outcome.difference), None)
    if not outcome:
        return False

    def still_differs(smaller):
        try:
            (again,) = compare(smaller, [outcome.month])
        except InputError:
            return False
        return again.difference.split(":")[:2] == outcome.difference.split(":")[:2]

    for kind in reversed([kind for kind in tables if kind != "participant"]):
        size = len(tables[kind])
        while size:
            for start in reversed(range(0, len(tables[kind]), size)):
                smaller = {**tables, kind: tables[kind][:start] + tables[kind][start + size :]}
                tables = smaller if still_differs(smaller) else tables
            size //= 2
    print(outcome.month, outcome.difference)
    for kind, rows in tables.items():
        for row in rows:
            print(kind, *(f"{column}={value}" for column, value in row.items() if value))
    return True


if __name__ == "__main__":
    seeds = [int(word) for word in sys.argv[1:]]
    sys.exit(survey(*seeds) if len(seeds) == 2 else shrink(*seeds))
