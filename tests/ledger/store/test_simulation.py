"""A short run of tests/simulation. `python -m tests.simulation` is the long one."""

from tests.simulation.life import Life

SEEDS = {"sqlite": 34, "postgres": 1}
STEPS, MOST_STRIKES = 22, 2
# A run that missed any of these would prove little. If the markets' dice change, choose other seeds.
TO_REACH = {
    *("import", "void", "close", "resettle", "bill", "upgrade", "restore", "dispute open", "upheld"),
    *("propose", "approve", "refused", "sent again", "key sent again after a lost answer"),
    *("lse_load", "load_shift", "carry", "scr_enrollment", "interest, edition 1", "interest, edition 3"),
}


def test_a_ledger_whose_writes_are_struck_agrees_with_the_model(new_desk):
    lives = [Life(seed, new_desk(database), MOST_STRIKES).live(STEPS) for database, seed in SEEDS.items()]
    assert TO_REACH - {name for life in lives for name in +life.seen} == set()
    for life in lives:
        assert {strike.stage for strike in life.strikes} == {
            "preparing",
            "inserting",
            "committing",
            "committed",
        }
        assert {strike.batch for strike in life.strikes} == {"whole", "absent"}
        assert len({strike.kind for strike in life.strikes}) >= 5
