"""Run as a program: each write's server is killed before its commit, then after it, and then asked again.

It forks for each, which is quick, and safe here, where no other thread is at work.
"""

import json
import os
import signal
import sys

from ledger.store.database import Database
from ledger.store.store import Store
from tests.commands.web.every_write import REQUESTS, previewed, send
from tests.commands.web.visits import writer

COMMIT = Database._commit


def die(*_):
    os.kill(os.getpid(), signal.SIGKILL)


def commit_and_die(database):
    COMMIT(database)
    die()


def in_a_new_server(case, commit):
    """Its exit status, and the last batch after it."""
    if not (child := os.fork()):
        try:
            client = writer(case["ledger"], case["token"])
            Database._commit = commit
            os._exit(0 if send(client, case["request"]).status_code == 200 else 1)
        finally:
            os._exit(2)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    with Store(case["ledger"]) as store:
        return status, store.snapshot().batch


if __name__ == "__main__":
    cases = json.load(sys.stdin)
    for case in cases:
        client = writer(case["ledger"], case["token"])
        case["request"] = previewed(client, case["door"], case["name"], REQUESTS[case["name"]])
        client.app.state.report_cache.store.close()
    print(json.dumps([[in_a_new_server(c, how) for how in (die, commit_and_die, COMMIT)] for c in cases]))
