"""The XML inside XLSX and ODS files, read as a stream."""

from collections.abc import Callable
from xml.parsers import expat
from zipfile import ZipFile

from commands.readers.remarks import Unreadable
from commands.readers.sources.paths import unpack
from ledger.messages import Message

Attributes = dict[str, str]


def part(archive: ZipFile, name: str) -> bytes:
    """Unpack one part, or raise KeyError. Excel takes its name in any case, and with either slash."""
    found = []
    for member in archive.infolist():
        if member.filename.replace("\\", "/").lower() == name.lower():
            found.append(member)
    if len(found) != 1:
        raise KeyError(name)
    return unpack(archive, found[0])


def scan(
    xml: bytes,
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> None:
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = _refuse_doctype
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = text
    parser.Parse(xml, True)


def elements(xml: bytes) -> list[tuple[str, Attributes]]:
    """List the elements of a small part in order, without their namespace prefixes."""
    found: list[tuple[str, Attributes]] = []

    def start(tag: str, attributes: Attributes) -> None:
        unprefixed = {local(name): value for name, value in attributes.items()}
        found.append((local(tag), unprefixed))

    scan(xml, start)
    return found


def local(name: str) -> str:
    return name.rpartition(":")[2]


def _refuse_doctype(*_: object) -> None:
    # Its entities can expand without bound.
    cause = "has an XML document type, which no spreadsheet writes; save it again"
    raise Unreadable(Message("unsupported_format", cause))
