"""From paths to the bytes of each file in them: files, folders, zips and standard input."""

import glob
import io
import os
import sys
import zipfile
import zlib
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from commands.readers import limits
from commands.readers.remarks import Remarks, Unreadable
from commands.readers.sources.decoding import decode
from commands.readers.sources.uploads import Upload
from ledger.grouping import grouped
from ledger.messages import Message

__all__ = [
    "STANDARD_INPUT",
    "File",
    "Remarks",
    "Unreadable",
    "decode",
    "open_zip",
    "unpack",
    "walk",
    "walk_each",
]

STANDARD_INPUT = "standard input"
_LITTER = ("thumbs.db", "desktop.ini", "__macosx", "icon\r")
_ENCRYPTED = 0x1


class File(NamedTuple):
    name: str  # as the ledger keeps it: never absolute
    data: bytes


def walk(
    paths: Sequence[str | os.PathLike[str]], suffixes: Collection[str], remarks: Remarks
) -> Iterator[File]:
    """Go through each file once, in an order that does not depend on that of `paths`.

    In a folder or zip, a file whose name has none of `suffixes` (like ".csv") is passed over with a warning.
    What cannot be read goes to `remarks`.
    """
    for _, files in walk_each(paths, suffixes, remarks):
        yield from files


def walk_each(
    paths: Sequence[str | os.PathLike[str]], suffixes: Collection[str], remarks: Remarks
) -> Iterator[tuple[str, Iterator[File]]]:
    """Give the name and the files of each path, as `walk` finds them. A path that is a File is in memory."""
    every: Sequence[object] = paths
    uploads = []
    for each in every:
        if isinstance(each, File):
            yield each.name, iter([each])
        elif isinstance(each, Upload):
            uploads.append(each)
    for name, arrived in _by_top_folder(uploads).items():
        if len(uploads) == 1 or not _is_litter(name):
            yield name, _Walk(suffixes, remarks).uploads(arrived)
    given: set[str] = set()
    for path in paths:
        if not isinstance(path, File | Upload):
            given.update(expanded(os.fspath(path)))
    if "-" in given:
        yield STANDARD_INPUT, _Walk(suffixes, remarks).standard_input()
    yield from _walk_disk(given - {"-"}, suffixes, remarks)


def _by_top_folder(uploads: Sequence[Upload]) -> Mapping[str, Sequence[Upload]]:
    in_order = sorted(uploads, key=lambda upload: upload.name)
    return grouped(in_order, lambda upload: upload.name.partition("/")[0])


def _walk_disk(
    given: set[str], suffixes: Collection[str], remarks: Remarks
) -> Iterator[tuple[str, Iterator[File]]]:
    """Give the name and the files of each path on disk, unless another path takes it in."""
    found: set[Path] = set()
    for text in sorted(given):
        if os.path.exists(text):  # noqa: PTH110 (a Path takes "" for the current folder)
            found.add(Path(os.path.abspath(text)))  # noqa: PTH100 (a link keeps the name it was given by)
        else:
            remarks.refuse(_printable(text), Message("not_found", "there is no such file or folder"))
    outermost = []
    for path in sorted(found):
        if found.isdisjoint(path.parents) or _passed_by(path, suffixes):
            outermost.append(path)
    for path, name in _distinct_names(outermost).items():
        if len(found) > 1 and path.name.startswith(("~$", ".~lock.")):
            continue  # the shell's *.xlsx takes in the lock file of an open workbook
        yield name, _Walk(suffixes, remarks).path(path, name)


def expanded(path: str) -> list[str]:
    """List the files that a pattern like *.csv stands for. On Windows, the shell does not."""
    if ("*" not in path and "?" not in path) or os.path.lexists(path):
        return [path]
    found = glob.glob(path.replace("[", "[[]"))  # noqa: PTH207 (a Path takes no absolute pattern)
    return found or [path]


def _passed_by(path: Path, suffixes: Collection[str]) -> bool:
    """Say whether the walk of a folder would pass this file over."""
    return path.is_file() and not _wanted(path.name, suffixes)


def _wanted(name: str, suffixes: Collection[str]) -> bool:
    return name.lower().endswith((*suffixes, ".zip"))


def _distinct_names(paths: list[Path]) -> dict[Path, str]:
    """Name each path by its shortest ending that no other has, or begins its own name with."""
    names: dict[Path, str] = {}
    length = 0
    while len(names) < len(paths):
        length += 1
        endings = {path: "/".join(path.parts[1:][-length:]) or "root" for path in paths}
        uses = Counter(endings.values())
        taken = set(names.values())
        for path, ending in endings.items():
            clashes = uses[ending] > 1 or not taken.isdisjoint(map(str, PurePosixPath(ending).parents))
            if path not in names and (not clashes or length >= len(path.parts)):
                names[path] = ending
    return {path: _printable(names[path]) for path in paths}


def _printable(name: str) -> str:
    """Replace what the system could not decode in a name, since that cannot be stored."""
    return name.encode(errors="replace").decode()


def _is_litter(name: str) -> bool:
    return name.startswith((".", "~$")) or name.lower() in _LITTER or name.endswith(("~", ":Zone.Identifier"))


@contextmanager
def _zip_faults() -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError, OverflowError):
        cause = "is damaged or cut short; save or download it again"
        raise Unreadable(Message("damaged_file", cause)) from None


def open_zip(data: bytes) -> zipfile.ZipFile:
    """Open a zip, or a workbook's package, and check its list of contents against the limits."""
    with _zip_faults():
        archive = zipfile.ZipFile(io.BytesIO(data))
    _check_count(len(archive.infolist()))
    limits.check_unpacked(sum(member.file_size for member in archive.infolist()))
    return archive


def unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    if member.flag_bits & _ENCRYPTED:
        raise Unreadable(Message("protected_file", "is protected by a password; unpack it first"))
    # Python bounds what it unpacks only for these two methods.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        cause = "is packed by a method other than Deflate; unpack it first"
        raise Unreadable(Message("unsupported_format", cause))
    limits.check_bytes(member.file_size)
    with _zip_faults(), archive.open(member) as stream:
        return stream.read(member.file_size + 1)


def _check_count(files: int) -> None:
    if files > limits.FILES:
        cause = f"holds more than the limit of {limits.FILES:,} files; give them in parts"
        raise Unreadable(Message("over_limit", cause))


def _is_workbook(archive: zipfile.ZipFile) -> bool:
    return not {"[Content_Types].xml", "META-INF/manifest.xml"}.isdisjoint(archive.namelist())


def _bounded(stream: IO[bytes]) -> bytes:
    """Read a whole stream within the limit on size. It may be a pipe of any length."""
    gathered = io.BytesIO()
    while chunk := stream.read(limits.MB):
        gathered.write(chunk)
        limits.check_bytes(gathered.tell())
    return gathered.getvalue()


@dataclass
class _Walk:
    """The walk of one given path, which counts what it unpacks."""

    suffixes: Collection[str]
    remarks: Remarks
    unpacked: int = 0
    members: int = 0
    names: Counter[str] = field(default_factory=Counter)

    def standard_input(self) -> Iterator[File]:
        with self.remarks.about(STANDARD_INPUT):
            if sys.stdin is None or sys.stdin.isatty():
                cause = "nothing is piped in; name a file, or pipe one to the command"
                raise Unreadable(Message("cannot_read", cause))
            yield from self._opened(STANDARD_INPUT, _bounded(sys.stdin.buffer), 0)

    def uploads(self, arrived: Sequence[Upload]) -> Iterator[File]:
        for upload in arrived:
            inner = upload.name.split("/")[1:]
            if not inner or (not any(map(_is_litter, inner)) and self._takes(upload.name)):
                self.unpacked = self.members = 0
                with self.remarks.about(upload.name):
                    yield from self._opened(upload.name, upload.read(), 0)

    def path(self, path: Path, name: str) -> Iterator[File]:
        with self.remarks.about(name):
            if path.is_dir():
                for inner, inner_name in self._listing(path, name):
                    yield from self.path(inner, inner_name)
                return
            limits.check_bytes(path.stat().st_size)
            with path.open("rb") as stream:
                data = _bounded(stream)
            self.unpacked = self.members = 0
            yield from self._opened(name, data, 0)

    def _listing(self, folder: Path, name: str) -> list[tuple[Path, str]]:
        """List the files to read in a folder and those within it, each with its name."""
        listed = []
        folders = [(folder, name)]
        seen = 0
        while folders:
            parent, parent_name = folders.pop()
            entries = sorted(entry for entry in parent.iterdir() if not _is_litter(entry.name))
            seen += len(entries)
            _check_count(seen)
            for entry in entries:
                entry_name = f"{parent_name}/{_printable(entry.name)}"
                if entry.is_dir() and entry.is_symlink():
                    self.remarks.warn(entry_name, "not used: a link to a folder is followed only when named")
                elif entry.is_dir():
                    folders.append((entry, entry_name))
                elif self._takes(entry_name):
                    if entry.is_file():
                        listed.append((entry, entry_name))
                    else:
                        cause = "is a broken link, or not an ordinary file"
                        self.remarks.refuse(entry_name, Message("cannot_read", cause))
        return sorted(listed)

    def _takes(self, name: str) -> bool:
        """Say whether a file is of a type that is read, and warn if it is not."""
        wanted = _wanted(name, self.suffixes)
        if not wanted:
            self.remarks.warn(name, "not used: files of this type are not read")
        return wanted

    def _opened(self, name: str, data: bytes, depth: int) -> Iterator[File]:
        """Give a file itself, or the files in it if it is a zip."""
        archive = None
        if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            archive = open_zip(data)
        if archive is None or _is_workbook(archive):
            yield File(name, data)
            return
        if depth == limits.ZIP_DEPTH:
            cause = f"is a zip inside more than the limit of {limits.ZIP_DEPTH - 1} others; unpack it"
            raise Unreadable(Message("over_limit", cause))
        self.unpacked += sum(member.file_size for member in archive.infolist())
        self.members += len(archive.infolist())
        limits.check_unpacked(self.unpacked)
        _check_count(self.members)
        for member in sorted(archive.infolist(), key=lambda member: member.filename):
            parts = [part for part in member.filename.replace("\\", "/").split("/") if part.strip(".")]
            if not parts or member.filename.endswith(("/", "\\")) or any(map(_is_litter, parts)):
                continue
            inner = "/".join([name, *parts])
            if self._takes(inner):
                self.names[inner] += 1
                if self.names[inner] > 1:
                    inner += f" ({self.names[inner]})"
                with self.remarks.about(inner):
                    yield from self._opened(inner, unpack(archive, member), depth + 1)
