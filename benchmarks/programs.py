"""The two programs that are compared: this checkout, and the last release, from this repository's history.

Both run on this Python and its libraries, from compiled modules, so only the project's own code differs.
"""

import compileall
import os
import subprocess
import sys
from collections.abc import Sequence
from io import BytesIO
from pathlib import Path
from typing import NamedTuple
from zipfile import ZipFile

RELEASE = "2f6e94f"
ROOT = Path(__file__).resolve().parent.parent
PACKAGES = ("ledger", "projections", "commands")

Words = Sequence[str | Path]


class Command(NamedTuple):
    line: list[str]
    env: dict[str, str]


class Program(NamedTuple):
    name: str
    root: Path
    start: str  # the module of its `main`

    def command(self, *words: str | Path) -> Command:
        """As its `icap-ledger` script starts it."""
        return self.python("-c", f"from {self.start} import main; main()", *words)

    def python(self, *words: str | Path) -> Command:
        # -P keeps the working folder, which is this checkout, off the path.
        return Command([sys.executable, "-P", *map(str, words)], os.environ | {"PYTHONPATH": str(self.root)})

    def compile(self) -> None:
        """As pip does. Under PYTHONDONTWRITEBYTECODE, every run would compile the source again."""
        compileall.compile_dir(self.root, maxlevels=0, quiet=1)
        for package in PACKAGES:
            compileall.compile_dir(self.root / package, quiet=1)


OURS = Program("ours", ROOT, "_icap_start")


def install_release(folder: Path) -> Program:
    wheel = ["git", "archive", "--format=zip", RELEASE, *PACKAGES, "icap_ledger.py"]
    found = subprocess.run(wheel, cwd=ROOT, capture_output=True)
    if found.returncode:
        raise SystemExit(f"release {RELEASE} is not in this clone's history: try git fetch --unshallow")
    ZipFile(BytesIO(found.stdout)).extractall(folder)
    release = Program("release", folder, "commands.cli.main")
    release.compile()
    line, env = release.python("-c", "import icap_ledger, ledger; print(ledger.__file__)")
    if not Path(subprocess.check_output(line, env=env, text=True)).is_relative_to(folder):
        raise SystemExit("another icap-ledger hides the release")
    return release
