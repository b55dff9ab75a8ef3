"""`python -m tests.model FIRST LAST` compares those seeds; with one seed, it shrinks its disagreement.

`python -m tests.model histories FIRST LAST` compares histories; with one seed, it prints its steps.
"""

import sys
from collections import Counter

from icap_ledger import InputError
from tests.model.comparison import compare
from tests.model.random_history import random_history
from tests.model.random_market import random_market
from tests.model.reach import reached
from tests.model.replay import replay


def survey(first, last):
    tally = Counter()
    for seed in range(first, last + 1):
        tables, months = random_market(seed)
        for outcome in compare(tables, months):
            if all(outcome.settled):
                tally.update(reached(tables, outcome.month, outcome.model))
            if outcome.difference:
                print(seed, outcome.month, outcome.difference)
            tally["differ" if outcome.difference else "settled" if all(outcome.settled) else "refused"] += 1
    return report(tally)


def survey_histories(first, last=None):
    tally = Counter()
    for seed in range(first, (first if last is None else last) + 1):
        month, steps = random_history(seed)
        if last is None:
            for number, (action, arguments, _) in enumerate(steps, 1):
                print(number, action, *arguments)
        turns, difference = replay(month, steps)
        if difference:
            print(seed, month, difference)
        tally["differ" if difference else "agree"] += 1
        tally.update(turns, steps=len(steps))
    return report(tally)


def report(tally):
    for name, count in sorted(tally.items()):
        print(f"{count:6} {name}")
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
    seeds = [int(word) for word in sys.argv[1:] if word != "histories"]
    if "histories" in sys.argv:
        sys.exit(survey_histories(*seeds))
    sys.exit(survey(*seeds) if len(seeds) == 2 else shrink(*seeds))
