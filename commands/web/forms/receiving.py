"""Taking in a post: its sender's role, proof that no other site sent it, and its fields and files.

Files stream to a spool, within the reader's limits.
"""

import json
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any
from urllib.parse import parse_qsl

from fastapi import Request
from fastapi.concurrency import run_in_threadpool
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import MultipartParser, parse_options_header
from starlette.requests import ClientDisconnect

from commands.readers import limits
from commands.readers.remarks import Unreadable, quoted
from commands.readers.sources.uploads import Spool, Upload
from commands.web.auth.gate import PROOF, PROOF_HEADER
from commands.web.forms.inputs import Given, Input, Values
from commands.web.forms.operation import WebForm
from commands.web.refusals import Refusal
from ledger.messages import Message

MOST_TEXT_BYTES = 20 * limits.MB  # of all fields together; pasted cells are most of it
MOST_FIELDS = 2 * limits.FILES
LONGEST_NAME = 255
_DISPOSITION = b"content-disposition"


async def admit(request: Request, operation: WebForm, besides: Sequence[Input]) -> Given:
    """Check a post and read its body. `besides` are the fields that the door itself takes."""
    gate = request.app.state.gate
    viewer = request.state.viewer

    def require_proof(values: Values) -> None:
        gate.require_proof(request, request.headers.get(PROOF_HEADER) or values.get(PROOF, [""])[-1])

    def before_files(values: Values) -> None:
        require_proof(values)
        if not operation.takes_files:
            raise Refusal(400, Message("bad_request", "this takes no files"))

    operation.require_allowed(viewer)
    body = Body(before_files)
    try:
        await body.receive(request)
    finally:
        # First, so that another site learns nothing, not even what was wrong with its request.
        require_proof(body.values)
    if request.query_params:
        cause = "a POST takes its fields in the body, and none in the address"
        raise Refusal(400, Message("bad_request", cause))
    body.values.pop(PROOF, None)
    given = Given(viewer, body.values, body.uploads)
    given.refuse_unknown([*operation.inputs, *besides])
    return given


class Body:
    """A request's body, as fields and uploads.

    `before_files` sees the fields so far, and can refuse before a byte of any file is kept.
    """

    def __init__(self, before_files: Callable[[Values], None]) -> None:
        self.values: Values = {}
        self.uploads: list[Upload] = []
        self._before_files = before_files
        self._spool: Spool | None = None
        self._names: Counter[str] = Counter()
        self._text = bytearray()
        self._text_bytes = 0
        self._parts = 0
        self._field = ""
        self._ended = False
        self._file: str | None = None

    async def receive(self, request: Request) -> None:
        media, options = parse_options_header(request.headers.get("content-type"))
        try:
            if media == b"multipart/form-data":
                await self._parts_of(request, options.get(b"boundary", b""))
                return
            async for chunk in request.stream():
                self._gather(chunk, 0, len(chunk))
            if media == b"application/json":
                self._add_all(_flat(json.loads(self._text, parse_float=str, parse_int=str)))
            elif media == b"application/x-www-form-urlencoded" or not self._text:
                pairs = parse_qsl(self._taken(), True, errors="strict", max_num_fields=MOST_FIELDS)
                self._add_all(iter(pairs))
            else:
                cause = "send application/json, or multipart/form-data with any files"
                raise Refusal(415, Message("bad_request", cause))
        except UnicodeDecodeError:
            cause = "a field is not UTF-8 text; only a file may have another encoding"
            raise Refusal(400, Message("bad_encoding", cause)) from None
        except (ValueError, RecursionError, FormParserError):
            cause = "the request's body is malformed; nothing was recorded"
            raise Refusal(400, Message("bad_request", cause)) from None
        except ClientDisconnect:
            cause = "the request was cut short; nothing was recorded"
            raise Refusal(400, Message("bad_request", cause)) from None

    async def _parts_of(self, request: Request, boundary: bytes) -> None:
        parser = MultipartParser(
            boundary,
            {
                "on_header_field": self._gather,
                "on_header_value": self._gather,
                "on_header_end": self._header,
                "on_part_data": self._data,
                "on_part_end": self._part,
                "on_end": lambda: setattr(self, "_ended", True),
            },
        )
        async for chunk in request.stream():
            await run_in_threadpool(parser.write, chunk)
        if not self._ended:
            # Half a file could pass for a shorter one.
            raise ClientDisconnect

    def _gather(self, data: bytes, start: int, end: int) -> None:
        self._text_bytes += end - start
        if self._text_bytes > MOST_TEXT_BYTES:
            cause = f"the text is over {MOST_TEXT_BYTES // limits.MB} MB; send it as a file"
            raise Refusal(413, Message("over_limit", cause))
        self._text += data[start:end]

    def _taken(self) -> str:
        text = self._text.decode()
        self._text = bytearray()
        return text

    def _header(self) -> None:
        line = bytes(self._text)
        self._text = bytearray()
        if line.lower().startswith(_DISPOSITION):
            _, options = parse_options_header(line[len(_DISPOSITION) :])
            self._field = options.get(b"name", b"").decode(errors="replace")
            self._file = None
            if b"filename" in options:
                self._file = options[b"filename"].decode(errors="replace")

    def _data(self, data: bytes, start: int, end: int) -> None:
        if self._file is None:
            self._gather(data, start, end)
            return
        try:
            spool = self._spooling()
            spool.write(data[start:end])
            limits.check_bytes(spool.gathered)
        except Unreadable as error:
            raise Refusal(413, Message("over_limit", f"{quoted(self._file)} ", error.cause)) from None
        except OSError as error:
            cause = f"the server cannot keep the upload: {error.strerror}"
            raise Refusal(507, Message("cannot_write", cause)) from None
        if spool.size > limits.UNPACKED_BYTES:
            most = limits.UNPACKED_BYTES // limits.MB
            cause = f"the files are over the limit of {most:,} MB in all; give them in parts"
            raise Refusal(413, Message("over_limit", cause))

    def _part(self) -> None:
        self._parts += 1
        if self._parts > MOST_FIELDS or (self._file and len(self.uploads) >= limits.FILES):
            cause = f"that is over the limit of {limits.FILES:,} files; give them in parts"
            raise Refusal(413, Message("over_limit", cause))
        if self._file is None:
            self.values.setdefault(self._field, []).append(self._taken())
        elif self._file or (self._spool and self._spool.gathered):  # a browser sends an empty picker too
            if self._field != "files":
                cause = f"a file is sent under the name files, and not {quoted(self._field)}"
                raise Refusal(400, Message("bad_request", cause))
            self.uploads.append(self._spooling().cut(self._distinct(self._file)))
        self._field = ""
        self._file = None

    def _spooling(self) -> Spool:
        if self._spool is None:
            self._before_files(self.values)
            self._spool = Spool()
        return self._spool

    def _distinct(self, name: str) -> str:
        """Give a file a name of its own, so that a fault can tell two of one name apart."""
        name = _plain_name(name)
        self._names[name] += 1
        count = self._names[name]
        if count == 1:
            return name
        stem, dot, suffix = name.rpartition(".")
        if not dot:
            return self._distinct(f"{name} ({count})")
        return self._distinct(f"{stem} ({count}).{suffix}")

    def _add_all(self, pairs: Iterator[tuple[str, str]]) -> None:
        for name, text in pairs:
            self.values.setdefault(name, []).append(text.encode(errors="replace").decode())


def _plain_name(name: str) -> str:
    """Make a file's name printable and short, with no part that leads to another folder."""
    parts = name.replace("\\", "/").split("/")
    path = "/".join(part.strip() for part in parts if part.strip(". "))
    printable = "".join(letter if letter.isprintable() else " " for letter in path)
    return printable[-LONGEST_NAME:] or "upload"


def _flat(document: Any) -> Iterator[tuple[str, str]]:
    """Give JSON as a form would send it. Figures keep their spelling, and never become floats."""
    if not isinstance(document, dict):
        raise Refusal(400, Message("bad_request", "the body is a JSON object of fields"))
    for name, value in document.items():
        for key, part in _fields_in(name, value):
            plain = key.encode(errors="replace").decode()
            if isinstance(part, str):
                yield plain, part
            elif isinstance(part, bool):
                yield plain, str(part).lower()
            elif part is not None:
                cause = f"{quoted(plain)} is text, a number, true or false"
                raise Refusal(400, Message("bad_argument", cause))


def _fields_in(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Spread an object or a list over fields. In an object, null is a blank."""
    if isinstance(value, dict):
        for key, part in value.items():
            yield f"{name}.{key}", "" if part is None else part
    elif isinstance(value, list):
        for part in value:
            yield name, part
    else:
        yield name, value
