"""Which rules the random markets and histories really reach."""

from contextlib import suppress
from dataclasses import replace

from tests.model.book import Book
from tests.model.comparison import by_model
from tests.model.figures import Unsettled
from tests.model.loads import Loads
from tests.model.month import SINCE_EDITION, Month
from tests.model.random_history import changed, setting
from tests.model.versions import REBATES, Versions, changed_or_settled, changes

DIFFERENCES = [name for name in SINCE_EDITION if not name.startswith("interest")]
COLUMNS = {
    "buyers' prices": ("auction_result", "buyer_price"),
    "filed reports": ("lse_load", "filed"),
    "late certifications": ("certification", "certified"),
    "posted totals": ("rebate_payment", "principal", "interest"),
}
RULES = {
    *DIFFERENCES,
    *COLUMNS,
    *("Monthly ACLs", "sales by zone", "shifts undone", "departures undone", "posted totals, for a company"),
    *("edition 1", "edition 2", "edition 3"),
}


def reached(tables, month, lines):
    """The rules without which the month's lines would differ."""
    m = Month(Book(tables), month)
    books = {name: Book(tables, without=[name]) for name in DIFFERENCES}
    books["Monthly ACLs"] = Book({**tables, "scr_monthly_acl": []})
    books["sales by zone"] = Book({**tables, "scr_aggregation": []})
    for name, (kind, *columns) in COLUMNS.items():
        blanked = [row | dict.fromkeys(columns, "") for row in tables.get(kind, [])]
        books[name] = Book({**tables, kind: blanked})
    found = {name for name, book in books.items() if by_model(book, month) != lines}
    if m.own and "posted totals" in found:
        found ^= {"posted totals", "posted totals, for a company"}
    if "filed reports" in found:
        found |= {"shifts undone" if shift["to_lse"] else "departures undone" for shift in Loads(m).undone}
    return found | {f"edition {m.edition}"}


TURNS = {
    "version",
    "interest, edition 1",
    "interest, edition 2",
    "interest, edition 3",
    "interest alone",
    "interest restated by an upgrade",
    "interest on a version issued without",
    "interest after a rebate change",
    "interest after new payment dates",
    "edition 3: interest unasked, since it was asked before",
    "edition 3: interest unasked, by the setting",
    "edition 3: interest unasked, after the setting ended",
    "edition 3: an account that edition 2 leaves out",
    "edition 3: interest alone, by a plain resettle",
    "edition 3: forgotten interest billed",
    "edition 3: forgotten interest left by --all",
    "edition 3: stale where edition 2 is not",
    "edition 3: stale by a corrected rate alone",
    "edition 3: taken back after it billed interest",
}


def turns_taken(versions, step, issued):
    """The rules that decided a step, which the model has just taken. `issued` says that it made a version."""
    action, arguments, tables = step
    m = month_in(tables, versions)
    taken = {"version": issued}
    if issued and versions.issued[-1].billed:
        taken[f"interest, edition {m.edition}"] = True
        if m.edition >= 2:
            taken |= turns_of_an_account(versions)
        if m.edition >= 3:
            taken |= turns_of_a_version_in_edition_3(versions)
    if not issued and m.edition >= 3:
        taken |= turns_of_staleness_in_edition_3(versions, step)
    if action == "void" and arguments[1].get("name") == "rules":
        editions = [month_in(v.tables, versions).edition for v in versions.issued if v.billed]
        taken["edition 3: taken back after it billed interest"] = 3 in editions
    return [turn for turn in taken if taken[turn]]


def month_in(tables, versions):
    return Month(Book(tables), versions.month)


def turns_of_an_account(versions):
    *earlier, before, version = versions.issued
    rebates = any(key.charge in REBATES for key in changes(before.lines, version.lines))
    dates = [{row["paid"] for row in v.tables.get("rebate_payment", [])} for v in (before, version)]
    return {
        "interest alone": version.lines == before.lines,
        "interest restated by an upgrade": month_in(before.tables, versions).edition == 1 and before.billed,
        "interest on a version issued without": earlier and not before.settled,
        "interest after a rebate change": rebates and dates[0] == dates[1],
        "interest after new payment dates": rebates and dates[0] != dates[1],
    }


def turns_of_a_version_in_edition_3(versions):
    *_, before, version = versions.issued
    asked = version.with_interest
    asked_before = any(earlier.with_interest for earlier in versions.issued[:-1])
    never_asked = not asked and not asked_before
    always = month_in(version.tables, versions).setting("resettlement_interest", "") == "always"
    alone = version.lines == before.lines
    as_in_edition_2 = changed_or_settled([*versions.issued[:-1], replace(version, billed={})])
    return {
        "edition 3: interest unasked, since it was asked before": not asked and asked_before,
        "edition 3: interest unasked, by the setting": never_asked and always,
        "edition 3: interest unasked, after the setting ended": never_asked and not always,
        "edition 3: an account that edition 2 leaves out": version.billed.keys() - as_in_edition_2,
        "edition 3: interest alone, by a plain resettle": alone and not asked,
        "edition 3: forgotten interest billed": alone and asked and not asked_before,
    }


def turns_of_staleness_in_edition_3(versions, step):
    action, arguments, tables = step
    last = versions.issued[-1]
    if action == "resettle --all":
        day, with_interest = arguments
        forgotten = with_interest and would_issue(versions, tables, day)
        return {"edition 3: forgotten interest left by --all": forgotten}
    if by_model(Book(tables), versions.month) != last.lines or not versions.is_stale(tables):
        return {}
    on_edition_2 = changed(tables, "record", "setting", setting("rules", versions.month, 2))
    with_old_rates = tables | {"interest_rate": last.tables["interest_rate"]}
    return {
        "edition 3: stale where edition 2 is not": not versions.is_stale(on_edition_2),
        "edition 3: stale by a corrected rate alone": not versions.is_stale(with_old_rates),
    }


def would_issue(versions, tables, day):
    """Whether `resettle MONTH --interest` would."""
    trial = Versions(versions.month)
    trial.issued = list(versions.issued)
    with suppress(Unsettled):
        trial.resettle(tables, day, with_interest=True)
    return len(trial.issued) > len(versions.issued)
