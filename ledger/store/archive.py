"""The whole log as JSON Lines: a heading, one line for each event, and the head hash."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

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
    """Filled in when the first line is read."""

    format: int = 0


def export_lines(links: Iterable[Link], format: int) -> Iterator[bytes]:
    """Checks the chain on the way, so that a damaged ledger never passes for a backup."""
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
    """What an export's last line says."""
    record = orjson.loads(line)
    return Head(record["batches"], record["head"])


def check_export(name: str, lines: Iterable[bytes]) -> None:
    if not sum(1 for _ in _links(name, lines, _Heading())):
        raise LedgerError(Message("damaged_file", f"{name} holds no batch; nothing was restored"))


def restore(store: Store, name: str, lines: Iterable[bytes]) -> Head:
    """All in one transaction. The recorder chains the events anew, and so arrives at the same hashes."""
    with store.database.writing():
        if store.log.recorder.max_notification_id():
            raise LedgerError(
                Message("already_exists", f"{store.name} is not empty: restore only fills a new ledger")
            )
        heading = _Heading()
        for _, links in groupby(_links(name, lines, heading), lambda link: link.batch):
            batch = list(links)
            # A newer program's event is kept as it is: the heading says that this one may pass over it.
            formats = (
                store.log.envelope(x).event.format if is_known(x.topic) else heading.format for x in batch
            )
            store.database.raise_format(max(formats))
            store.log.recorder.insert_events(batch)
        tip = store.log.recorder.tip()
    return Head(tip.batch, tip.hash)


def _line(record: dict[str, object]) -> bytes:
    return orjson.dumps(record, option=orjson.OPT_APPEND_NEWLINE)


def _links(name: str, lines: Iterable[bytes], heading: _Heading) -> Iterator[Link]:
    try:
        yield from verified(_parsed(name, lines, heading))
    except BrokenChain as error:
        raise LedgerError(Message("damaged_file", f"{name}: {error}; nothing was restored")) from None


def _parsed(name: str, lines: Iterable[bytes], heading: _Heading) -> Iterator[Link]:
    started, last, closing = False, Head(0, GENESIS), None
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        try:
            record = orjson.loads(line.removeprefix(b"\xef\xbb\xbf"))
            if not started:
                if record["icap_ledger_export"] > FORMAT:
                    raise LedgerError(
                        Message(
                            "newer_format",
                            f"{name} was exported by a newer icap-ledger: upgrade to restore it",
                        )
                    )
                started, heading.format = True, int(record["icap_ledger_export"])
            elif "head" in record:
                closing = closing_head(line)
            else:
                stream, version, topic = str(record["stream"]), int(record["version"]), str(record["topic"])
                state, last = orjson.dumps(record["state"]), Head(int(record["batch"]), record["hash"])
                yield Link(stream, version, topic, state, int(record["position"]), *last)
        except (ValueError, KeyError, TypeError):
            what = "is damaged or cut short" if started else "is not the start of an export of a ledger"
            raise LedgerError(
                Message("damaged_file", f"{name}, line {number} {what}; nothing was restored")
            ) from None
    if closing != last:
        raise LedgerError(
            Message(
                "damaged_file", f"{name} is cut short: it does not end in the head hash; nothing was restored"
            )
        )
