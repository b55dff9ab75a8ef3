"""A real server on a free loopback port, under load and under a kill."""

import os
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle, islice

import httpx
import pytest

from tests.commands.web.every_write import ADJUSTMENT
from tests.commands.web.servers import writing_server

READ = ["", "months/2021-06", "invoices", "api/v1/months", "statements/2021-06", "facts", "api/v1/log"]


def test_twenty_readers_and_a_writer_see_no_error(june):
    writes = [("close", {"month": "2021-06"}), ("bill", {})]
    for n in (1, 2):
        writes += [("import", {"cells": ADJUSTMENT.format(f"A-{n}", n)}), ("resettle", {"all": True})]
    written = threading.Event()

    def read(n):
        statuses = []
        for path in islice(cycle(READ), n, None):
            statuses.append(client.get(path).status_code)
            if written.is_set():
                break
        return statuses

    with (
        writing_server(june.ledger) as home,
        httpx.Client(base_url=home, follow_redirects=True, timeout=120, trust_env=False) as client,
        ThreadPoolExecutor(20) as pool,
    ):
        proof = {"Page-Proof": client.get("api/v1/proof").json()["proof"]}
        readers = pool.map(read, range(20))
        try:
            answers = [
                client.post(f"api/v1/{name}", json=body, headers=proof).json() for name, body in writes
            ]
        finally:
            written.set()
        assert {status for statuses in readers for status in statuses} == {200}
    assert [answer.get("batch", answer) for answer in answers] == [2, 3, 4, 5, 6, 7]
    june.run("audit")


@pytest.mark.skipif(os.name == "nt", reason="an open temporary file has a name there")
def test_a_server_killed_during_an_upload_leaves_no_file(tmp_path):
    with socket.socket() as connection, writing_server(tmp_path / "l.db", TMPDIR=str(tmp_path)) as home:
        proof = httpx.get(f"{home}api/v1/proof", timeout=120, trust_env=False).json()["proof"]
        connection.connect(("127.0.0.1", httpx.URL(home).port))
        connection.sendall(
            f"POST /do/import HTTP/1.1\r\nHost: localhost\r\nPage-Proof: {proof}\r\n"
            "Content-Length: 99000000\r\nContent-Type: multipart/form-data; boundary=b\r\n\r\n"
            '--b\r\nContent-Disposition: form-data; name="files"; filename="a.csv"\r\n\r\n'.encode()
        )
        connection.sendall(b"x" * 40_000_000)  # more than any buffer holds, so most of it is on disk
    assert list(tmp_path.iterdir()) == []
