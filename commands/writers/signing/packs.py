"""A zip file whose every byte follows from its files, which a list of their hashes covers.

Nothing is compressed or dated, so the zip can be made again from what it holds, and compared.
"""

import io
import zipfile
from collections.abc import Iterator, Mapping
from hashlib import sha256
from pathlib import Path
from typing import TYPE_CHECKING

from ledger.errors import LedgerError
from ledger.messages import Message

if TYPE_CHECKING:
    from commands.writers.signing.keys import Signer

SUMS = "SHA256SUMS"
SIGNATURE = "SHA256SUMS.sig"
SIGNER = "signer.pub"
MOST_BYTES = 1_000_000_000
_COMPRESSIONS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


def sealed(files: Mapping[str, bytes], signer: "Signer | None" = None) -> bytes:
    listed = dict(files)
    if signer:
        listed[SIGNER] = signer.public_text
    listed[SUMS] = sums_of(listed)
    if signer:
        listed[SIGNATURE] = signer.sign(io.BytesIO(listed[SUMS]))
    return zipped(listed)


def sums_of(files: Mapping[str, bytes]) -> bytes:
    """List the files' hashes as `sha256sum` writes them."""
    names = sorted(files.keys() - {SUMS, SIGNATURE})
    lines = [f"{sha256(files[name]).hexdigest()}  {name}\n" for name in names]
    return "".join(lines).encode(errors="replace")


def zipped(files: Mapping[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in sorted(files):
            info = zipfile.ZipInfo(name, (1980, 1, 1, 0, 0, 0))
            # A plain Unix file, whatever system makes the zip.
            info.create_system = 3
            info.external_attr = 0o100644 << 16
            archive.writestr(info, files[name])
    return buffer.getvalue()


class Pack:
    def __init__(self, path: Path) -> None:
        try:
            self._data = path.read_bytes()
            with zipfile.ZipFile(io.BytesIO(self._data)) as archive:
                entries = archive.infolist()
                if sum(entry.file_size for entry in entries) > MOST_BYTES:
                    raise ValueError(f"it would unpack to more than {MOST_BYTES:,} bytes")
                if any(entry.compress_type not in _COMPRESSIONS for entry in entries):
                    raise ValueError("it is compressed in a way that no pack is")
                self.files = {entry.filename: _read(archive, entry) for entry in entries}
        except Exception as error:  # a damaged zip fails in any number of ways
            cause = f"{path} is damaged, or is no evidence pack: {error}"
            raise LedgerError(Message("damaged_file", cause)) from None
        if SUMS not in self.files:
            raise LedgerError(Message("damaged_file", f"{path} is no evidence pack, or has lost its {SUMS}"))

    def faults(self) -> list[str]:
        if sums_of(self.files) != self.files[SUMS]:
            return list(self._against_sums()) or [f"{SUMS} was changed"]
        if SIGNATURE in self.files and SIGNER not in self.files:
            return [f"{SIGNATURE} was added"]
        if SIGNER in self.files and SIGNATURE not in self.files:
            return [f"{SIGNATURE} was taken out"]
        if zipped(self.files) != self._data:
            return ["the files match their hashes, but the zip around them was changed or made again"]
        return []

    def _against_sums(self) -> Iterator[str]:
        listed = _hashes_by_name(self.files[SUMS])
        found = _hashes_by_name(sums_of(self.files))
        for name in sorted(listed.keys() | found.keys()):
            if name not in found:
                yield f"{name} is missing"
            elif name not in listed:
                yield f"{name} was added"
            elif listed[name] != found[name]:
                yield f"{name} does not match its hash"


def _hashes_by_name(sums: bytes) -> dict[str, str]:
    """Read a list of hashes. Each line has 64 digits, two spaces and a name."""
    return {line[66:]: line[:64] for line in sums.decode(errors="replace").splitlines()}


def _read(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    """Read a packed file, but no more than the size that it claims, however much its data would unpack to."""
    with archive.open(entry) as file:
        return file.read(entry.file_size + 1)
