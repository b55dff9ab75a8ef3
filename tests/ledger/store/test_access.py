"""Passwords stay out of messages, and the manual's roles can do what it says and no more."""

import re
import traceback
from urllib.parse import quote

import pytest

from commands.actions.facts import import_files
from commands.actions.pipeline.confirming import confirm
from commands.readers.options import ReadOptions
from icap_ledger import Ledger, StoreError
from ledger.store.batches import Stamp
from ledger.store.store import Store
from tests.desk import JUNE, ROOT, Desk
from tests.ledger.store.ledgers import MANUAL, PostgresDesk, sentence

MANUAL_SQL = re.findall(r"```sql\n(.*?)```", MANUAL, re.DOTALL)
MALFORMED, NEITHER = "URL is malformed", "is neither"
WRONG = 'password authentication failed for user "admin"'
# Each password is made of `left` and `right`. {at} is the test server's host and port.
LOCATIONS = [
    ("postgresql://admin:left-right@{at}/postgres", WRONG),
    ("POSTGRES://admin:left:right@{at}/postgres", WRONG),
    ("postgresql+psycopg://admin:left%40%2Fright@{at}/postgres", WRONG),
    ("postgresql://admin:left#right@{at}/postgres", WRONG),
    ("postgresql://admin@{at}/postgres?password=left%26right", WRONG),
    ("postgresql:///postgres?host={host}&port={port}&user=admin&password=left&sslpassword=right", WRONG),
    ("postgresql://admin:left-right@{at}/postgres?sslmode=often", "invalid sslmode"),
    ("postgresql://admin:left-right@{at}/postgres?connect_timeout=soon", "connect_timeout"),
    ("postgresql://admin:left@right@{at}/postgres", MALFORMED),
    ("postgresql://admin:left/right@{at}/postgres", MALFORMED),
    ("postgresql://admin:5432/left-right@{at}/postgres", MALFORMED),
    ("postgresql://admin:left?right@{at}/postgres", MALFORMED),
    ("postgresql://admin:left%right@{at}/postgres", MALFORMED),
    ("postgresql://admin:left%FFright@{at}/postgres", MALFORMED),
    ("postgresql://admin:left\udcffright@{at}/postgres", MALFORMED),
    ("postgresql://admin%3Aleft-right@{at}/postgres", MALFORMED),
    ("postgresql://{host}:left-right/postgres", MALFORMED),
    ("postgresql://admin:left-right@[{at}/postgres", MALFORMED),
    ("postgresql://{at}?password=left@right", MALFORMED),
    ("postgresql://admin@{at}/postgres?password=left&right", MALFORMED),
    ("postgresql://admin@{at}/postgres&password=left-right", MALFORMED),
    ("postgresql://admin@{at}/postgres?sslmode=disable?password=left-right", MALFORMED),
    ("postgresql://admin@{at}/postgres?pwd=left-right", MALFORMED),
    ("postgresql:/admin:left-right@{at}/postgres", NEITHER),
    ("postgresql//admin:left-right@{at}/postgres", NEITHER),
    (" postgresql://admin:left-right@{at}/postgres", NEITHER),
    ("admin:left-right@{at}/postgres", NEITHER),
    ("mysql://admin:left-right@{at}/postgres", NEITHER),
    ("host={host} port={port} user=admin password=left-right", NEITHER),
    ("port={port} host={host} password = 'left://right'", NEITHER),
    ("Server={host};Port={port};Pwd=left-right", NEITHER),
]


@pytest.mark.parametrize(("location", "cause"), LOCATIONS, ids=range(len(LOCATIONS)))
def test_no_message_shows_a_password(server, tmp_path, monkeypatch, location, cause):
    monkeypatch.chdir(tmp_path)
    location = location.format(at=f"127.0.0.1:{server.port}", host="127.0.0.1", port=server.port)
    said = sentence(Desk(tmp_path, location).call("import", JUNE / "step-1"))
    assert cause in said
    with pytest.raises(StoreError) as raised, Ledger(location) as ledger:
        ledger.view()
    assert not re.search("left|right", said + "".join(traceback.format_exception(raised.value, limit=0)))
    assert list(tmp_path.iterdir()) == []


def test_a_right_password_works_however_it_is_given_and_is_never_shown(postgres, monkeypatch):
    password, server = "left@/?%& :é#right", postgres.server
    postgres.sql(f"CREATE ROLE awkward LOGIN SUPERUSER PASSWORD '{password}'")
    bare = f"postgresql://awkward@127.0.0.1:{server.port}/{postgres.database}"
    for url in (server.url(postgres.database, "awkward", password), f"{bare}?password={quote(password)}"):
        desk = Desk(postgres.folder, url)
        assert desk.batches() == 1
        missing = Desk(postgres.folder, url.replace(postgres.database, "ledger_0")).call("log")
        name = bare.replace(postgres.database, "ledger_0")
        assert sentence(missing) == f'cannot connect to {name}: database "ledger_0" does not exist'
    monkeypatch.setenv("PGPASSWORD", password)
    assert Desk(postgres.folder, bare).batches() == 1
    assert server.password.encode() not in postgres.export()


@pytest.fixture(scope="module")
def team(server, tmp_path_factory):
    """A desk for each role, set up by the manual's own SQL."""
    database_sql, roles_sql, _ = MANUAL_SQL
    desks = {}
    for role, password in re.findall(r"ROLE (icap_\w+) LOGIN PASSWORD '(.*?)'", MANUAL):
        desks[role.removeprefix("icap_")] = PostgresDesk(
            tmp_path_factory.mktemp(role), server, "icap", role, password
        )
    with server.connect() as connection:
        for statement in database_sql.splitlines():
            connection.execute(statement)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ICAP_LEDGER_CACHE", str(tmp_path_factory.mktemp("cache")))
        desks["owner"].steps("worked-june", 1)
        with server.connect("icap") as connection:
            connection.execute(roles_sql)
        writer = desks["writer"]
        writer.run("close 2021-06 --date 2021-07-08")
        writer.steps("worked-june", 2).run("resettle --all")
        writer.run("dispute open D-1 --reason test", JUNE / "step-3")
        writer.run("dispute resolve D-1 --upheld")
        writer.run("dispute open D-2 --reason test --void 'load_shift LS-1'")
        writer.run("void procurement PR-1 --reason test")
    yield desks
    with server.connect() as connection:
        connection.execute("DROP DATABASE icap WITH (FORCE)")
        connection.execute("DROP ROLE icap_owner, icap_reader, icap_writer")


def test_the_reader_gets_every_report_that_the_owner_does(team):
    invoice = team["owner"].folder / "invoice.csv"
    team["owner"].run("statement 2021-06 --output", invoice)
    for command in [
        *((f"{report} 2021-06",) for report in ("requirements", "obligations", "deficiencies", "rebates")),
        ("statement 2021-06 --version 2",),
        ("statement 2021-06 --with", JUNE / "step-1"),
        ("reconcile 2021-06", invoice),
        ("explain 2021-06 CITY",),
        ("diff 2021-06 --from v1 --to v2",),
        ("invoice 2021-07 CITY",),
        ("facts load_shift",),
        ("history load_shift LS-1",),
        ("dispute show D-2",),
        *((line,) for line in ("journal", "log", "status", "dispute list", "audit", "export -")),
        ("resettle --all --dry-run",),
    ]:
        assert team["reader"].run(*command).out == team["owner"].run(*command).out != ""


def test_the_reader_is_told_that_it_cannot_write(team):
    reader = team["reader"]
    for command in [
        ("import --correct --reason test", JUNE / "step-1"),
        ("void load_shift LS-1 --reason test",),
        ("resettle --all",),
        ("dispute resolve D-2 --denied",),
    ]:
        reader.says(
            reader.call(*command), "this role lacks the rights for that on LEDGER; nothing was recorded"
        )
    assert reader.batches() == 8


@pytest.mark.parametrize("role", ["reader", "writer"])
def test_neither_role_can_change_what_is_recorded(team, role):
    for statement in [
        "UPDATE icap_events SET topic = 'x'",
        "DELETE FROM icap_events",
        "TRUNCATE icap_events",
        "DROP TABLE icap_events",
        "ALTER TABLE icap_events DISABLE TRIGGER icap_append_only",
        "DROP FUNCTION icap_refuse CASCADE",
        "UPDATE icap_format SET version = 2",
    ]:
        with pytest.raises(team[role].error, match=r"permission denied|must be owner"):
            team[role].sql(statement)


def test_the_writer_makes_and_revokes_tokens_once_the_owner_has_made_the_first(team):
    owner, writer, reader = team["owner"], team["writer"], team["reader"]
    lacking = "this role lacks the rights for tokens on LEDGER: the tables' owner makes the first"
    writer.says(writer.call("token create first --whole-ledger"), lacking)
    owner.run("token create first --whole-ledger")
    writer.says(writer.call("token revoke first"), lacking)
    owner.sql(MANUAL_SQL[-1])
    writer.run("token create second --participant CITY")
    writer.run("token revoke first")
    reader.says(reader.call("token revoke second"), lacking)
    assert [(row["name"], bool(row["revoked"])) for row in reader.rows("token list")] == [
        ("first", True),
        ("second", False),
    ]


@pytest.fixture
def roles(team, new_desk):
    """The manual's roles, on a ledger in format 1."""
    owner = new_desk("postgres")
    owner.run("restore", ROOT / "tests" / "formats" / "format-1.jsonl")
    grants = [line for line in MANUAL_SQL[1].splitlines() if line.startswith("GRANT")]
    owner.sql("".join([*grants, "GRANT USAGE ON SCHEMA public TO PUBLIC"]))
    others = (
        PostgresDesk(team[role].folder, owner.server, owner.database, *team[role].login)
        for role in ("writer", "reader")
    )
    return owner, *others


def test_a_writer_remembers_a_key_that_changed_nothing_once_the_manuals_table_is_there(roles):
    owner, writer, _ = roles

    def import_again(key):
        with Store(writer.ledger) as store:
            return confirm(lambda stamp: import_files(store, [files], stamp, ReadOptions()), Stamp(), key=key)

    _, files = newcomer(owner, "NEW")
    owner.run("import", files)
    assert "this idempotency key is not remembered" in import_again("early").warnings[-1]
    owner.run("token create first --whole-ledger")
    owner.sql(MANUAL_SQL[-1])
    first = import_again("k")
    assert (first.batch, first.warnings) == (None, [])
    owner.run("void participant NEW --reason test")
    again = import_again("k")
    assert (again.batch, again.rows, again.notes) == (None, first.rows, first.notes)
    owner.sql("REVOKE ALL ON icap_receipts FROM icap_writer")
    assert import_again("other").batch == owner.batches()


def newcomer(desk, name):
    return "import", desk.files(participant=f"participant\n{name}")


def test_only_the_owner_moves_the_format_and_the_writer_then_goes_on(roles):
    owner, writer, _ = roles
    before, upgrade = owner.export(), ("import", owner.files(setting="name,month,value\nrules,2090-01,2"))
    writer.says(writer.call(*upgrade), "this batch moves LEDGER to format 2, which shuts older programs out")
    assert owner.export() == before
    owner.run(*upgrade)
    writer.run("import", owner.files(setting="name,month,value\nrules,2091-01,2"))
    assert owner.sql("SELECT version FROM icap_format") == [(2,)]


def test_a_readers_attempt_to_write_holds_up_no_writer(roles, spawn, monkeypatch):
    owner, writer, reader = roles
    monkeypatch.setenv("ICAP_LEDGER_TIMEOUT", "1")
    trying = spawn(reader, newcomer(owner, "ONE"), hold="inserting").reach("inserting")
    assert owner.sql("SELECT 1 FROM pg_locks WHERE locktype = 'advisory'") == []
    writer.run(*newcomer(owner, "TWO"))
    assert trying.release().result().status == 1


def test_a_reader_that_holds_the_lock_holds_up_no_writer_and_no_batch_is_lost(roles, spawn, monkeypatch):
    owner, writer, reader = roles
    monkeypatch.setenv("ICAP_LEDGER_TIMEOUT", "1")
    before = owner.batches()
    with owner.server.connect(owner.database, *reader.login) as connection:
        connection.execute("SELECT pg_advisory_lock(%s)", [int.from_bytes(b"icapledg")])
        slower = spawn(writer, newcomer(owner, "ONE"), hold="inserting").reach("inserting")
        writer.run(*newcomer(owner, "TWO"))
        writer.says(slower.release().result(), f"another writer recorded batch {before + 1} first; nothing")
        writer.run(*newcomer(owner, "ONE"))
    assert owner.batches() == before + 2
    owner.run("audit")
