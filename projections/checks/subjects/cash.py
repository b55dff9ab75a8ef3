"""What is said to be collected for the pools, held against the cash that came in (5.14.3)."""

from collections.abc import Iterator

from ledger.exact import dollars, total
from ledger.facts.money import Payment, Remittance
from ledger.grouping import grouped
from projections.checks.finding import Observation, check
from projections.settlement import Settlement


@check("payment_unremitted", "warning", "5.14.3", personal=True)
def payments_beyond_the_cash(settlement: Settlement) -> Iterator[Observation]:
    """Find a participant whose payments into pools are more than all that it remitted.

    Its payments for earlier months count too, from the day on which the ledger began to record cash.
    """
    month = settlement.month
    payments = grouped(month.facts.about(Payment, month.name), lambda payment: payment.participant)
    remittances = month.facts.about(Remittance) if payments else ()
    if not remittances:
        return
    began = min(remittance.date for remittance in remittances)
    earlier = [each for each in month.facts.about(Payment) if each.month < month.name and each.date >= began]
    for participant, own in payments.items():
        if not month.buys_spot(participant):
            continue
        paid = total(payment.amount for payment in own)
        paid_before = total(payment.amount for payment in earlier if payment.participant == participant)
        remitted = total(
            each.amount for each in remittances if each.participant == participant and each.amount > 0
        )
        beyond = min(paid, paid + paid_before - remitted)
        if beyond <= 0:
            continue
        what = f"{participant} paid {dollars(paid)} into the pools of {month.name}"
        if paid_before:
            what += f", and {dollars(paid_before)} into earlier ones"
        yield Observation(
            f"{what}, but has remitted only {dollars(remitted)}",
            "record the remittance, or correct the payment, unless it was set against what the ISO owed",
            facts=own,
            amount=beyond,
            participant=participant,
        )
