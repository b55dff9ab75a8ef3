"""The routes and forms that come from a declaration. The companies are invented."""

import re
from pkgutil import resolve_name

import pytest
from jsonschema import Draft202012Validator

from commands.operations.catalog import every_operation
from commands.operations.declaring import Access
from tests.commands.reports.customers.retailer import retailer
from tests.commands.reports.meter.test_zone_sales import rip  # noqa: F401
from tests.commands.reports.test_bridge import two_months  # noqa: F401
from tests.commands.web.every_write import CALCULATIONS, DOORS, post, previewed, send
from tests.commands.web.visits import links_in, rows_in, token_for, visitor, writer
from tests.desk import JUNE
from tests.projections.market.conftest import market  # noqa: F401
from tests.projections.market.lcr.test_lcr import system
from tests.projections.market.test_exchange import exports  # noqa: F401
from tests.projections.market.test_update import review  # noqa: F401

ROUTED = {name: each for name, each in every_operation().items() if each.route}
# The ledger and the argument for those that the story of June does not serve.
ELSEWHERE = {
    "bridge": ("two_months", "2026-07"),
    "customers": ("listed", "2026-06"),
    "exchange": ("exports", "2021-06"),
    "curve_update": ("review", "2022"),
    "lcr": ("study", "2024"),
    "sites": ("rip", "2026-07"),
}
# GEN has sold more than this rating, and the adjustment gives June something to resettle.
OVERSALE = {
    "resource_rating": "period,resource,supplier,zone,icap_mw,ucap_mw\n2021-summer,HARBOR-1,GEN,J,50,45",
    "adjustment": "id,month,participant,amount,reason\nA-1,2021-06,ISLAND,5,Metering error",
}


@pytest.fixture
def listed(desk):
    return retailer(desk)


@pytest.fixture
def study(tmp_path):
    return system(tmp_path)


@pytest.mark.parametrize("name", ROUTED)
def test_a_route_gives_what_its_command_gives_in_the_columns_that_it_describes(name, request, site):
    operation = ROUTED[name]
    fixture, argument = ELSEWHERE.get(name, ("story", "2021-06"))
    desk = request.getfixturevalue(fixture)
    client = site if fixture == "story" else visitor(desk.ledger)
    path, filled = re.subn(r"{\w+}", argument, operation.route.path)
    line = f"{operation.command} {argument if filled else ''}"
    answer = client.get(f"/api/v1{path}")
    assert rows_in(answer) == desk.json(line)
    columns = [field.name for field in resolve_name(operation.route.fields)]
    assert desk.run(f"{line} --format csv").out.splitlines()[0].split(",") == columns
    assert operation.route.access is not Access.OWN_ROWS or "participant" in columns
    route = client.app.openapi()["paths"][f"/api/v1{operation.route.path}"]["get"]
    Draft202012Validator(route["responses"]["200"]["content"]["application/json"]["schema"]).validate(
        answer.json()
    )


def test_a_participant_is_refused_unless_the_route_says_otherwise(june):
    city = visitor(june.ledger, token_for(june, "CITY"))
    for name, operation in ROUTED.items():
        path = operation.route.path.format(month="2021-06", months="2021-06", year="2022")
        is_closed = operation.route.access is Access.WHOLE_LEDGER
        # A whole market has no customers, and June has no month before it.
        if_open = {"customers": 404, "bridge": 409}.get(name, 200)
        assert city.get(f"/api/v1{path}").status_code == (403 if is_closed else if_open), name


@pytest.mark.parametrize("name", CALCULATIONS)
@pytest.mark.parametrize("door", DOORS)
def test_a_calculation_is_recorded_once(name, door, request):
    desk = request.getfixturevalue(ELSEWHERE[name.replace("/", "_")][0])
    client = writer(desk.ledger)
    client.headers["Page-Proof"] = client.get("/api/v1/proof").json()["proof"]
    before = desk.batches()
    confirmation = previewed(client, door, name, CALCULATIONS[name] | {"correct": "yes", "reason": "New"})
    assert desk.batches() == before
    assert [send(client, confirmation).status_code for _ in range(2)] == [200, 200]
    assert [row["action"] for row in desk.rows("log")[before:]] == [name.replace("/", " ")]


@pytest.mark.parametrize("door", DOORS)
def test_under_strict_a_dispute_is_upheld_by_accepting_its_errors(june, door):
    june.run("close 2021-06 --date 2021-07-08")
    june.record(setting="name,month,value\nstrict,2021-05,yes")
    june.run("dispute open D-1 --reason Missed", june.files(**OVERSALE))
    client = writer(june.ledger, token_for(june, role="preparer"))
    ruling = {"id": "D-1", "reason": "Agreed", "date": "2021-11-05"}
    for attempt in (ruling, ruling | {"strict": False}):
        assert client.post("/api/v1/dispute/uphold", json=attempt).status_code == 409
    page = post(client, "dispute/uphold", ruling)
    offered = re.findall(r'type="checkbox" name="accept" value="([^"]+)"', page.text)
    assert page.status_code == 409
    assert any(name.startswith("oversale") for name in offered)
    assert send(client, previewed(client, door, "dispute/uphold", ruling | {"accept": offered})).is_success
    assert [row["state"] for row in june.rows("dispute list")] == ["upheld"]
    kept = june.call("check 2021-06 --version 2 --format csv").rows
    assert {row["id"] for row in kept if row["accepted_by"]} == set(offered)


def test_a_dispute_is_upheld_on_amended_facts(june):
    june.run("close 2021-06 --date 2021-07-08")
    june.run("dispute open D-1 --reason 'Began later'")
    client = writer(june.ledger, token_for(june, role="preparer"))
    cells = (JUNE / "step-3" / "load_shift.csv").read_text()
    answer = client.post("/api/v1/dispute/uphold", json={"id": "D-1", "cells": cells})
    assert [row["change"] for row in answer.json()["rows"]] == ["27266.67", "-27266.67"]


def test_no_field_names_a_file_of_the_servers(june):
    client = writer(june.ledger, token_for(june, role="preparer"))
    named = str(JUNE / "step-3" / "load_shift.csv")
    for path, field in [("import", "paths"), ("dispute/uphold", "amended"), ("reconcile", "charges")]:
        refused = client.post(f"/api/v1/{path}", json={field: named})
        assert (refused.status_code, "is not a field here" in refused.json()["detail"]) == (400, True)


def test_an_auction_takes_its_day_for_one_month(site):
    for path in ("auctions/2021-06", "auctions/2021-06/awards"):
        assert "2021-05-20" in site.get(f"/api/v1/{path}?held=2021-05-20").json()["title"]
        assert site.get(f"/api/v1/{path.replace('06', 'summer')}?held=2021-05-20").status_code == 400


@pytest.mark.parametrize(
    ("page", "form"),
    [
        ("/obligations/2021-06", "/do/exchange?month=2021-06"),
        ("/obligations/2021-06", "/do/lcr?year=2021"),
        ("/auctions/2021-06", "/do/curve/update?year=2021"),
        ("/rebates/2021-06", "/do/procure?month=2021-06"),
    ],
)
def test_a_calculations_form_is_linked_only_for_those_who_may_use_it(june, page, form):
    preparer = writer(june.ledger, token_for(june, role="preparer"))
    assert form in links_in(preparer.get(page))
    assert preparer.get(form).status_code == 200
    answer = writer(june.ledger, token_for(june, "CITY")).get(page)
    assert answer.status_code == 200
    assert form not in links_in(answer)
