"""Meter files, singly, by folder or zipped, to each SCR's load in every hour of a period."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from commands.process.progress import track
from commands.readers.meter.blocks import meter_files
from commands.readers.meter.file_reading import read_file
from commands.readers.meter.guessing.columns import MAP_TARGETS, hint_of
from commands.readers.meter.job import Job
from commands.readers.meter.load_store import LoadStore, one_meter_or_two
from commands.readers.meter.meter_sums import ORIGIN, MeterAdder
from commands.readers.meter.plan import KIND
from commands.readers.meter.plausibility import Plausibility
from commands.readers.meter.scanning import Scanner
from commands.readers.meter.sites import Directory, Site
from commands.readers.meter.vocabulary import LoadUnit, Stamps
from commands.readers.options import Paths, ReadOptions
from commands.readers.questions import Unanswered
from commands.readers.recipes import profiles
from commands.readers.recipes.cookbook import Cookbook, remember
from commands.readers.remarks import Remarks, quoted
from commands.readers.words import key
from ledger.errors import InputError, UsageError, some
from ledger.grouping import grouped
from ledger.messages import Argument, Give, Message, phrase
from ledger.sheets import SourceFile
from projections.meter.loads import NO_LOAD, HourlyLoad, PeriodHours


@dataclass(frozen=True)
class MeterOptions:
    """`stamps` and `unit` serve the files that do not say. `known` are the hashes of imported files."""

    files: ReadOptions
    stamps: Stamps | None = None
    unit: LoadUnit | None = None
    known: frozenset[str] = frozenset()


@dataclass(frozen=True)
class MeterFiles:
    loads: dict[str, HourlyLoad]
    reach: dict[str, set[range]]  # by SCR, the hours that each table spans, with loads or without
    files: list[SourceFile]  # those that gave a load, or a gap in an event
    warnings: list[str]
    unconfirmed: Sequence[Unanswered] = ()  # the new recipes that nobody has confirmed
    notes: Sequence[str] = ()  # of the profiles that were saved


def read_loads(
    paths: Paths,
    scrs: Sequence[str],
    hours: PeriodHours,
    options: MeterOptions,
    sites: Mapping[str, Site] | None = None,
) -> MeterFiles:
    """Read each SCR's hourly loads. Raises InputError with every faulty file and open question."""
    _check_options(options.files)
    remarks = Remarks()
    cookbook = Cookbook(options.files, remarks, [KIND])
    if remarks.problems:
        raise InputError(remarks.problems)
    job = Job(
        hours=hours,
        directory=Directory(scrs, sites or {}),
        answers=cookbook.answers,
        remarks=remarks,
        stamps=options.stamps,
        unit=options.unit,
        known=options.known,
    )
    loads, reach, used = _read(paths, job, cookbook)
    if _are_meters_after_all(job):
        remarks.problems.clear()
        cookbook.followed.clear()
        loads, reach, used = _read(paths, job, cookbook)
    if not used and not remarks.problems:
        remarks.refuse(ORIGIN, _no_loads(hours.period, remarks.warnings))
    _warn_of_unused_renames(job, options.files)
    cookbook.close()
    if remarks.problems:
        raise InputError(remarks.problems)
    notes = remember(cookbook.followed, options.files)
    return MeterFiles(
        loads=loads,
        reach=reach,
        files=used,
        warnings=list(dict.fromkeys(remarks.warnings)),
        unconfirmed=cookbook.unconfirmed,
        notes=notes,
    )


def _no_loads(period: str, warnings: Sequence[str]) -> Message:
    """Say that no file gave a load, with the first warnings as the likely reasons."""
    why = ""
    if warnings:
        why = phrase(" (", some(dict.fromkeys(warnings), 3, "; "), ")")
    advice = ""
    if "not enrolled" in why:
        remedy = Give(constants={"scr": "ID"})
        advice = "; " + phrase("to match files by account, import scr_site, or else ", remedy)
    return Message("no_table", f"no file has a load of an enrolled SCR in {period}", why, advice)


def _warn_of_unused_renames(job: Job, options: ReadOptions) -> None:
    for heading in options.renames:
        if key(heading) not in job.headings:
            cause = f"{quoted(heading)} is not used, since no file has that heading"
            job.remarks.warn(Argument("renames"), Message("unused_argument", cause))


def _check_options(options: ReadOptions) -> None:
    for target in options.renames.values():
        if target.strip() and hint_of(target) in ("", "about"):
            cause = f" '{target}': for a meter file, expected {MAP_TARGETS}"
            raise UsageError(Message("bad_argument", Argument("renames"), cause))
    if options.save_profile:
        profiles.check_name(options.save_profile)


def _read(
    paths: Paths, job: Job, cookbook: Cookbook
) -> tuple[dict[str, HourlyLoad], dict[str, set[range]], list[SourceFile]]:
    store = LoadStore(job.hours, len(job.directory.sites))
    scanner = Scanner(job, cookbook)
    used = []
    for file in track(meter_files(paths, cookbook.options, job.remarks), "Reading meter data"):
        with job.remarks.about(file.name):
            source = read_file(file, scanner, store)
            if source:
                used.append(source)
    if job.remarks.problems:
        return {}, {}, used
    return _loads(job, store), store.reach, used


def _loads(job: Job, store: LoadStore) -> dict[str, HourlyLoad]:
    numbers = grouped(range(len(store.meters)), lambda number: store.meters[number].scr)
    loads = dict.fromkeys(job.directory.sites, HourlyLoad(np.full(job.hours.count, NO_LOAD)))
    for scr in sorted(numbers):
        with job.remarks.about(ORIGIN):
            called = job.directory.sites[scr].event_hours
            dips = set.intersection(*(store.dips(number, called) for number in numbers[scr]))
            meters = [(store.meters[number], store.hourly(number)) for number in numbers[scr]]
            parts = MeterAdder(job, scr).load(meters)
            Plausibility(job, scr, parts, dips).check()
            loads[scr] = HourlyLoad(parts)
    return loads


def _are_meters_after_all(job: Job) -> bool:
    """Ask a person, where there is one, whether files that disagree are of different meters."""
    for problem in job.remarks.problems:
        if isinstance(problem, Unanswered) and problem.question.id == one_meter_or_two("").id:
            return job.answers.put(problem.file, problem.question, for_every_file=True)
    return False
