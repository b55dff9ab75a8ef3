"""Ann proposes, and Bo approves."""

SHIFT = "id,effective,district,zone,from_lse,to_lse,load_mw\n"
SETTING = "name,month,value\n"


def turn_on(desk, month="2021-05"):
    return desk.record(setting=f"{SETTING}approval,{month},two_person")


def propose(desk, line, *more):
    (row,) = desk.rows(line, *more, "--actor", "ann")
    assert row["state"] == "waiting"
    return row["id"]


def correcting(desk, **tables):
    return propose(desk, "import --correct --reason test", desk.files(**tables))


def approved(desk, line, *more):
    return desk.run(f"approve {propose(desk, line, *more)} --actor bo")


def effect(desk, number):
    return {(r["month"], r["participant"], r["basis"]): r["change"] for r in desk.rows(f"proposals {number}")}
