"""The whole log as JSON Lines: a heading, one line for each event, and the head hash."""

from codecs import BOM_UTF8
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

import orjson

from ledger.errors import LedgerError
from ledger.messages import Message
from ledger.store.application import is_known
from ledger.store.chain import GENESIS, BrokenChain, Link, verified
from ledger.store.schema import FORMAT
from ledger.store.store import Store


class Head(NamedTuple):
    batch: int
    hash: str


@dataclass
class _Heading:
    """An export's heading, which is filled in when its first line is read."""

    format: int = 0


def export_lines(links: Iterable[Link], format: int) -> Iterator[bytes]:
    """Give the lines of an export.

    The chain is checked on the way, so that a damaged ledger never passes for a backup.
    """
    yield _line({"icap_ledger_export": format})
    head = Head(0, GENESIS)
    for link in verified(links):
        head = Head(link.batch, link.hash)
        yield _line(
            {
                "position": link.id,
                "batch": link.batch,
                "stream": link.originator_id,
                "version": link.originator_version,
                "topic": link.topic,
                "hash": link.hash,
                "state": orjson.Fragment(link.state),
            }
        )
    yield _line({"batches": head.batch, "head": head.hash})


def closing_head(line: bytes) -> Head:
    """Read the head from an export's last line."""
    record = orjson.loads(line)
    return Head(record["batches"], record["head"])


def check_export(name: str, lines: Iterable[bytes]) -> None:
    if not sum(1 for _ in _links(name, lines, _Heading())):
        raise _damaged_export(f"{name} holds no batch")


def restore(store: Store, name: str, lines: Iterable[bytes]) -> Head:
    """Fill an empty ledger from an export, all in one transaction.

    The recorder chains the events anew, and so arrives at the same hashes.
    """
    with store.database.writing():
        if store.log.recorder.max_notification_id():
            cause = f"{store.name} is not empty: restore only fills a new ledger"
            raise LedgerError(Message("already_exists", cause))
        heading = _Heading()
        for _, links in groupby(_links(name, lines, heading), lambda link: link.batch):
            batch = list(links)
            store.database.raise_format(max(_format_needed(store, link, heading) for link in batch))
            store.log.recorder.insert_events(batch)
        tip = store.log.recorder.tip()
    return Head(tip.batch, tip.hash)


def _format_needed(store: Store, link: Link, heading: _Heading) -> int:
    if is_known(link.topic):
        return store.log.envelope(link).event.format
    # A newer program's event is kept as it is: the heading says that this one may pass over it.
    return heading.format


def _line(record: dict[str, object]) -> bytes:
    return orjson.dumps(record, option=orjson.OPT_APPEND_NEWLINE)


def _links(name: str, lines: Iterable[bytes], heading: _Heading) -> Iterator[Link]:
    try:
        yield from verified(_parsed(name, lines, heading))
    except BrokenChain as error:
        raise _damaged_export(f"{name}: {error}") from None


def _parsed(name: str, lines: Iterable[bytes], heading: _Heading) -> Iterator[Link]:
    """Read an export's events, and check that it ends in the head hash of the last."""
    started = False
    last = Head(0, GENESIS)
    closing = None
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        try:
            record = orjson.loads(line.removeprefix(BOM_UTF8))
            if not started:
                heading.format = _exported_format(name, record)
                started = True
            elif "head" in record:
                closing = closing_head(line)
            else:
                link = _exported_link(record)
                last = Head(link.batch, link.hash)
                yield link
        except (ValueError, KeyError, TypeError):
            what = "is damaged or cut short" if started else "is not the start of an export of a ledger"
            raise _damaged_export(f"{name}, line {number} {what}") from None
    if closing != last:
        raise _damaged_export(f"{name} is cut short: it does not end in the head hash")


def _exported_format(name: str, heading: dict[str, Any]) -> int:
    """Read the format from an export's first line, refusing one that is too new."""
    if heading["icap_ledger_export"] > FORMAT:
        cause = f"{name} was exported by a newer icap-ledger: upgrade to restore it"
        raise LedgerError(Message("newer_format", cause))
    return int(heading["icap_ledger_export"])


def _exported_link(record: dict[str, Any]) -> Link:
    return Link(
        originator_id=str(record["stream"]),
        originator_version=int(record["version"]),
        topic=str(record["topic"]),
        state=orjson.dumps(record["state"]),
        id=int(record["position"]),
        batch=int(record["batch"]),
        hash=record["hash"],
    )


def _damaged_export(cause: str) -> LedgerError:
    return LedgerError(Message("damaged_file", f"{cause}; nothing was restored"))
