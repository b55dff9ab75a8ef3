"""What a pack holds. The names of its files and fields are a stored format."""

from dataclasses import dataclass
from operator import attrgetter

from commands.reports.explain.workings.model import Workings
from commands.reports.statements.statement import lines_report
from commands.reports.statements.versions import Row
from commands.writers.report import Report
from commands.writers.tables.formats import for_spreadsheets, render

FORMAT = 1
EVIDENCE = "evidence.json"
STATEMENT = "statement.csv"
WORKBOOK = "workings.xlsx"
GUIDE = "README.txt"


@dataclass
class Evidence:
    icap_ledger_evidence: int
    participant: str
    month: str
    version: int
    date: str
    edition: int
    read_batch: int
    batch: int  # the one that issued the version
    head_hash: str  # at that batch
    invoice: int | None
    lines_in_version: int  # the participant's; the pack may hold fewer
    whole: bool
    workings: Workings

    @property
    def title(self) -> str:
        return f"Evidence for {self.participant}, {self.month} version {self.version}, dated {self.date}"

    def heading(self) -> list[str]:
        held = f"It holds {len(self.workings.lines)} of the participant's {self.lines_in_version} lines"
        lines = [
            f"{self.title}.",
            f"{held}, settled by edition {self.edition} of the rules "
            f"from the facts as known at batch {self.read_batch}.",
        ]
        if self.invoice:
            lines.append(f"What this version changed was billed on invoice {self.invoice}.")
        if self.whole:
            lines.append("Nothing is withheld, so it may show other participants' figures.")
        else:
            lines.append("Other participants' facts, and unpublished figures made from them, are withheld.")
        lines.append(f"Head hash at batch {self.batch}: {self.head_hash}")
        return lines

    def statement(self) -> Report:
        as_stored = attrgetter(*Row._fields)
        rows = [Row._make(as_stored(line)) for line in self.workings.lines]
        return lines_report(self.title, self.month, rows)

    def statement_csv(self) -> bytes:
        return for_spreadsheets(render(self.statement(), "csv"))
