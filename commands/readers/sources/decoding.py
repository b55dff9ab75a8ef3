"""From a text file's bytes to its text."""

import codecs
import re

from commands.readers.remarks import Remarks, Unreadable, quoted
from ledger.messages import Argument, Message

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UTF8_LETTER = re.compile(rb"[\xc2\xc3][\x80-\xbf]|\xe2[\x80-\x84][\x80-\xbf]")
_NOT_WESTERN = re.compile(rb"[\x81\x8d\x8f\x90\x9d]|[\x80-\x9f\xa1-\xff]{4}")
_CODE_PAGES = [f"cp{page}" for page in (874, 932, 949, 950, 1250, 1251, 1253, 1254, 1255, 1256)] + ["gbk"]
_SAMPLE_BYTES = 4096


def decode(name: str, data: bytes, remarks: Remarks, encoding: str | None = None) -> str:
    """Give a file's text, with every line ended by a line feed alone. Raises Unreadable.

    A byte-order mark outranks `encoding`. Failing both, what is not Unicode is read as Windows-1252.
    """
    marked = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    codec = marked or encoding or _unmarked_utf16(data) or "utf-8"
    try:
        text = data.decode(codec)
    except UnicodeDecodeError as error:
        if marked or encoding or codec != "utf-8" or _UTF8_LETTER.search(data):
            line = data[: error.start].decode("latin-1").count("\n") + 1
            cause = f"is not {codec} throughout: it is cut short, or mixes encodings; save it again as UTF-8"
            raise Unreadable(Message("bad_encoding", cause), line) from None
        text = _western(name, data, error.start, remarks)
    except (LookupError, ValueError):
        cause = f" {codec} is not a text encoding; try utf-8 or cp1252"
        raise Unreadable(Message("bad_argument", Argument("encoding"), cause)) from None
    # Old Windows programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    if "\x00" in text:
        raise _binary()
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text


def _binary() -> Unreadable:
    return Unreadable(
        Message("damaged_file", "holds NUL bytes, so it is damaged or is not text; save it as CSV or XLSX")
    )


def _unmarked_utf16(data: bytes) -> str | None:
    """Recognise UTF-16 with no byte-order mark, by a NUL in every other byte."""
    sample = data[:_SAMPLE_BYTES]
    even = sample[::2].count(0)
    odd = sample[1::2].count(0)
    if max(even, odd) > len(sample) // 4 and min(even, odd) <= len(sample) // 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _western(name: str, data: bytes, first: int, remarks: Remarks) -> str:
    """Read a file as Windows-1252, with a warning. `first` is its first byte that is not UTF-8."""
    if b"\x00" in data:
        raise _binary()
    line = data.count(b"\n", 0, first) + 1
    foreign = _NOT_WESTERN.search(data)
    if foreign:
        # A guess from a few names is often wrong, so it is only offered.
        from charset_normalizer import from_bytes

        start = data.rfind(b"\n", 0, foreign.start()) + 1
        guess = from_bytes(data[start : start + _SAMPLE_BYTES], cp_isolation=_CODE_PAGES).best()
        hint = f" (perhaps {guess.encoding})" if guess else ""
        cause = "is neither UTF-8 nor Windows-1252; name its encoding with "
        raise Unreadable(Message("bad_encoding", cause, Argument("encoding"), hint), line)
    text = data.decode("cp1252")
    before = re.split(r'[\n\r\t,;"]', text[max(0, first - 20) : first])[-1]
    after = re.split(r'[\n\r\t,;"]', text[first : first + 20])[0]
    sample = quoted(before + after)
    note = f"read as Windows-1252, so line {line} has {sample}; if that is wrong, give "
    remarks.warn(name, Message("assumption", note, Argument("encoding")))
    return text
