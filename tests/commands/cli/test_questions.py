"""Questions on the command line: asked at a terminal, and never waited for elsewhere."""

import io
import os
import re
import subprocess
import sys
import time

import pytest

from commands.cli import prompts
from commands.process import progress
from commands.readers.questions import Choice, Question
from ledger.store.batches import Stamp
from ledger.store.store import Store
from tests.desk import ROOT
from tests.strangers import CONFIRMING, DOUBTFUL, july_loads, saved, unusual

PROMPT = "Enter to leave it open): "
UNIT = Question("unit", "Which unit?", (Choice("kW", "0.120 MW"), Choice("MW")), file="tags.csv")


class Terminal:
    """A command whose standard input and standard error are a pseudo-terminal."""

    def __init__(self, desk, *words, **streams):
        pty = pytest.importorskip("pty")
        self.screen = ""
        self._keyboard, inner = pty.openpty()
        line = [sys.executable, "-m", "_icap_start", *map(str, words), "--ledger", desk.ledger]
        streams = {"stdin": inner, "stderr": inner, "stdout": subprocess.PIPE} | streams
        self._process = subprocess.Popen(line, cwd=ROOT, env=os.environ | {"TERM": "xterm"}, **streams)
        os.close(inner)

    def _read(self):
        """Add to the screen, and say whether the command is still there."""
        import select

        if not select.select([self._keyboard], [], [], 60)[0]:
            self._process.kill()
            pytest.fail(f"it waits, after: {self.screen}")
        try:
            data = os.read(self._keyboard, 65536)
        except OSError:
            return False
        self.screen += data.decode(errors="replace")
        return bool(data)

    def wait_for_prompt(self):
        before = self.screen.count(PROMPT)
        while self.screen.count(PROMPT) == before:
            assert self._read(), self.screen

    def type(self, keys):
        os.write(self._keyboard, keys.encode())

    def answer(self, keys):
        self.wait_for_prompt()
        self.type(keys)

    def finish(self):
        while self._read():
            pass
        self.out = self._process.communicate()[0]
        os.close(self._keyboard)
        return self._process.returncode


def test_a_question_is_put_again_until_it_is_answered_and_holds_no_lock(june):
    terminal = Terminal(june, "import", saved(june, DOUBTFUL), "--company", "CITY")
    terminal.answer("stones\n")
    terminal.wait_for_prompt()
    june.steps("worked-june", 2)
    terminal.type(re.search(r"(\d)\) kW", terminal.screen)[1] + "\n")
    terminal.answer("y\n")
    assert terminal.finish() == 0, terminal.screen
    assert "not one of the choices" in terminal.screen
    assert b"Your choice" not in terminal.out
    assert july_loads(june) == {"J": "0.12"}


@pytest.mark.parametrize("keys", ["\n", "\x04"])
def test_an_empty_answer_or_the_end_of_input_leaves_it_open(june, keys):
    terminal = Terminal(june, "import", saved(june, DOUBTFUL), "--company", "CITY")
    terminal.answer(keys)
    assert (terminal.finish(), june.batches()) == (1, 1)
    assert "nothing was recorded" in terminal.screen


@pytest.mark.parametrize(("keys", "status"), [("yes\n", 0), ("2\n", 1), ("\n", 1)])
def test_a_new_recipe_is_confirmed(june, keys, status):
    june.record(setting=CONFIRMING)
    terminal = Terminal(june, "import", saved(june, unusual()), "--company", "CITY")
    terminal.answer(keys)
    assert (terminal.finish(), june.batches()) == (status, 3 - status)


def test_nothing_is_asked_about_standard_input(june):
    with saved(june, DOUBTFUL).open() as data:
        terminal = Terminal(june, "import", "-", "--company", "CITY", stdin=data)
        assert terminal.finish() == 1
    assert PROMPT not in terminal.screen


def test_nothing_is_asked_where_nobody_would_see_it(june):
    terminal = Terminal(june, "import", saved(june, DOUBTFUL), "--company", "CITY", stderr=subprocess.DEVNULL)
    assert (terminal.finish(), terminal.screen) == (1, "")


def test_elsewhere_the_refusal_gives_the_option_that_answers(june):
    book = saved(june, DOUBTFUL)
    option = re.search(
        r"""--(answer|map) ('[^']*kW'|"[^"]*_kw"|\S*=kW)""", june.refused("import --company CITY", book)
    )[0]
    june.run(f"import --company CITY {option}", book)
    assert july_loads(june) == {"J": "0.12"}
    assert "two parts with = between" in june.refused("import --answer kW", book, status=2)


def test_a_faulty_recipe_is_refused_by_name(june):
    book = saved(june, unusual())
    assert "gone.toml: cannot be read" in june.refused("import --recipe", june.folder / "gone.toml", book)
    assert "is not a recipe" in june.refused("import --recipe", saved(june, "[", "bad.toml"), book)


def typed(monkeypatch, question, keys):
    monkeypatch.setattr(sys, "stdin", io.StringIO(keys))
    return prompts.ask(question)


def test_users_text_cannot_act_on_the_terminal(monkeypatch, capsys):
    question = Question("q", "Is [red]\x1b[2J it?", (Choice("[/b]\x07", "\x1b]0;x"),), file="a\n.csv")
    assert typed(monkeypatch, question, "1\n") == "[/b]\x07"
    assert capsys.readouterr().err.startswith("a\\n.csv: Is [red]\\x1b[2J it?\n  1) [/b]\\x07: \\x1b]0;x\n")


@pytest.mark.parametrize(("keys", "answer"), [("1\n", "1"), ("#1\n", "5"), ("30\n", "30")])
def test_a_number_that_is_an_answer_is_not_taken_for_a_choices_number(monkeypatch, keys, answer):
    minutes = Question("minutes", "How long?", (Choice("5"), Choice("15")), is_open=True)
    assert typed(monkeypatch, minutes, keys) == answer


def test_nobody_is_asked_under_the_write_lock(june, monkeypatch):
    with Store(june.ledger) as store:
        assert store.write("test", Stamp(), lambda _: typed(monkeypatch, UNIT, "mw\n")) == (None, None)
    assert typed(monkeypatch, UNIT, "mw\n") == "MW"


def test_a_progress_bar_makes_way_for_a_question(monkeypatch):
    class Screen(io.StringIO):
        def isatty(self):
            return True

    def think():
        before = sys.stderr.getvalue()
        time.sleep(0.3)  # a bar is drawn ten times a second
        assert sys.stderr.getvalue() == before
        return "1"

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", Screen())
    monkeypatch.setattr("builtins.input", think)
    monkeypatch.setattr(progress, "QUIET_SECONDS", -1)
    token = progress.shown.set(True)
    try:
        assert [prompts.ask(UNIT) for _ in progress.track(range(2), "Reading")] == ["kW", "kW"]
    finally:
        progress.shown.reset(token)
    assert "Reading" in sys.stderr.getvalue().rpartition(PROMPT)[2]
