import re

from tests.desk import ROOT

PACKAGES = ("commands", "projections", "ledger")


def test_the_design_pages_map_is_the_tree():
    drawn, above = set(), []
    text = (
        (ROOT / "docs/development/design.md").read_text("utf-8").partition("```text\n")[2].partition("```")[0]
    )
    for indent, name in re.findall(r"^( *)(\w+)/ ", text, re.M):
        above[len(indent) // 2 :] = [name]
        drawn.add("/".join(above))
    inits = (path for package in PACKAGES for path in (ROOT / package).rglob("__init__.py"))
    assert drawn == {path.parent.relative_to(ROOT).as_posix() for path in inits}


def test_no_module_lies_loose_in_commands():
    assert [path.name for path in (ROOT / "commands").glob("*.py")] == ["__init__.py"]


def test_only_a_rule_makes_a_step():
    """A step made by hand could have a value that its formula does not give."""
    sources = {path.name: path.read_text("utf-8") for path in (ROOT / "projections").rglob("*.py")}
    assert [name for name, text in sources.items() if re.search(r"\bStep\(", text)] == ["trace.py"]
