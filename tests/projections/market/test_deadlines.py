from datetime import date

from commands.reports.status import status
from ledger.store.store import Store


def done(desk, rows, recorded):
    desk.run(f"import --recorded-at {recorded}", desk.files(review_milestone="year,milestone,done\n" + rows))


def due(notes):
    return [note.partition(":")[0] for note in notes]


def notes(desk, more=""):
    return desk.run(f"status --format csv {more}").err.splitlines()


def test_status_gives_the_next_date_of_each_kind(desk):
    done(desk, "2021,schedule,2019-05-20", "2019-06-01")
    assert due(notes(desk, "--as-of 1")) == [
        "Next due 2019-11-30",
        "Next due 2020-01-31",
        "Next due 2023-05-30",
    ]
    done(desk, "2020,annual_update,2019-11-25", "2020-02-01")
    assert due(notes(desk, "--as-of 2")) == [
        "Overdue since 2020-01-31",
        "Next due 2020-11-30",
        "Next due 2021-01-31",
        "Next due 2023-05-30",
    ]
    assert "the review's filing for 2021 (milestone filing" in notes(desk, "--as-of 2")[1]
    assert due(notes(desk, "--as-of 2019-12-31"))[0] == "Next due 2019-11-30"


def test_a_deadline_is_overdue_from_the_day_after(desk):
    done(desk, "2021,schedule,2019-05-20", "2019-06-01")
    with Store(desk.ledger) as store:
        first = [
            due(status(store.snapshot(), today=day).notes)[0]
            for day in (date(2019, 11, 30), date(2019, 12, 1))
        ]
    assert first == ["Next due 2019-11-30", "Overdue since 2019-11-30"]


def test_a_ledger_without_milestones_has_no_due_dates(market):
    assert notes(market) == []
