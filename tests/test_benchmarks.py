"""The benchmark times what it says."""

import subprocess
import sys

from tests.desk import JUNE, ROOT

LIBRARIES_LOADED_BY_THE_WORK = """
import sys
from benchmarks import filling
before = set(sys.modules)
filling.import_each(*sys.argv[1:])
print(*(set(sys.modules) - before))
"""


def test_the_time_of_an_import_leaves_out_loading_its_libraries(tmp_path):
    line = [sys.executable, "-c", LIBRARIES_LOADED_BY_THE_WORK, tmp_path / "ledger.db", JUNE / "step-1"]
    loaded = subprocess.run(line, cwd=ROOT, text=True, capture_output=True, check=True).stdout.split()
    assert (tmp_path / "ledger.db").exists()
    assert not {"sqlalchemy", "pydantic", "eventsourcing"} & set(loaded)
