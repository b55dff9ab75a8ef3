"""A pack's figures, worked again from its inputs. Nothing in a pack is trusted."""

from collections.abc import Iterator, Mapping
from decimal import InvalidOperation

import orjson
from pydantic import TypeAdapter, ValidationError

from commands.reports.audit.evidence.checks import Check, verdict
from commands.reports.audit.evidence.contents import EVIDENCE, FORMAT, STATEMENT, WORKBOOK, Evidence
from commands.reports.explain.workings.arithmetic import Unworkable, number
from commands.reports.explain.workings.model import step_text
from ledger.errors import LedgerError, count
from ledger.exact import Q
from ledger.messages import Message


def read_evidence(files: Mapping[str, bytes]) -> Evidence:
    missing = [name for name in (EVIDENCE, STATEMENT, WORKBOOK) if name not in files]
    if missing:
        raise LedgerError(Message("damaged_file", f"the pack has no {missing[0]}"))
    try:
        if orjson.loads(files[EVIDENCE])["icap_ledger_evidence"] > FORMAT:
            cause = "the pack was made by a newer icap-ledger: upgrade to verify it"
            raise LedgerError(Message("newer_format", cause))
        return TypeAdapter(Evidence).validate_json(files[EVIDENCE], strict=True)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        raise LedgerError(Message("damaged_file", f"{EVIDENCE}, at {place}: {first['msg']}")) from None
    except (ValueError, KeyError, TypeError):
        raise LedgerError(Message("damaged_file", f"{EVIDENCE} is not the evidence of a ledger")) from None


def check_workings(evidence: Evidence, statement: bytes) -> list[Check]:
    workings = evidence.workings
    try:
        values = workings.worked()
        passed = f"{count(len(workings.steps), 'step')} worked again"
        checks = verdict("steps", _step_faults(evidence, values), passed)
        passed = f"{count(len(workings.lines), 'amount')} to the cent, as in {STATEMENT}"
        checks += verdict("lines", _line_faults(evidence, values, statement), passed)
    except Unworkable as error:
        return [Check("steps", "failed", str(error))]
    withheld = workings.count_withheld()
    if withheld:
        trusted = f"{count(withheld, 'figure')} made from withheld ones, and taken as given"
        checks.append(Check("withheld", "unchecked", trusted))
    return checks


def _step_faults(evidence: Evidence, values: Mapping[str, Q]) -> Iterator[str]:
    facts = {fact.id: fact.values for fact in evidence.workings.facts}
    for given in evidence.workings.inputs:
        if given.origin == "fact":
            recorded = facts.get(given.fact or "", {}).get(given.column or "")
            if recorded is None or number(recorded) != values[given.id]:
                yield f"{given.id}, {given.label}: it is {given.value}, and its fact has {recorded or 'none'}"
    for step in evidence.workings.steps:
        worked = step_text(_short(values[step.id]))
        if worked != step.value:
            yield f"{step.id}, {step.label}: it says {step.value}, and its formula gives {worked}"


def _line_faults(evidence: Evidence, values: Mapping[str, Q], statement: bytes) -> Iterator[str]:
    if not evidence.workings.lines:
        yield "the pack has no lines"
    for line in evidence.workings.lines:
        name = " ".join(filter(None, (line.participant, line.charge, line.location, line.ref)))
        if line.participant != evidence.participant:
            yield f"{name}: it is not a line of {evidence.participant}"
        if number(line.amount) != values.get(line.step):
            yield f"{name}: its amount of {line.amount} is not what step {line.step} gives"
        for figure in (line.mw, line.price):
            number(figure or "0")
    try:
        if evidence.statement_csv() != statement:
            yield f"{STATEMENT} differs from the lines in {EVIDENCE}"
    except InvalidOperation:
        yield f"a line in {EVIDENCE} has a figure that is no decimal"


def _short(value: Q) -> Q:
    if abs(value) > 10**100:
        raise Unworkable("a step gives a figure of more than 100 digits")
    return value
