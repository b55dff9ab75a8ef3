"""Making, opening and forging packs."""

import json
import os
import shutil
import zipfile

import pytest

from commands.writers.signing.packs import sealed


def tool(name):
    """CI installs these, so there a missing one is a failure."""
    if not (found := shutil.which(name)):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return found


def make(desk, line, *more):
    path = desk.folder / f"pack-{len(list(desk.folder.glob('pack-*')))}.zip"
    desk.run(f"evidence {line}", *more, "--output", path)
    return path


def files_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def evidence_in(path):
    return json.loads(files_of(path)["evidence.json"])


def forged(path, change):
    """A copy whose evidence is changed, and whose hashes are made to fit."""
    evidence, files = evidence_in(path), files_of(path)
    change(evidence)
    files["evidence.json"] = json.dumps(evidence).encode()
    copy = path.with_name("forged.zip")
    copy.write_bytes(sealed({name: data for name, data in files.items() if name[:3] not in ("SHA", "sig")}))
    return copy


def failures(desk, *words):
    result = desk.call("verify --format csv", *words)
    found = [row["detail"] for row in result.rows if row["result"] == "failed"]
    assert result.status == bool(found), result.err
    return found
