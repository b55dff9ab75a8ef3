"""A participant's token, against every route that the application has."""

import re
import shutil
from itertools import product
from urllib.parse import urlencode

import pytest
from fastapi.routing import APIRoute

from commands.actions.tokens import create_token
from commands.operations.catalog import every_operation
from commands.web.app import create_app
from commands.web.auth.access import Access, Viewer
from commands.writers.report import Field, Report
from ledger.catalog import all_kinds
from ledger.store.store import Store
from tests.commands.web import world
from tests.commands.web.every_write import CALCULATIONS, DOORS, QUESTIONS, REQUESTS, path_of, previewed, send
from tests.commands.web.visits import everything_in, routes_of, rows_in, token_for, visitor, words_in, writer

# Values to try for each parameter; the first is the usual one. See `samples_of` for any other.
SAMPLES = {
    "month": ["2021-06", "2021-07", "2023-03", "2021-05..2021-07"],
    "months": ["2021-06", "2021-summer"],
    "kind": ["certification"],
    "key": [["C-IN", "2021-06"], ["C-OUT", "2021-06"], ["ZEBRA-C", "2021-07"]],
    "id": ["D-1", "ZEBRA-D", "ZEBRA-"],
    "participant": ["CITY", "FLEX", "zebra-lse", "ZEBRA-GE"],
    "as_of": ["11", "2"],
    "version": ["2", "9"],
    "from": ["v1", "1"],
    "to": ["v2"],
    "charge": ["rebate"],
    "location": ["NYC"],
    "ref": ["METRO"],
    "q": ["zebra", "7731"],
    "format": ["csv", "xlsx", "parquet"],
    "partial": ["true"],
    "issued": ["true"],
    "limit": ["1"],
    "offset": ["1"],
    "through": ["2021-10-01"],
    "year": ["2021"],
    "full": ["1"],
    "batch": ["6"],
    "file": ["zebra.csv"],
    "next": ["/log"],
    "after": ["1"],
    "number": ["1", "2", "5", "6", "99"],
    "dated": ["2021-11"],
    "user": ["lse"],
    "job": ["0" * 64],
}
KEYS = {
    "participant": ["zebra-gen"],
    "setting": ["own", "2023-05"],
    "scr_sale": ["2021-summer", "SCR-1"],
    "scr_enrollment": ["2021-summer", "SCR-1", "2021-08"],
}
SECRETS = ("zebra", "7731", "553190", "673190")  # the last two: the others' payments, and the pool
NOT_THE_AUDITORS = {
    "/api/v1/bridge/{month}": 409,  # no two months in a row can be settled: see test_bridge.py
    "/api/v1/customers/{months}": 404,  # a whole market has none
    "/do/dispute/raise": 403,
    "/work/{job}": 410,
    "/work/{job}/download": 410,
    "/api/v1/recipes/{batch}": 404,
    "/api/v1/curve-updates/{year}": 409,
    "/api/v1/exchanges/{month}": 409,
    "/api/v1/lcrs/{year}": 409,
}
ROUTES = [
    r
    for r in routes_of(create_app(Store("unopened.db"), write=True))
    if isinstance(r, APIRoute) and "GET" in r.methods
]


def parameters_of(dependant):
    yield from dependant.query_params
    for inner in dependant.dependencies:
        yield from parameters_of(inner)


def samples_of(name):
    """Give the values above, or else some that suit the parameter as it is declared."""
    if name in SAMPLES:
        return SAMPLES[name]
    declared = (each for operation in every_operation().values() for each in operation.parameters.values())
    parameter = next(each for each in declared if each.field == name)
    if parameter.about.example:
        return [parameter.about.example]
    return parameter.choices or {"switch": ["true"], "date": ["2021-05-26"]}.get(parameter.shape, ["1"])


def addresses_of(route):
    """The usual request, and then each parameter changed in turn."""
    in_path, fields = re.findall(r"{(\w+)}", route.path), list(parameters_of(route.dependant))
    needed = [f.alias for f in fields if f.field_info.is_required() or f.alias == "as_of"]
    usual = {name: samples_of(name)[0] for name in [*in_path, *needed]}
    tries = [usual]
    for name in dict.fromkeys([*in_path, *(f.alias for f in fields)]):
        tries += ({**usual, name: value} for value in samples_of(name))
    for flag in sorted({"partial", "issued"}.intersection(f.alias for f in fields)):
        tries.append({**usual, in_path[0]: "2021-05..2021-07", flag: "true"})
    if "key" in usual:
        tries += ({**usual, "kind": kind, "key": key} for kind, key in KEYS.items())
    elif "kind" in usual:
        tries += ({**usual, "kind": kind} for kind in all_kinds())
    for given in tries:
        query = {name: value for name, value in given.items() if name not in in_path}
        yield f"{route.path.format(**given)}?{urlencode(query, doseq=True)}"


def without_hashes(answer):
    """They differ with every byte. So does the clock, by which a POST is recorded."""
    return re.sub("[0-9a-f]{64}|(?<=recorded )[-0-9 :]+", "", everything_in(answer))


def seen(client, address):
    return without_hashes(client.get(address))


def secrets_in(text, address):
    """Besides what the request itself said."""
    plain = text.lower().replace(",", "")
    return [secret for secret in SECRETS if secret in plain and secret not in address.lower()]


@pytest.fixture(scope="module")
def clients(tmp_path_factory):
    zebra, okapi = (world.build(tmp_path_factory.mktemp("w"), m) for m in (world.ZEBRA, world.OKAPI))
    with (
        visitor(zebra.ledger, token_for(zebra, role="approver"), write=True) as auditor,
        # The same application, so that it holds the auditor's results in its cache.
        visitor(None, token_for(zebra, *world.OWN), app=auditor.app) as city,
        visitor(okapi.ledger, token_for(okapi, *world.OWN), write=True) as twin,
    ):
        yield auditor, city, twin


@pytest.fixture
def city(clients):
    return clients[1]


@pytest.mark.parametrize("route", ROUTES, ids=lambda route: route.path)
def test_no_answer_depends_on_anything_secret(clients, route):
    auditor, city, twin = clients
    addresses = list(dict.fromkeys(addresses_of(route)))
    assert auditor.get(addresses[0]).status_code == NOT_THE_AUDITORS.get(route.path, 200)
    for address in addresses:
        answer = seen(city, address)
        assert not answer.startswith("500"), address
        assert secrets_in(answer, address) == [], address
        assert answer == seen(twin, address), address


@pytest.mark.parametrize(
    ("address", "secrets"),
    [
        ("/statements/2021-06", ["zebra", "7731"]),
        ("/statements/2021-07", ["zebra", "7731"]),
        ("/api/v1/explanations/2021-06?participant=CITY", SECRETS),
        ("/api/v1/diffs/2021-06?from=v1&format=xlsx", ["zebra", "7731"]),
        ("/history/certification?key=C-IN&key=2021-06", ["zebra", "7731"]),
        ("/rebates/2021-06", ["zebra", "553190", "673190"]),
        ("/auctions/2021-06", ["zebra"]),
        ("/dispute?id=D-1", ["zebra", "7731"]),
        ("/facts/setting", ["zebra"]),
        ("/log", ["zebra"]),
        ("/api/v1/numbered-invoices/papers", ["zebra", "7731"]),
        ("/api/v1/numbered-invoices/5/pdf", ["zebra"]),
        ("/api/v1/evidence/2021-06?participant=ZEBRA-GEN", ["zebra", "7731"]),
        ("/proposal?number=1", ["zebra", "7731"]),
        ("/months/2021-07", ["zebra"]),
    ],
)
def test_the_secrets_are_there_to_be_found(clients, address, secrets):
    assert set(secrets) <= set(secrets_in(seen(clients[0], address), ""))


def test_every_route_turns_a_stranger_away(clients):
    stranger = visitor(None, app=clients[0].app)
    for route, method in product(routes_of(stranger.app), ("GET", "POST")):
        path = re.sub(r"{\w+}", "2021-06", route.path)
        answer = stranger.request(method, path, follow_redirects=False)
        if path.startswith(("/api", "/openapi")):
            assert (answer.status_code, answer.headers["www-authenticate"]) == (401, "Bearer")
        elif path != "/sign-in":
            assert (answer.status_code, answer.headers["location"][:8]) == (303, "/sign-in")


def test_it_gets_its_own_lines_in_full(clients, city):
    every = rows_in(clients[0].get("/api/v1/statements/2021-06"))
    own = [row for row in every if row["participant"] in world.OWN]
    assert {row["charge"] for row in own} >= {"spot_purchase", "rebate", "load_shift", "scr_deficiency"}
    assert rows_in(city.get("/api/v1/statements/2021-06")) == own


def test_a_counterparty_is_named_but_not_opened(city):
    assert "METRO" in city.get("/statements/2021-06").text
    assert city.get("/api/v1/statements/2021-06?participant=METRO").status_code == 404
    assert [row["lse"] for row in rows_in(city.get("/api/v1/facts/lse_load"))] == ["CITY"]
    assert "load of METRO" not in city.get("/api/v1/explanations/2021-06?participant=CITY").text


def test_its_explanations_reach_its_own_facts_and_the_published(city):
    words = words_in(city.get("/explanations/2021-06?participant=CITY&full=1"))
    assert "lse_load 2021-05 CITY CONED J load_mw 300" in words
    assert "auction_result 2021-06 spot NYC price 20" in words
    assert "NYC load the sum of these (some parts withheld)" in words
    assert "1 - rated UCAP withheld / rated ICAP withheld" in words
    assert "scr_verification 2021-summer SCR-1" in words_in(
        city.get("/explanations/2021-06?participant=FLEX")
    )


def test_an_scrs_facts_belong_to_the_rip_of_the_time(city):
    assert [(r["month"], r["scr"]) for r in rows_in(city.get("/api/v1/facts/scr_sale"))] == [
        ("2021-06", "SCR-1")
    ]


@pytest.mark.parametrize(
    ("key", "versions"),
    [("C-IN", [(3, "recorded", "7")]), ("C-OUT", [(1, "recorded", "5"), (3, "voided", "5")])],
)
def test_a_fact_that_changes_hands_shows_only_the_versions_that_name_it(city, key, versions):
    rows = rows_in(city.get(f"/api/v1/history/certification?key={key}&key=2021-06"))
    assert [(row["batch"], row["change"], row["ucap_mw"]) for row in rows] == versions


def test_a_month_is_stale_only_for_those_whose_lines_would_change(clients, city):
    lse = visitor(None, create_token(city.app.state.report_cache.store, "lse", ["ZEBRA-LSE"]), app=city.app)
    june = [
        row
        for client in (clients[0], lse, city)
        for row in rows_in(client.get("/api/v1/months"))
        if row["version"]
    ]
    assert [(row["state"], row["to_charge"]) for row in june] == [
        *[("stale", "7813.79")] * 2,  # $7,731, and 84 and then 36 days of interest at 3.25%
        ("closed", None),
    ]


def test_it_sees_the_dispute_that_it_raised_and_its_own_part_of_the_effect(city):
    assert [(r["id"], r["reason"]) for r in rows_in(city.get("/api/v1/disputes"))] == [("D-1", None)]
    assert {row["participant"] for row in rows_in(city.get("/api/v1/disputes/effect?id=D-1"))} == {"CITY"}


def test_a_column_that_no_rule_allows_is_withheld():
    fields = [Field("participant"), Field("amount"), Field("new_column")]
    report = Report(
        "T", fields, [("CITY", "1", "x"), ("GEN", "2", "y")], notes=["z"], warnings=["z"], document="z"
    )
    shown = Access(Viewer("city", frozenset({"CITY"})), dict).own_rows(report)
    assert (shown.rows, shown.notes, shown.warnings, shown.document) == ([("CITY", "1", None)], (), (), None)


def test_anothers_faulty_fact_does_not_make_a_month_stale(june):
    june.run("close 2021-06 --date 2021-07-08")
    # GEN sells in a strip auction that has no price.
    june.record(award="month,auction,participant,side,location,ucap_mw\n2021-06,strip,GEN,sell,NYC,5")
    states = {
        who: [
            (row["state"], bool(row["missing"]))
            for row in rows_in(visitor(june.ledger, token_for(june, who)).get("/api/v1/months"))
            if row["version"]
        ]
        for who in ("GEN", "CITY")
    }
    assert states == {"GEN": [("stale", True)], "CITY": [("closed", False)]}


def test_nothing_that_it_posts_tells_it_a_secret(clients, tmp_path):
    def answers(client, folder):
        folder.mkdir()
        ledger = shutil.copy(client.app.state.report_cache.store.location, folder)
        client = writer(ledger, client.headers["authorization"].split()[1])
        raising = {"participant": "CITY", "month": "2021-06", "reason": "Too dear"}
        tries = [
            {"participant": "ZEBRA-LSE"},
            {"participant": "zebra-ls"},
            {"id": "ZEBRA-D"},
            {"month": "2021-07"},
        ]
        sent = [
            *(REQUESTS | CALCULATIONS | QUESTIONS).items(),
            *(("dispute/raise", raising | more) for more in tries),
        ]
        for (name, fields), door in product(sent, DOORS):
            yield str(fields), send(client, {"url": path_of(door, name), "data": fields})
        for door in DOORS:
            yield "", send(client, previewed(client, door, "dispute/raise", raising))

    for (sent, ours), (_, twins) in zip(
        list(answers(clients[1], tmp_path / "a")), answers(clients[2], tmp_path / "b"), strict=True
    ):
        assert secrets_in(plain := without_hashes(ours), sent) == []
        assert plain == without_hashes(twins)
    assert ours.json()["waits"] and ours.json()["proposal"] is None
