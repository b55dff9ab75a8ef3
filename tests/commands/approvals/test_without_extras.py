import subprocess
import sys

from tests.desk import ROOT

EXTRAS = ("cryptography", "fastapi", "jinja2", "psycopg", "pyarrow", "reportlab", "scipy", "uvicorn")
SCRIPT = f"""
import sys
from importlib import import_module
from pkgutil import walk_packages

sys.modules.update(dict.fromkeys({EXTRAS!r}))
import commands.actions

for module in walk_packages(commands.actions.__path__, "commands.actions."):
    import_module(module.name)
"""


def test_every_action_loads_without_the_extras():
    """An approval loads them all, to find the work that a proposal names."""
    ran = subprocess.run([sys.executable, "-c", SCRIPT], cwd=ROOT, capture_output=True, text=True)
    assert (ran.returncode, ran.stderr) == (0, "")
