"""A trial that the guesser keeps is as good as a fresh run of its recipe."""

from random import Random

from commands.readers.guessing.draft import Draft
from commands.readers.remarks import Remarks
from commands.readers.tables.executor import Run

TABLES = [
    (
        "ICAP tags (kW)\nUtility,Zone,Nov-26,Dec-26",
        ["Con Edison,J,9000,9100", ",H,1105,1200", "NYSEG,C,300,", "Total,,10105,10300", "Average,,5,6", ""],
    ),
    (
        "Counterparty,Type,Buy/Sell,Location,Month,MW,Status",
        [
            "GEN,Bilateral,Buy,NYC,Nov-26,5,Done",
            "HYDRO,,Sell,ROS,Dec-26,2,Cancelled",
            "NYISO,Spot,Buy,NYC,Nov-26,1,Done",
            "NYISO,Strip,Buy,LI,Winter 2026-27,3,Done",
            "Total,,,,,11,",
        ],
    ),
]


def seen(run):
    return run.rows, list(run.kept), run.figures, list(run.recipe.fields.items())


def test_every_trial_shows_what_a_fresh_run_would(load, monkeypatch):
    trial = Draft.trial
    runs = []

    def compared(draft):
        run = trial(draft)
        assert seen(run) == seen(Run(draft.context.name, draft.block, draft.recipe(), draft.kind, Remarks()))
        runs.append(run)
        return run

    monkeypatch.setattr(Draft, "trial", compared)
    random = Random(1)
    for _ in range(20):
        header, rows = random.choice(TABLES)
        load("a.csv", "\n".join([header, *random.sample(rows, 4)]), company="C")
    assert 0 < len(set(map(id, runs))) < len(runs)
