"""The processes that audit and long ranges start."""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest

from commands.reports.ranges.workers import Workers
from ledger.store.store import Store
from tests.desk import ROOT, Desk

# A script with no guard on __main__. Each command shares even a small ledger's work.
SCRIPT = """
import os, sys
from commands.reports.audit import auditing
from commands.reports.ranges import monthly, sharing
from tests.commands.reports.ranges import test_workers

os.cpu_count = lambda: 2
auditing.PARALLEL_FROM_BYTES = sharing.WORTH_SHARING_SECONDS = 0
auditing._check = test_workers.check
monthly.statement = test_workers.statement
os.environ["PARENT"] = str(os.getpid())
sys.path.insert(0, "")
from _icap_start import run
sys.exit(run(sys.argv[1:]))
"""
COMMANDS = [["audit"], ["statement", "2021-06..2021-09"]]


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def take_part():
    """A worker leaves its id in the working folder, and stays busy if told to. Its parent waits for that."""
    if str(os.getpid()) == os.environ["PARENT"]:
        wait_for(lambda: list(Path().glob("*.worker")))
        return
    Path(f"{os.getpid()}.worker").touch()
    while Path("stay-busy").exists():
        pass


def check(snapshot, months):
    take_part()
    return []


def statement(snapshot, month, **options):
    from commands.reports.statements.statement import statement

    if month != "2021-06":
        take_part()
    return statement(snapshot, month, **options)


@pytest.fixture
def start(desk, tmp_path_factory):
    desk.record(
        participant="participant\nGEN",
        adjustment="id,month,participant,amount,reason\nA,2021-06,GEN,1,r\nB,2021-12,GEN,2,r",
    )
    desk.run("close 2021-06")
    desk.run("close 2021-12")
    script = tmp_path_factory.mktemp("bin") / "script.py"
    script.write_text(SCRIPT)
    started = []

    def start(words):
        line = [sys.executable, script, *words]
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        started.append(subprocess.Popen(line, cwd=desk.folder, env=environment, **pipes))
        return started[-1]

    yield start
    (desk.folder / "stay-busy").unlink(missing_ok=True)
    for command in started:
        command.kill()
        command.wait()


@pytest.mark.parametrize("words", COMMANDS)
def test_no_worker_runs_a_file_of_the_working_folder(desk, start, words):
    # The script has imported these before it puts the folder on its own path, as a notebook does.
    for name in ("select", "pickle", "sqlalchemy", "sitecustomize"):
        (desk.folder / f"{name}.py").write_text("open('was-run', 'w')")
    command = start(words)
    output, _ = command.communicate(timeout=120)
    assert not (desk.folder / "was-run").exists()
    assert command.returncode == 0, output
    assert list(desk.folder.glob("*.worker"))


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("ending", ["terminate", "kill"])
@pytest.mark.parametrize("words", COMMANDS)
def test_a_busy_worker_ends_with_its_command_and_lets_go_of_the_output(desk, start, words, ending):
    (desk.folder / "stay-busy").touch()
    command = start(words)
    wait_for(lambda: list(desk.folder.glob("*.worker")))
    children = [child.pid for child in psutil.Process(command.pid).children(recursive=True)]
    assert children
    getattr(command, ending)()
    command.communicate(timeout=30)
    wait_for(lambda: all(map(has_ended, children)))


def batch_and_process(snapshot, part):
    print("A library's chatter")
    if part == "fails":
        raise ValueError
    if part == "never ends":
        time.sleep(600)
    return snapshot.batch, os.getpid()


def test_a_servers_thread_can_use_workers_and_leave_in_the_middle(june):
    def request(store):
        with Workers(june.ledger, store.snapshot(1), 1) as workers:
            failed = workers.submit(batch_and_process, "fails")
            answered = workers.submit(batch_and_process, "answers")
            endless = workers.submit(batch_and_process, "never ends")
            wait_for(endless.running)
        return failed.result(), answered.result()

    june.run("close 2021-06")
    with Store(june.ledger) as store, ThreadPoolExecutor() as server:
        failed, (batch, pid) = server.submit(request, store).result()
    assert (failed, batch) == (None, 1)
    assert not psutil.pid_exists(pid)


def test_a_worker_gives_no_answer_from_another_ledger(june, tmp_path_factory):
    other = Desk(tmp_path_factory.mktemp("other"))
    other.record(participant="participant\nGEN")
    with Store(june.ledger) as store, Workers(other.ledger, store.snapshot(), 1) as workers:
        assert workers.submit(batch_and_process, "answers").result() is None


def test_where_no_process_can_start_the_work_is_left_to_the_caller(june, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(june.folder / "no-python"))
    with Store(june.ledger) as store, Workers(june.ledger, store.snapshot(), 2) as workers:
        assert workers.submit(batch_and_process, "answers").result() is None
