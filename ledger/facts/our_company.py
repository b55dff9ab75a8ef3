"""The starter workbook's first sheet. It is never recorded itself, but as a participant and `own`."""

from ledger import forms as f
from ledger.facts.load import Participant
from ledger.facts.settings import OWN, Setting, join_ids
from ledger.kinds import Fact, Starter, column, fact
from ledger.sheets import Sheet

FROM_THE_START = f"{f.FIRST_YEAR}-01"


@fact(
    "our_company",
    "",
    recorded=False,
    starter=Starter("The customer's name at the head of the ISO's invoice.", lse=1, rip=1, supplier=1),
)
class OurCompany(Fact):
    """Your company, or a row for each of your companies that the ISO bills. This makes the ledger yours
    alone, by the setting own. With one company, no other sheet needs to name it."""

    our_name: str = column(f.ID, "Hudson Bright Energy (invented)", "As the ISO's invoice has it", key=True)
    our_id: str | None = column(f.ID, "HBE", "A short name for reports; blank: the name")


def as_facts(sheet: Sheet) -> list[Sheet]:
    """Turn the sheet into its participants, and the setting `own` that names them."""
    companies: list[OurCompany] = sheet.facts()
    if not companies:
        return [Sheet.of(Participant.kind, sheet.file, [])]
    ids = []
    participants = []
    for company in companies:
        company_id = company.our_id or company.our_name
        values = Participant.kind.values_of(participant=company_id, name=company.our_name)
        ids.append(company_id)
        participants.append((company.row, values))
    own = Setting.kind.values_of(name=OWN, month=FROM_THE_START, value=join_ids(ids))
    return [
        Sheet.of(Participant.kind, sheet.file, participants),
        Sheet.of(Setting.kind, sheet.file, [(companies[0].row, own)]),
    ]
