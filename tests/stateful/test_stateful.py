"""A short run of tests/stateful. `python -m tests.stateful` is the long one."""

from tests.stateful.life import run
from tests.stateful.reach import IN_ANY_RUN, missed

# If the moves or their odds change, choose a seed that reaches everything.
SEED = 1
STEPS = 10


def test_the_properties_hold_after_every_kind_of_write():
    assert missed(IN_ANY_RUN, run(SEED, STEPS)) == []
