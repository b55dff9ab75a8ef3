from dataclasses import dataclass

import pytest

from commands.readers.options import ReadOptions
from commands.readers.reader import Reading, read
from commands.writers.shell import for_a_shell


@dataclass
class Outcome:
    reading: Reading

    @property
    def sound(self):
        """Each fact as a line of clean CSV, without the blanks of columns that format 1 lacks."""
        return [
            ",".join(v or "" for c, v in zip(sheet.kind.columns, values, strict=True) if v or c.since == 1)
            for sheet in self.reading.sheets
            for values in sheet.values()
        ]

    @property
    def facts(self):
        assert self.problems == []
        return self.sound

    @property
    def kinds(self):
        assert self.problems == []
        return [sheet.kind.name for sheet in self.reading.sheets]

    @property
    def problems(self):
        return [for_a_shell(problem.message) for problem in self.reading.problems]

    @property
    def problem(self):
        [only] = self.problems
        return only

    @property
    def warnings(self):
        return list(map(for_a_shell, self.reading.warnings))


@pytest.fixture
def save(tmp_path):
    def save(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture
def read_paths():
    return lambda *paths, kinds=None, **options: Outcome(read(paths, ReadOptions(**options), kinds))


@pytest.fixture
def load(save, read_paths):
    """Save one file, and read it."""
    return lambda name, content, **options: read_paths(save(name, content), **options)
