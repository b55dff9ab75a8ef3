"""What holds of a ledger wherever it stands. Each check yields the names of the cases that it met."""

from calendar import monthrange
from datetime import date
from fractions import Fraction
from itertools import pairwise

from icap_ledger import SettlementError
from tests.model.comparison import lines_of
from tests.model.dates import add_months
from tests.model.versions import INTEREST, REBATES, changes
from tests.stateful.agreement import agree, spelt
from tests.stateful.happened import issued, months_issued, nets, sides, summed
from tests.stateful.position import Position, ask
from tests.stateful.writes import refusal_of

CENT = Fraction(1, 100)


def stale_exactly_if_resettle_would_issue(position):
    """And `status` gives the dollars that it would bill."""
    for month in position.closed:
        row = position.status[month]
        billed = position.outstanding(month)
        if position.waits_to_be_asked_for_interest(month):
            yield "edition 2's exception: stale until interest is asked for"
        agree(f"whether {month} lacks an input", status=bool(row["missing"]), resettle=billed is None)
        if billed is None:
            yield "a closed month that cannot be settled"
            continue
        agree(f"the state of {month}", status=row["state"], resettle="stale" if billed else "closed")
        shown = (row["to_charge"] or 0, row["to_credit"] or 0)
        agree(f"what {month} has to bill", status=shown, resettle=sides(nets(billed).values()))
        if billed:
            yield f"stale, edition {position.edition(month)}"
        if billed and not position.changed_lines(month):
            yield "stale by interest alone"


def all_equals_the_stale_months_one_by_one(position, interest):
    stale = [month for month in position.closed if position.status[month]["state"] == "stale"]
    if any(position.outstanding(month) is None for month in position.closed):
        return
    today = position.bench.today
    one_by_one = {month: position.would_bill(month, today, interest) for month in stale}
    with position.copy() as ledger:
        try:
            position.bench.carry_out(ledger, "resettle", interest=interest)
        except SettlementError:
            assert None in one_by_one.values(), "--all is refused, though each month can be resettled"
            return
        after = Position(position.bench, ledger, position)
    together = {month: issued(position, after, month) for month in months_issued(position, after)}
    agree(
        "resettle --all",
        together=together,
        one_by_one={m: billed for m, billed in one_by_one.items() if billed != {}},
    )
    yield f"--all, with {len(stale)} stale"


def interest_has_two_sides(position):
    """Under edition 3, where each version's changes sum to zero and none is to a rebate."""
    for month in position.closed:
        if position.edition(month) < 3 or position.would_bill(month) is None:
            continue
        # The version that the month would be given next counts too.
        versions = list(position.versions[month])
        versions.append(summed([*versions[-1].items(), *position.would_bill(month).items()]))
        if not all(is_balanced(changes(before, after)) for before, after in pairwise(versions)):
            continue
        interest = {key: amount for key, amount in versions[-1].items() if key.charge == INTEREST}
        # An account is rounded once for each version.
        rounding = CENT * len({key.participant for key in interest}) * len(versions)
        assert abs(sum(interest.values())) <= rounding, f"{month} has interest of {spelt(nets(interest))}"
        if nets(interest):
            yield "interest that sums to zero"


def is_balanced(changed):
    if any(key.charge in (*REBATES, "load_shift_rebate") for key in changed):
        return False
    return sum(change for key, change in changed.items() if key.charge != INTEREST) == 0


def invoices_sum_to_the_last_versions(position, elsewhere):
    """With what `bill` would issue now. The journal has those totals less the cash, and the deals."""
    last = [pair for month in position.closed for pair in nets(position.last_lines(month)).items()]
    unbilled = list(position.bench.ledger.bill(dry_run=True, recorded_at=position.bench.today))
    billed = [(row["participant"], row["amount"]) for row in [*position.invoices, *unbilled]]
    invoiced = summed([*billed, *elsewhere])
    agree("each participant's total", invoices=invoiced, last_versions=summed(last))
    journal = position.journal
    cash = [(row["participant"], -row["amount"]) for row in position.remittances]
    agree("each participant's total", journal=owed_to("ISO", journal), last_versions=summed([*last, *cash]))
    deals = [pair for month in position.closed for pair in nets(position.deals[month]).items()]
    agree("each participant's deals", journal=owed_to("Bilateral", journal), facts=summed(deals))
    if position.invoices and unbilled:
        yield "invoices, and more to bill"


def owed_to(creditor, journal):
    rows = [row for row in journal if row["account"].startswith(f"Liabilities:{creditor}:")]
    return summed((row["participant"], row["credit"] - row["debit"]) for row in rows)


def an_estimate_with_every_fact_is_the_statement(position):
    for month, statement in position.statements.items():
        if statement is not None:
            estimate = lines_of(row for row in position.view.estimate(month) if row["charge"] != "bilateral")
            agree(f"the lines of {month}", estimate=estimate, statement=statement)
            yield "an estimate"


def no_answer_as_of_a_batch_changes(position, batch, answers):
    """`answers` were given when that batch was the last. A copy is asked, which never gave them."""
    with position.copy() as ledger:
        view = ledger.view(batch)
        for question, answer in answers.items():
            agree(f"{question} as of batch {batch}", then=answer, now=ask(view, question))
            yield f"asked again: {question[0]}"


def is_final(position, month, day):
    """Whether `strict` forbids a version of this date."""
    months = position.setting("final_after_months", month)
    if not months or position.setting("strict", month) != "yes" or month not in position.closed:
        return False
    first = position.days_issued(month)[0]
    year, number = map(int, add_months(f"{first:%Y-%m}", int(months)).split("-"))
    return day > date(year, number, min(first.day, monthrange(year, number)[1]))


def a_final_month_is_not_rebilled(write, before, after):
    """Unless the write says --no-strict, or accepts the finding."""
    for month in months_issued(before, after):
        if is_final(before, month, after.days_issued(month)[-1]):
            assert write.options.keys() & {"strict", "accept"}, f"{month} is final, and was rebilled"
            yield "a final month rebilled on purpose"


def strict_guards_a_final_month(position):
    """A plain `resettle` of one that is stale is refused for that reason, if for no other."""
    today = position.bench.today
    for month in position.closed:
        if not (is_final(position, month, today) and position.would_bill(month, today)):
            continue
        refusal = refusal_of(position.bench.ledger.resettle, month, dry_run=True, recorded_at=today)
        assert "resettlement_late" in refusal, f"{month} is final, and resettle answers {refusal!r}"
        yield (
            "a final month refused" if position.changed_lines(month) else "a final month refused its interest"
        )
