import re

import pytest


@pytest.mark.parametrize(
    ("name", "arguments"),
    [("resettle", "[MONTH]"), ("dispute amend", "ID [PATH...]"), ("void", "KIND KEY...")],
)
def test_arguments_are_shown_as_they_are_typed(desk, name, arguments):
    shown = desk.run(f"{name} --help").out
    assert shown.splitlines()[0] == f"Usage: icap-ledger {name} [OPTIONS] {arguments}"
    assert "<str>" not in shown.partition("Options:")[0]


def test_a_companys_commands_come_first(desk):
    first_screen = desk.run("--help").out.partition("Start:")[2].partition("Keep the facts:")[0]
    listed = re.findall(r"^  (\w+)  ", first_screen, re.M)
    company = [
        "demo",
        "template",
        "import",
        "published",
        "estimate",
        "statement",
        "explain",
        "reconcile",
        "journal",
    ]
    assert [name for name in listed if name in company] == company


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("dispute amend", "Files and --void take the place"),
        ("close", "try --dry-run first. bill then"),
        ("auction", "--record writes the results"),
        ("estimate", "given with --with overrule"),
    ],
)
def test_a_python_name_in_a_docstring_is_shown_as_it_is_typed(desk, name, words):
    assert words in " ".join(desk.run(f"{name} --help").out.split())
