"""The demo's folder. Nothing that a user made or changed there is ever replaced."""

from contextlib import suppress
from pathlib import Path

from ledger.errors import StoreError
from ledger.store.store import Store

ANALYST = "demo"
MANAGER = "demo manager"
PACK = "evidence-2021-06-CITY.zip"
LEDGER = "demo.db"
GUIDES = "guides"
# These pages of the manual start from the same market. It ships once, and each of them gets a copy.
START_FROM_JUNE = (
    "approvals",
    "auditing",
    "books",
    "checks",
    "closing",
    "dataframes",
    "following",
    "invoices",
    "python",
    "rules",
)
_SHIPPED = Path(__file__).parent


def prepare(wanted: Path) -> Path:
    """Give a folder that has the demo's files, and no ledger."""
    files = _shipped_files()
    folder = _free_folder(wanted, files)
    for made in (LEDGER, f"{LEDGER}-wal", f"{LEDGER}-shm", PACK):
        (folder / made).unlink(missing_ok=True)
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    return folder


def _free_folder(wanted: Path, files: dict[Path, bytes]) -> Path:
    """Give the wanted folder, or the first numbered one beside it that is free."""
    if wanted.name in ("", ".."):
        wanted = wanted / "icap-demo"
    folder = wanted
    number = 1
    while not _is_free(folder, files):
        number += 1
        folder = wanted.with_name(f"{wanted.name}-{number}")
    return folder


def _shipped_files() -> dict[Path, bytes]:
    """Gather the story's files and every guide's, by their paths in the demo's folder."""
    sources = {Path(): _SHIPPED / "files", Path(GUIDES): _SHIPPED / "guides"}
    for page in START_FROM_JUNE:
        sources[Path(GUIDES, page)] = _SHIPPED / "june"
    files = {}
    for target, source in sources.items():
        for path in _files_at(source):
            files[target / path.relative_to(source)] = path.read_bytes()
    return files


def _is_free(folder: Path, files: dict[Path, bytes]) -> bool:
    if folder.exists() and not folder.is_dir():
        return False
    # Whatever lies in a folder of facts would be imported with it.
    present = []
    for top in {name.parts[0] for name in files}:
        present += _files_at(folder / top)
    if any(files.get(path.relative_to(folder)) != path.read_bytes() for path in present):
        return False
    if not (folder / LEDGER).exists():
        return True
    with suppress(StoreError), Store(str(folder / LEDGER)) as store:
        if present:
            actors = {batch.actor for batch, _ in store.snapshot().batches()}
            return actors <= {ANALYST, MANAGER}
    return False


def _files_at(path: Path) -> list[Path]:
    if path.is_file():
        return [path]
    return [found for found in path.rglob("*") if found.is_file()]
