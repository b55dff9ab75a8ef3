"""What a preview or an approver was shown is what then happens, to the cent."""

from icap_ledger import LedgerError
from tests.model.versions import INTEREST
from tests.stateful import happened
from tests.stateful.agreement import agree
from tests.stateful.happened import sides, summed
from tests.stateful.market import MONTHS
from tests.stateful.position import Position


def effect_in(report):
    return summed(((row["month"], row["participant"], row["basis"]), row["change"]) for row in report)


def changes_in(report):
    return summed(((row["month"], row["participant"], row["charge"]), row["change"]) for row in report)


def sides_by_month_and_participant(changes):
    return sides(summed(((month, name), change) for (month, name, _), change in changes.items()).values())


def check_effect(shown, before, after):
    """`shown` is the effect in dollars of a preview or a proposal. Gives what it came to."""
    effect = happened.effect(before, after)
    agree("the effect", shown=effect_in(shown), happened=effect)
    for month in MONTHS:
        if before.outstanding(month) and after.outstanding(month) is None:
            assert any(month in warning for warning in shown.warnings), (
                f"no warning that {month} is left unsettled"
            )
    return effect


def check_dry_run(dry_run, report, write, before, after):
    """A dry run gives the write's own table, and tells of closed months in its rows or in its notes."""
    rows = report.rows
    if write.method == "post_journal":  # only the write has a batch to give
        rows = [tuple((row | {"posted": None}).values()) for row in report]
    agree("the table", dry_run=dry_run.rows, write=rows)
    for month in before.closed:
        if month in happened.months_issued(before, after):
            continue
        nets = happened.nets(happened.newly_outstanding(before, after, month))
        if write.method == "upgrade":
            shown = summed((row["participant"], row["change"]) for row in dry_run if row["month"] == month)
            agree(f"the upgrade of {month}", shown=shown, happened=nets)
        elif nets and write.method != "uphold_dispute":
            charged, credited = (f"${float(side):,.2f}" for side in sides(nets.values()))
            told = [note for note in dry_run.notes if note.startswith(month)]
            assert f"charge {charged} and credit {credited}" in " ".join(told), (charged, credited, told)


def check_proposal(number, preview, before, after):
    """It shows what its proposer saw, and moves nothing yet."""
    agree(
        "the proposal",
        shown=effect_in(after.view.proposal(number)),
        preview=effect_in(preview.effect.report()),
    )
    assert happened.effect(before, after) == {}, "a proposal moved money"


def check_dollars_of(dispute, position, own):
    """`dispute show` and `dispute list` give the changes of the dispute's own facts."""
    agree(f"dispute {dispute}", shown=changes_in(position.view.dispute(dispute)), own=own)
    row = position.disputes[dispute]
    if None not in position.statements.values():
        listed = (row["charged"], row["credited"])
        agree(f"dispute {dispute}", listed=listed, own=sides_by_month_and_participant(own))


def check_ruling(write, before, after):
    """An upheld dispute keeps its own dollars. Gives whether other changes were billed with them."""
    own = happened.by_a_ruling(before, after, write.options.get("interest", False))
    check_dollars_of(write.arguments[0], after, own)
    return any(before.changed_lines(month) for month in happened.months_issued(before, after))


def check_denial(write, before, after):
    dispute = write.arguments[0]
    listed = [[p.disputes[dispute][column] for column in ("charged", "credited")] for p in (before, after)]
    agree(f"the dollars of dispute {dispute}", pending=listed[0], denied=listed[1])


def check_pending(dispute, position):
    """Uphold it on a copy. Gives whether that could be done.

    Interest is shown to each month's last version, and a ruling has one date. So the ruling takes the later
    of the two, and the other month's interest is not compared.
    """
    days = {month: position.days_issued(month)[-1] for month in position.closed}
    day = max(days.values())
    with position.copy() as ledger:
        try:
            position.bench.carry_out(ledger, "uphold_dispute", dispute, date=day)
        except LedgerError:
            return False
        own = happened.by_a_ruling(position, Position(position.bench, ledger, position), interest=False)
    shown = position.view.dispute(dispute)
    for month in [month for month in days if days[month] < day]:
        own = {key: change for key, change in own.items() if (key[0], key[2]) != (month, INTEREST)}
        own |= {
            key: change for key, change in changes_in(shown).items() if (key[0], key[2]) == (month, INTEREST)
        }
    check_dollars_of(dispute, position, own)
    for month in {month for month, _, charge in own if charge != "bilateral"}.intersection(days):
        if position.would_bill(month):
            told = [warning for warning in shown.warnings if month in warning and "already stale" in warning]
            assert told, f"dispute {dispute} does not show the other changes to {month} apart"
    return True
