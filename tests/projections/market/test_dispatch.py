import random
from itertools import product

import pytest

from projections.market.revenue.dispatch import dispatch

START = 10


def runs(day_ahead=None, real_time=None, max_hours=None):
    idle = [-1] * len(day_ahead or real_time)
    return [(r.first, r.end, r.net) for r in dispatch(day_ahead or idle, real_time or idle, START, max_hours)]


@pytest.mark.parametrize(
    ("margins", "expected"),
    [
        ([3, 3, 3], []),
        ([3, 3, 3, 3], [(0, 4, 2)]),
        ([20, -9, 20], [(0, 3, 21)]),
        ([20, -11, 20], [(0, 1, 10), (2, 3, 10)]),
    ],
)
def test_day_ahead_recovers_a_start_over_the_whole_run(margins, expected):
    assert runs(day_ahead=margins) == expected


@pytest.mark.parametrize(
    ("margins", "expected"),
    [
        ([4, 4, 4, 4, 4], []),
        ([4, 4, 7, 1, -1, 5], [(1, 4, 2)]),
        ([11, -5, 11], [(0, 1, 1), (2, 3, 1)]),
        ([-1, 30], [(1, 2, 20)]),
    ],
)
def test_real_time_recovers_a_start_within_two_hours(margins, expected):
    assert runs(real_time=margins) == expected


def test_real_time_has_only_the_hours_that_day_ahead_left():
    assert runs([-1, 15, -1, -1], [6, 99, 6, 6]) == [(1, 2, 5), (2, 4, 2)]


@pytest.mark.parametrize(
    ("limit", "expected"),
    [
        (0, []),
        (1, [(5, 6, 40)]),
        (3, [(1, 3, 7), (5, 6, 40)]),
        (2, [(5, 6, 40)]),
        (9, [(0, 4, 13), (5, 6, 40)]),
    ],
)
def test_a_limit_keeps_the_best_hours_that_still_pay_for_their_start(limit, expected):
    assert runs(day_ahead=[2, 8, 9, 4, -50, 50], max_hours=limit) == expected


def test_day_ahead_earns_as_much_as_the_best_of_all_schedules():
    def earned(margins, schedule, cost):
        starts = sum(on and not before for before, on in zip((0, *schedule), schedule, strict=False))
        return sum(margin for margin, on in zip(margins, schedule, strict=True) if on) - cost * starts

    rng = random.Random(1)
    for _ in range(200):
        margins, cost = [rng.randint(-12, 12) for _ in range(8)], rng.randint(0, 15)
        best = max(earned(margins, schedule, cost) for schedule in product((0, 1), repeat=8))
        assert sum(run.net for run in dispatch(margins, [-1] * 8, cost)) == best, (margins, cost)
