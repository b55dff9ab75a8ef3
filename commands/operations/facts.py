"""Putting facts in, taking them out, and showing them again."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Unpack

from commands.operations.base import LedgerBase, ViewBase
from commands.operations.declaring import About, Form, Route, Task, operation
from commands.operations.parameters import (
    NEEDED_REASON,
    PLAIN,
    SPAN,
    AnyPath,
    Carry,
    Day,
    Options,
    Write,
    as_date,
    check_span,
    parse_day,
    span_of,
)

if TYPE_CHECKING:
    from commands.writers.report import Report

Files = Annotated[
    AnyPath,
    About(
        "Files, folders or zips; - is standard input.",
        "PATH...",
        label="Workbooks, CSV files, zips or NYISO's saved pages",
    ),
]
Correct = Annotated[
    bool,
    About(
        "Let rows replace recorded ones; needs `reason`.",
        label="Let rows replace recorded ones",
        hint="This needs a reason.",
    ),
]
Replace = Annotated[
    bool,
    About(
        "End the deals and accounts that the files lack; needs `reason`.",
        label="The files hold our whole list",
        hint="Deals and accounts that they lack are ended. This needs a reason.",
    ),
]
FromDay = Annotated[
    Day,
    About(
        "The day of `replace`. Default: the run date, or today.",
        "DAY",
        parse_day,
        flag="--from",
        label="Whole list as of",
        hint="The file's run date, or today, if left blank.",
        place="more",
    ),
]
Kind = Annotated[str, About("A kind of fact, like load_shift.", "KIND")]
Key = Annotated[
    str,
    About(
        "The key's values in order, or column=value; - is a blank.",
        "KEY...",
        hint="The key's values in order; - is a blank.",
        place="link",
    ),
]
Within = Annotated[
    str | None, About("Only facts about this month or period.", "MONTH", check_span, flag="--month")
]
Batch = Annotated[int, About("A batch's number, as log lists it.", "BATCH")]
FileOfBatch = Annotated[AnyPath | None, About("One of its files, where their recipes differ.", "FILE")]
AnyMonths = Annotated[str | None, SPAN._replace(help="A month, a period or a range. Default: all.")]


class FactWrites(LedgerBase):
    @operation(
        "import",
        Task.START,
        rank=3,
        examples=[
            "import june/",
            "import load_shift.csv --correct --reason 'Meter re-read'",
            "import blotter.xlsx --correct --replace --reason 'December list'",
        ],
        form=Form(
            "Add files",
            "Record",
            "Files are recorded as one batch. Rows that the ledger has are skipped, and if any row is "
            "faulty, nothing is recorded.",
            starts=True,
            first=["files", "cells", "our_name", "our_id"],
        ),
    )
    def import_files(
        self,
        *paths: Files,
        correct: Correct = False,
        replace: Replace = False,
        from_day: FromDay = None,
        carry: Carry = False,
        options: Options = PLAIN,
        **write: Unpack[Write],
    ) -> "Report":
        """Record files as one batch.

        Rows already recorded are skipped. If any row is faulty, nothing is recorded.
        """
        from commands.actions.facts import import_files

        return import_files(
            self._store,
            paths,
            self._stamp(write),
            options,
            correct=correct,
            carry=carry,
            replace=replace,
            as_of=as_date(from_day),
        )

    def import_frames(
        self,
        tables: Mapping[str, Any],
        *,
        correct: Correct = False,
        replace: Replace = False,
        from_day: FromDay = None,
        carry: Carry = False,
        options: Options = PLAIN,
        **write: Unpack[Write],
    ) -> "Report":
        """Record dataframes, Arrow tables or lists of dicts as one batch.

        Each comes under a name like a file's, and the best name is its kind.
        """
        from commands.readers.formats.frames import frames_of

        return self.import_files(
            *frames_of(tables),
            correct=correct,
            carry=carry,
            replace=replace,
            from_day=from_day,
            options=options,
            **write,
        )

    @operation(
        "void",
        Task.FACTS,
        rank=3,
        examples=["void load_shift LS-1 --reason 'Entered twice'"],
        form=Form(
            "Void {kind} {key}",
            "Void it",
            "A voided fact no longer counts. It stays in the log, and in its history.",
            reason=NEEDED_REASON,
        ),
    )
    def void(self, kind: Kind, *key: Key, carry: Carry = False, **write: Unpack[Write]) -> "Report":
        """Retract a fact. It stays in the log."""
        from commands.actions.facts import void

        return void(self._store, kind, key, self._stamp(write), carry=carry)

    @operation(
        "published --record",
        Task.START,
        form=Form(
            "Record published figures",
            "Record",
            "Prices, requirements and interest rates that NYISO and FERC have published ship with the "
            "product. This records those that the ledger lacks, and never replaces a figure of yours.",
            starts=True,
        ),
    )
    def record_published(self, months: AnyMonths = None, **write: Unpack[Write]) -> "Report":
        """Record the published figures that the ledger lacks. It can start a ledger."""
        from commands.actions.results import record_published

        return record_published(self._store, span_of(months), self._stamp(write))


class FactReports(ViewBase):
    @operation("facts", Task.FACTS, rank=1, examples=["facts lse_load --month 2021-05"])
    def facts(self, kind: Kind, month: Within = None) -> "Report":
        """List the facts in force."""
        from commands.reports.facts.facts import facts

        return facts(self._snapshot, kind, span_of(month))

    @operation("history", Task.FACTS, rank=2, examples=["history load_shift LS-1"])
    def history(self, kind: Kind, *key: Key) -> "Report":
        """Show every version of one fact."""
        from commands.reports.facts.facts import history

        return history(self._snapshot, kind, key)

    @operation("log", Task.FACTS, examples=["log --format csv"])
    def log(self) -> "Report":
        """List the batches.

        CSV, JSON and XLSX add each batch's source files, true time and hash.
        """
        from commands.reports.facts.facts import log

        return log(self._snapshot)

    @operation("recipe", Task.FACTS, examples=["recipe 3", "recipe 3 tags.xlsx --output tags.toml"])
    def recipe(self, batch: Batch, file: FileOfBatch = None) -> str:
        """Show how a recorded file was read.

        The recipe comes as TOML. Given with `recipe`, it reads the same file to the same facts.
        """
        from commands.reports.facts.recipes import recorded_recipe

        name = None if file is None else os.fspath(file)
        return recorded_recipe(self._snapshot, batch, name)

    # For the whole ledger only: whether a figure is needed can depend on anyone's facts.
    @operation(
        "published",
        Task.START,
        rank=4,
        examples=["published 2026-winter", "published 2026-05..2027-04 --record"],
        route=Route("/published/{months}", "commands.reports.market.published:FIELDS"),
    )
    def published(self, months: AnyMonths = None) -> "Report":
        """List the public figures that ship, with their sources.

        They are auction prices, the IRM and LCRs, requirements, price factors and FERC's interest rates. None
        is used until it is recorded. `record_published` fills blanks, never replaces a figure, and can start
        a ledger.
        """
        from commands.reports.market.published import published

        return published(self._snapshot, span_of(months))
