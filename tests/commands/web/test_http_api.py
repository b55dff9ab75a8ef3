import io

import openpyxl
import pytest
from jsonschema import Draft202012Validator

from commands.web.api import declared, papers
from commands.web.views.facts import RecordsView
from ledger.catalog import all_kinds
from tests.commands.web.visits import rows_in, visitor
from tests.desk import KEY, expected_lines

# An address under /api/v1/, and the command that must give the same.
REPORTS = {
    "statements/2021-06?as_of=3": "statement 2021-06 --as-of 3",
    "statements/2021-06?version=1&participant=city": "statement 2021-06 --version 1 --participant CITY",
    "explanations/2021-06?participant=CITY&version=2": "explain 2021-06 CITY --version 2",
    "diffs/2021-06?from=v1&to=v2": "diff 2021-06 --from v1 --to v2",
    "diffs/2021-06": "diff 2021-06",
    "requirements/2021-06": "requirements 2021-06",
    "obligations/2021-06": "obligations 2021-06",
    "deficiencies/2021-summer": "deficiencies 2021-summer",
    "rebates/2021-06?through=2021-10-01": "rebates 2021-06 --through 2021-10-01",
    "curves/2021-06": "curve show 2021-06",
    "auctions/2021-06": "auction 2021-06",
    "auctions/2021-06/awards": "auction 2021-06 --awards",
    "invoices/2021-11?participant=CITY": "invoice 2021-11 CITY",
    **{
        f"estimates/2021-summer{path}?participant=CITY": f"estimate 2021-summer --participant CITY {option}"
        for path, option in [
            ("", ""),
            *((f"/{t}", f"--show {t}") for t in ("costs", "unhedged", "assumptions")),
        ]
    },
    "disputes": "dispute list",
    "disputes/effect?id=D-1": "dispute show D-1",
    "facts/requirement": "facts requirement",
    "history/load_shift?key=LS-1": "history load_shift LS-1",
    "log": "log",
}
SUMMARIES = [
    "findings/2021-11",
    *("months", "prices", "versions/2021-06", "diffs/2021-06/causes"),
    *(f"{name}?participant=CITY" for name in ("costs", "obligations", "invoices")),
]


def cents(amounts):
    return sum(int(amount.replace(".", "")) for amount in amounts)


@pytest.mark.parametrize(("address", "command"), REPORTS.items())
def test_it_gives_what_the_command_line_gives(site, story, address, command):
    assert rows_in(site.get(f"/api/v1/{address}")) == story.json(command)
    assert rows_in(site.get(f"/api/v1/{address}{'&' if '?' in address else '?'}format=csv")) == story.rows(
        command
    )


@pytest.mark.parametrize(("batch", "step"), [(1, 1), (3, 2)])
def test_a_statement_as_known_at_a_batch_is_the_scenarios(site, batch, step):
    rows = rows_in(site.get(f"/api/v1/statements/2021-06?as_of={batch}"))
    lines = {" ".join(filter(None, (row[k] for k in KEY))): row["amount"] for row in rows}
    assert lines == expected_lines("worked-june")[step, "2021-06"]


def test_summaries_add_up_the_scenarios_lines(site):
    first, second = (expected_lines("worked-june")[step, "2021-06"] for step in (1, 2))
    before, after = (
        cents(a for key, a in lines.items() if key.startswith("CITY")) for lines in (first, second)
    )
    may, june = rows_in(site.get("/api/v1/months"))
    assert (may["state"], may["net"], "auction_result" in may["missing"]) == ("open", None, True)
    assert (june["state"], june["version"], june["to_credit"], june["disputes"]) == (
        "stale",
        2,
        "250.00",
        "D-1",
    )
    assert cents([june["charged"]]) == cents(a for a in second.values() if a[0] != "-")
    assert cents([june["net"]]) == cents(second.values())
    (costs,) = rows_in(site.get("/api/v1/costs?participant=CITY"))
    assert (cents([costs["amount"]]), costs["rebate"]) == (after, second["CITY rebate NYC 2021-10-29"])
    invoices = rows_in(site.get("/api/v1/invoices?participant=CITY"))
    billed = [(row["invoice_month"], cents([row["amount"]])) for row in invoices]
    assert billed == [("2021-07", before), ("2021-11", after - before)]


def test_pages_of_a_list_stay_at_one_batch(june):
    client, rows = visitor(june.ledger), []
    whole = client.get("/api/v1/statements/2021-06").json()
    address = "/api/v1/statements/2021-06?limit=5"
    for step in (2, 3, 3, 3, 3):
        if address:
            body = client.get(address).json()
            rows, address = rows + body["rows"], body["next"]
            june.steps("worked-june", step)
    assert (rows, len(rows), address) == (whole["rows"], whole["total"], None)
    assert client.get("/api/v1/statements/2021-06").json()["rows"] != rows


def test_a_workbook_holds_every_row_as_numbers_and_names_its_batch(site):
    answer = site.get("/api/v1/statements/2021-06?as_of=1&format=xlsx&limit=1")
    assert (
        answer.headers["content-disposition"] == 'attachment; filename="statement-for-2021-06-batch-1.xlsx"'
    )
    amounts = [row[-1] for row in openpyxl.load_workbook(io.BytesIO(answer.content)).active.values][1:]
    assert sorted(amounts) == sorted(map(float, expected_lines("worked-june")[1, "2021-06"].values()))


@pytest.mark.parametrize(
    ("request_line", "status", "detail"),
    [
        ("GET nothing", 404, "there is nothing at this address"),
        ("POST log", 405, "does not take that method"),
        ("GET statements/2021-13", 400, "expected a month, like 2021-06"),
        ("GET statements/2021-06?asof=1", 400, "'asof' is not a parameter here; they are as_of,"),
        ("GET statements/2021-06?limit=0", 400, "limit: "),
        ("GET statements/2021-06?charge=x", 400, "expected one of auction_purchase"),
        ("GET statements/2021-06?as_of=99", 404, "the batches run from 1 to 6"),
        ("GET statements/2021-06?as_of=0001-01-01T00:00", 400, "expected a year from 1990"),
        ("GET statements/2021-06?version=3", 404, "the last is 2"),
        ("GET statements/2021-06?participant=CITI", 404, "did you mean CITY?"),
        ("GET statements/2021-07", 409, "no spot auction_result is recorded for NYC in 2021-07"),
        ("GET diffs/2021-06?as_of=3&to=5", 400, "which is after batch 3"),
        ("GET invoices/2021-07", 400, "participant: "),
        ("GET history/load_shift?key=a&key=b", 400, "the key of load_shift is: id"),
    ],
)
def test_errors_are_problem_details(site, request_line, status, detail):
    method, address = request_line.split()
    answer = site.request(method, f"/api/v1/{address}")
    assert answer.headers["content-type"] == "application/problem+json"
    assert answer.status_code == answer.json()["status"] == status
    assert detail in answer.json()["detail"]


def test_a_fault_tells_the_terminal_and_not_the_visitor(site, monkeypatch, caplog):
    monkeypatch.setattr(RecordsView, "log", lambda _: {}["a secret"])
    answer = site.get("/api/v1/log")
    assert (answer.status_code, "a secret" in answer.text, "a secret" in caplog.text) == (500, False, True)


def test_openapi_describes_what_every_route_really_gives(site):
    # The feed and a recipe are not JSON, and test_papers.py has those that need invoices or proposals.
    elsewhere = {"/api/v1/events", "/api/v1/recipes/{batch}", *(route.path for route in papers.router.routes)}
    document, described = site.get("/openapi.json").json(), set()
    for address in [*REPORTS, *SUMMARIES]:
        path = "/api/v1/" + address.partition("?")[0].replace("2021-summer", "{months}")
        for value, name in (("2021-06", "month"), ("2021-11", "month"), ("load_shift", "kind")):
            path = path.replace(value, f"{{{name}}}")
        path = path.replace("facts/requirement", "facts/{kind}")
        schema = document["paths"][path]["get"]["responses"]["200"]["content"]["application/json"]["schema"]
        validator = Draft202012Validator(schema | {"components": document["components"]})
        body = site.get(f"/api/v1/{address}").json()
        validator.validate(body)
        assert not validator.is_valid(body | {"rows": [dict.fromkeys(body["rows"][0], 1.5)]})
        described.add(path)
    # test_declared.py has the routes that come from a declaration.
    undescribed = {route.path for route in declared.router.routes} - described
    assert described == set(document["paths"]) - elsewhere - undescribed


def test_each_kinds_schema_has_its_columns(site):
    schemas = site.get("/openapi.json").json()["components"]["schemas"]
    assert {name: tuple(schemas[f"fact.{name}"]["properties"]) for name in all_kinds()} == {
        name: kind.names for name, kind in all_kinds().items()
    }
    assert schemas["fact.award"]["properties"]["side"]["enum"] == ["buy", "sell"]
    assert site.get("/docs").status_code == 404
