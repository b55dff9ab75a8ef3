"""A real server, on a free loopback port."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager


def writing_server(ledger, **environment):
    return serving(ledger, "--write", **environment)


@contextmanager
def serving(ledger, *flags, **environment):
    """Gives its address. It is killed at the end, with no chance to tidy up."""
    command = [sys.executable, "-m", "_icap_start", "serve", *flags, "--port", "0", "--ledger", ledger]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=os.environ | environment) as server:
        try:
            yield re.search(r"http://\S+", server.stdout.readline())[0]
        finally:
            server.kill()
