import pytest


@pytest.mark.parametrize(
    ("name", "arguments"),
    [("resettle", "[MONTH]"), ("dispute amend", "ID [PATH...]"), ("void", "KIND KEY...")],
)
def test_arguments_are_shown_as_they_are_typed(desk, name, arguments):
    shown = desk.run(f"{name} --help").out
    assert shown.splitlines()[0] == f"Usage: icap-ledger {name} [OPTIONS] {arguments}"
    assert "<str>" not in shown.partition("Options:")[0]
