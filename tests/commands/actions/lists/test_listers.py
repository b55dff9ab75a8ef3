"""The replay that tells who listed each certification also gives those in force."""

from random import Random

from commands.reports.import_plan.trades import Listers
from ledger.facts.trading import Certification
from tests.commands.actions.lists.books import REPLACE, WINTER, deals


def test_the_certifications_in_force_are_the_ledgers_own(acme, monkeypatch):
    replay = Listers.__init__
    sizes = []

    def compared(listers, snapshot, companies):
        replay(listers, snapshot, companies)
        entries = snapshot.entries(Certification.kind, snapshot.streams(Certification.kind.name))
        assert list(listers.in_force.items()) == list(entries.items())
        sizes.append(len(entries))

    monkeypatch.setattr(Listers, "__init__", compared)
    random = Random(1)
    for _ in range(5):
        rows = []
        for number in random.sample(range(4), 3):
            party = random.choice(["GEN", "HYDRO"])
            end = random.choice(WINTER)
            rows.append(f"B-{number},{party},bilateral,buy,ROS,2026-11,{end},{random.randint(1, 3)},6,")
        deals(acme, *rows, flags=f"--correct {REPLACE}")
    assert sizes != sorted(sizes), "some were retracted"
