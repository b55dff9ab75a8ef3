"""A request that succeeds for each operation, and the two doors to send it through."""

import re
import shlex
import shutil
import time
from html import unescape
from pathlib import Path

from commands.cli.main import every_command
from commands.operations.catalog import every_operation
from commands.web.forms.declared import path_of as form_path
from tests.commands.web.visits import token_for
from tests.desk import JUNE, Desk

ADJUSTMENT = "id,month,participant,amount,reason\n{},2021-06,ISLAND,{},Metering error\n"
OFFERS = "id,supplier,ucap_mw,price,qualified\nA,ISLAND,3,18,no\n"
FACT = {"values.month": "2021-06", "values.participant": "ISLAND", "values.reason": "Metering error"}
REQUESTS = {
    "import": {"cells": ADJUSTMENT.format("A-2", 5)},
    "add": {"kind": "adjustment", "values.id": "A-2", "values.amount": "5", **FACT},
    "correct": {"kind": "adjustment", "values.id": "A-1", "values.amount": "5", **FACT, "reason": "Re-read"},
    "void": {"kind": "load_shift", "key": "LS-1", "reason": "Entered twice"},
    "published": {"months": "2026-10"},
    "auction": {"month": "2021-06", "correct": "yes", "reason": "Late offer"},
    "close": {"month": "2023-03", "date": "2023-04-07"},
    "resettle": {"month": "2021-06", "date": "2021-11-05"},
    "bill": {"date": "2021-11-05"},
    "upgrade": {},
    "dispute/open": {"id": "D-2", "by": "CITY", "reason": "Too dear"},
    "dispute/amend": {"id": "D-1", "party": "CITY"},
    "dispute/reply": {"id": "D-1", "by": "CITY", "reason": "It was the 16th"},
    "dispute/uphold": {"id": "D-1", "date": "2021-11-05"},
    "dispute/deny": {"id": "D-1"},
    "dispute/raise": {"month": "2021-06", "reason": "Too dear"},
    "approve": {"proposal": "1"},
    "reject": {"proposal": "1", "reason": "No"},
    "withdraw": {"proposal": "2", "reason": "No"},
}
QUESTIONS = {
    "reconcile": {"month": "2021-06", "cells": "participant,charge,amount\nISLAND,adjustment,-250\n"},
    "what-if": {"cells": ADJUSTMENT.format("A-2", 5)},
    "estimate": {"months": "2021-07", "prices.2021-07.NYC": "21"},
    "procure": {"month": "2021-06", "location": "NYC", "cells": OFFERS},
}
# These need facts of their own, and test_declared.py records them.
CALCULATIONS = {"exchange": {"month": "2021-06"}, "curve/update": {"year": "2022"}, "lcr": {"year": "2024"}}


def fields_of_example(operation):
    """Give a form's fields, as the operation's first example fills them in."""
    command = every_command()
    for word in operation.words.split():
        command = command.commands[word]
    words = shlex.split(operation.examples[0].removeprefix(operation.words))
    typed = command.make_context(operation.words, words).params
    names = {each.name: each.field for each in operation.parameters.values()} | {"reason": "reason"}
    return {field: typed[name] for name, field in names.items() if typed.get(name)}


# Any other write is tried by its first example.
REQUESTS |= {
    form_path(each): fields_of_example(each)
    for each in every_operation().values()
    if each.form and each.is_write and form_path(each) not in REQUESTS | CALCULATIONS
}
DECIDING = ("approve", "reject", "withdraw")
DOORS = ("page", "api")


class Ledgers:
    """One on which each request above succeeds, and the same with proposals waiting."""

    def __init__(self, folder):
        desk = Desk(folder).steps("worked-june", 1).on_edition(1)
        desk.run("close 2021-06 --date 2021-07-08")
        desk.run("dispute open D-1 --by METRO --reason 'Began on 21 June'", JUNE / "step-3")
        desk.record(
            adjustment=ADJUSTMENT.format("A-1", -250) + "A-9,2023-03,ISLAND,9,Late fee",
            offer="id,month,supplier,location,resource,ucap_mw,price\nO-1,2021-06,GEN,NYC,HARBOR-1,180,2",
        )
        # Both of the writing tokens are Ann's.
        self.tokens = {
            role: token_for(desk, name=role, role=role, person="ann") for role in ("preparer", "approver")
        }
        self.tokens |= {"reader": token_for(desk), "participant": token_for(desk, "CITY")}
        self.plain, self.controlled = shutil.copy(desk.ledger, folder / "plain.db"), desk.ledger
        desk.record(setting="name,month,value\napproval,2021-05,two_person")
        for actor in ("bo", "Ann"):
            desk.run("import --actor", actor, desk.files(adjustment=ADJUSTMENT.format(actor, 7)))

    def copy_for(self, name, folder):
        Path(folder).mkdir(exist_ok=True)
        return Desk(folder, shutil.copy(self.controlled if name in DECIDING else self.plain, folder))


def usual_role(name):
    return {"dispute/raise": "participant", "approve": "approver", "reject": "approver"}.get(name, "preparer")


def path_of(door, name):
    return f"/do/{name}" if door == "page" else f"/api/v1/{name}"


def hidden_in(answer):
    found = re.findall(r'<input type="hidden" name="([^"]*)" value="([^"]*)">', answer.text)
    return {unescape(name): unescape(value) for name, value in found}


def finished(client, answer):
    while answer.status_code == 202:
        time.sleep(0.05)
        answer = client.get(answer.url)
    return answer


def post(client, name, data, **more):
    return finished(client, client.post(f"/do/{name}", data=data, **more))


def previewed(client, door, name, fields):
    """The request that confirms it: the same however often it is sent."""
    if door == "page":
        answer = post(client, name, fields)
        assert answer.status_code == 200, answer.text
        kept = {key: value for key, value in hidden_in(answer).items() if key.startswith(("seen_", "job"))}
        return {"url": path_of(door, name), "data": fields | kept | {"step": "confirm"}}
    answer = client.post(path_of(door, name), json=fields | {"dry_run": True})
    assert answer.status_code == 200, answer.text
    headers = {"Idempotency-Key": "one"}
    return {"url": path_of(door, name), "json": fields | answer.json()["seen"], "headers": headers}


def send(client, request):
    return finished(client, client.post(**request))
