"""A request's body as fields and uploads. Files stream to a spool, within the reader's limits."""

import json
from collections import Counter
from collections.abc import Callable, Iterator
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
from commands.web.forms.inputs import Values
from commands.web.refusals import Refusal
from ledger.messages import Message

MOST_TEXT_BYTES = 20 * limits.MB  # of all fields together; pasted cells are most of it
MOST_FIELDS = 2 * limits.FILES
LONGEST_NAME = 255


class Body:
    """`before_files` sees the fields so far, and can refuse before a byte of any file is kept."""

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
                raise Refusal(
                    415,
                    Message("bad_request", "send application/json, or multipart/form-data with any files"),
                )
        except UnicodeDecodeError:
            raise Refusal(
                400,
                Message("bad_encoding", "a field is not UTF-8 text; only a file may have another encoding"),
            ) from None
        except (ValueError, RecursionError, FormParserError):
            raise Refusal(
                400, Message("bad_request", "the request's body is malformed; nothing was recorded")
            ) from None
        except ClientDisconnect:
            raise Refusal(
                400, Message("bad_request", "the request was cut short; nothing was recorded")
            ) from None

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
            raise Refusal(
                413,
                Message(
                    "over_limit", f"the text is over {MOST_TEXT_BYTES // limits.MB} MB; send it as a file"
                ),
            )
        self._text += data[start:end]

    def _taken(self) -> str:
        text = self._text.decode()
        self._text = bytearray()
        return text

    def _header(self) -> None:
        line = bytes(self._text)
        self._text = bytearray()
        if line.lower().startswith(name := b"content-disposition"):
            options = parse_options_header(line[len(name) :])[1]
            self._field = options.get(b"name", b"").decode(errors="replace")
            self._file = options[b"filename"].decode(errors="replace") if b"filename" in options else None

    def _data(self, data: bytes, start: int, end: int) -> None:
        if self._file is None:
            return self._gather(data, start, end)
        try:
            (spool := self._spooling()).write(data[start:end])
            limits.check_bytes(spool.gathered)
        except Unreadable as error:
            raise Refusal(413, Message("over_limit", f"{quoted(self._file)} ", error.cause)) from None
        except OSError as error:
            raise Refusal(
                507, Message("cannot_write", f"the server cannot keep the upload: {error.strerror}")
            ) from None
        if spool.size > limits.UNPACKED_BYTES:
            most = limits.UNPACKED_BYTES // limits.MB
            raise Refusal(
                413,
                Message(
                    "over_limit", f"the files are over the limit of {most:,} MB in all; give them in parts"
                ),
            )
        return None

    def _part(self) -> None:
        self._parts += 1
        if self._parts > MOST_FIELDS or (self._file and len(self.uploads) >= limits.FILES):
            raise Refusal(
                413,
                Message(
                    "over_limit", f"that is over the limit of {limits.FILES:,} files; give them in parts"
                ),
            )
        if self._file is None:
            self.values.setdefault(self._field, []).append(self._taken())
        elif self._file or (self._spool and self._spool.gathered):  # a browser sends an empty picker too
            if self._field != "files":
                raise Refusal(
                    400,
                    Message(
                        "bad_request", f"a file is sent under the name files, and not {quoted(self._field)}"
                    ),
                )
            self.uploads.append(self._spooling().cut(self._distinct(self._file)))
        self._field = ""
        self._file = None

    def _spooling(self) -> Spool:
        if self._spool is None:
            self._before_files(self.values)
            self._spool = Spool()
        return self._spool

    def _distinct(self, name: str) -> str:
        """Two files of one name are both read, and a fault can tell them apart."""
        parts = [part.strip() for part in name.replace("\\", "/").split("/") if part.strip(". ")]
        name = "".join(c if c.isprintable() else " " for c in "/".join(parts))[-LONGEST_NAME:] or "upload"
        self._names[name] += 1
        stem, dot, suffix = name.rpartition(".") if "." in name else (name, "", "")
        return (
            name if self._names[name] == 1 else self._distinct(f"{stem} ({self._names[name]}){dot}{suffix}")
        )

    def _add_all(self, pairs: Iterator[tuple[str, str]]) -> None:
        for name, text in pairs:
            self.values.setdefault(name, []).append(text.encode(errors="replace").decode())


def _flat(document: Any) -> Iterator[tuple[str, str]]:
    """JSON as a form would send it. Figures keep their spelling, and never pass through a float."""
    if not isinstance(document, dict):
        raise Refusal(400, Message("bad_request", "the body is a JSON object of fields"))
    for name, value in document.items():
        if isinstance(value, dict):
            named = [(f"{name}.{key}", "" if part is None else part) for key, part in value.items()]
        else:
            named = [(name, part) for part in (value if isinstance(value, list) else [value])]
        for key, part in named:
            plain = key.encode(errors="replace").decode()
            if isinstance(part, str | bool):
                yield plain, part if isinstance(part, str) else str(part).lower()
            elif part is not None:
                raise Refusal(
                    400, Message("bad_argument", f"{quoted(plain)} is text, a number, true or false")
                )
