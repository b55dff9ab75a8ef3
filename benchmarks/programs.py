"""The two programs that are compared: this checkout, and an earlier build from this repository's history.

Both run on this Python and its libraries, from compiled modules, so only the project's own code differs.
"""

import compileall
import os
import subprocess
import sys
from io import BytesIO
from pathlib import Path
from tempfile import mkdtemp
from typing import NamedTuple
from zipfile import ZipFile

from benchmarks.timing import Command, Failed, output_of

LAST_RELEASE = "5771c36"
ROOT = Path(__file__).resolve().parent.parent
PACKAGES = ("ledger", "projections", "commands")


class Program(NamedTuple):
    root: Path
    caches: Path  # where each of its commands gets a cache folder

    def command(self, *words: str | Path) -> Command:
        """Start it as its `icap-ledger` script does."""
        module = "_icap_start" if (self.root / "_icap_start.py").exists() else "commands.cli.main"
        return self.python("-c", f"from {module} import main; main()", *words)

    def python(self, *words: str | Path) -> Command:
        """Start Python on its modules. The cache is empty, until this same command is run again."""
        own = {"PYTHONPATH": str(self.root), "ICAP_LEDGER_CACHE": mkdtemp(dir=self.caches)}
        # -P keeps the working folder, which is this checkout, off the path.
        return Command([sys.executable, "-P", *map(str, words)], os.environ | own)

    def make_ready(self) -> None:
        """Compile it as pip does, and see that its own code is what runs."""
        compileall.compile_dir(self.root, maxlevels=0, quiet=1)
        for package in PACKAGES:
            compileall.compile_dir(self.root / package, quiet=1)
        found = output_of(self.python("-c", "import icap_ledger, ledger; print(ledger.__file__)"))
        if not Path(found).is_relative_to(self.root):
            raise Failed(f"another icap-ledger hides the one in {self.root}")


def commit_named(name: str) -> str:
    """Give the hash of a commit, which a branch's name would not keep from one run to the next."""
    line = ["git", "rev-parse", "--verify", "--short", "--end-of-options", f"{name}^{{commit}}"]
    found = subprocess.run(line, cwd=ROOT, capture_output=True, text=True)
    if found.returncode:
        raise Failed(f"{name} is not in this clone's history; a shallow clone needs git fetch --unshallow")
    return found.stdout.strip()


def unpack(commit: str, folder: Path) -> None:
    archive = subprocess.check_output(["git", "archive", "--format=zip", commit], cwd=ROOT)
    ZipFile(BytesIO(archive)).extractall(folder)
