import subprocess
import sys
from collections import Counter
from decimal import Decimal

import pytest

ODD = ['a "b" \\ c', "a b c", "é", "=1"]


@pytest.fixture
def issued(june):
    june.run("close 2021-06 --date 2021-07-08")
    quoted = ['"' + name.replace('"', '""') + '"' for name in ODD]
    june.steps("worked-june", 2).record(
        participant="participant\n" + "\n".join(quoted),
        adjustment="id,month,participant,amount,reason\n" + "\n".join(f"{q},2021-06,{q},1,r" for q in quoted),
    )
    june.run("resettle --all --date 2021-11-05")
    return june


@pytest.mark.parametrize(
    ("books", "account", "balance"),
    [("iso", "Assets:Receivable:CITY", "2763012.68"), ("participant", "Liabilities:ISO:CITY", "-2763012.68")],
)
def test_every_entry_balances(issued, books, account, balance):
    entries, accounts = Counter(), Counter()
    for row in issued.rows(f"journal --books {books}"):
        entries[row["entry"]] += Decimal(row["debit"]) - Decimal(row["credit"])
        accounts[row["account"]] += Decimal(row["debit"]) - Decimal(row["credit"])
    assert set(entries.values()) == {0}
    assert accounts[account] == Decimal(balance)  # 2,946,200 + 3,087.50 - 185,250 - 1,024.82
    assert sum(name.startswith(account.removesuffix("CITY")) for name in accounts) == 6 + len(ODD)


def test_bean_check_accepts_it_and_would_refuse_an_unbalanced_one(issued):
    file = issued.folder / "icap.beancount"
    issued.run("journal --output", file)

    def check():
        main = "from beancount.scripts.check import main; main()"
        return subprocess.run(
            [sys.executable, "-c", main, "--no-cache", file], capture_output=True, text=True
        )

    assert (result := check()).returncode == 0, result.stdout + result.stderr
    file.write_text(file.read_text().replace("-2200000.00", "-2200000.10"))
    assert check().returncode == 1
    issued.run("audit")
