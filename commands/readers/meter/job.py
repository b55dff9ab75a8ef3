"""What every step of reading meter data has at hand: the run's options, and the table that is being read."""

from dataclasses import dataclass, field

from commands.readers.meter.notes import Notes
from commands.readers.meter.sites import Directory
from commands.readers.meter.vocabulary import LoadUnit, Stamps
from commands.readers.options import ReadOptions
from commands.readers.questions import Answers, Question
from commands.readers.remarks import Remarks
from commands.readers.tables.blocks import Block
from projections.meter.loads import PeriodHours


@dataclass(frozen=True)
class Job:
    """One run over a set of files. `stamps` and `unit` serve the files that do not say."""

    hours: PeriodHours
    directory: Directory
    answers: Answers
    remarks: Remarks
    stamps: Stamps | None
    unit: LoadUnit | None
    known: frozenset[str] = frozenset()  # the hashes of files that were imported as facts
    headings: set[str] = field(default_factory=set)  # the keys of those that `renames` could have met


@dataclass
class MeterTable:
    """One table of a file, with the words round it."""

    job: Job
    name: str  # of its file and sheet, for messages
    block: Block
    notes: Notes
    options: ReadOptions
    origin: str  # its name, with its title where its sheet has other tables
    is_plain: bool = True  # its own headings and titles say all, so that its recipe needs no confirming

    def warn(self, text: str) -> None:
        self.job.remarks.warn(self.name, text)

    def settle(self, question: Question, row: int | None = None) -> str:
        """Give the answer to a question, putting it to a person if need be. Raises Undecided."""
        self.is_plain = False
        return self.job.answers.obtain(self.name, question, row)
