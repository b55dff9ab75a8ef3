"""A pack is compared with the explanation that the same participant's token gets."""

import io
import json
import re
import zipfile
from functools import partial

import pytest

from commands.reports.audit.evidence.packing import Scope, evidence_of
from commands.reports.common.visibility import Visibility, enrolled_months
from commands.reports.explain.tree import Trees, figure_text
from commands.reports.explain.workings.building import workings_of
from ledger.exact import Q
from ledger.store.store import Store
from projections.lines import LineKey, line
from projections.settlement import Settlement
from projections.trace import CONFIDENTIAL, passed_on, rule
from tests.commands.reports.audit.packs import failures, files_of, make
from tests.desk import SCENARIO_NAMES, expected_lines


def all_text(path):
    files = files_of(path)
    with zipfile.ZipFile(io.BytesIO(files.pop("workings.xlsx"))) as book:
        return b" ".join([*files.values(), *map(book.read, book.namelist())]).decode()


def test_others_facts_and_what_people_typed_stay_out_unless_asked_for(june):
    folder = june.files(
        lse_load="month,lse,district,zone,load_mw\n2021-05,METRO,CENHUD,G,61.234\n2021-05,ISLAND,CENHUD,G,38.766"
        "\n2021-05,CITY,CONED,J,300"
    )
    (folder / "shortfall.csv").write_text(
        "id,supplier,location,first_month,mw,found\nHUSH,GEN,NYC,2021-06,1,2021-05-01"
    )
    june.run("void lse_load 2021-05 CITY CONED J --reason again")
    june.run("import --correct --reason whisper --actor informer", folder.rename(june.folder / "merger"))
    june.steps("worked-june", 2).run("close 2021-06")
    own, named, whole = (
        all_text(make(june, "2021-06 CITY", *more)) for more in ([], ["--origins"], ["--whole"])
    )
    for secret in ("61.234", "38.766", "ISLAND", "UPSTATE", "CENHUD", "PEAKER", "merger"):
        assert secret in whole
        assert secret not in own
        assert (secret in named) == (secret == "merger")
    assert not re.search("whisper|informer|HUSH", own)
    assert not re.search(r'"row": \d', own)


def nodes_under(node):
    yield node
    for part in node.get("parts", ()):
        yield from nodes_under(part)


@pytest.mark.parametrize("scenario", SCENARIO_NAMES)
def test_workings_hold_only_what_the_tree_shows_and_give_every_amount(desk, scenario):
    (batch, month), expected = max(expected_lines(scenario).items(), key=lambda pair: len(pair[1]))
    found = {}
    with Store(desk.steps(scenario).ledger) as store:
        snapshot = store.snapshot(batch)
        lines = Settlement(snapshot, month).lines()
        for who in {found.key.participant for found in lines}:
            hides = Visibility(frozenset([who]), partial(enrolled_months, snapshot, [who])).hides
            own = [found for found in lines if found.key.participant == who]
            trees, workings = Trees(fold=False, hides=hides), workings_of(own, hides)
            nodes = [node for found in own for node in nodes_under(trees.node(found.why))]
            assert {fact.name for fact in workings.facts} == {
                node["fact"] for node in nodes if "fact" in node
            }
            shown = {(node["label"], node["value"]) for node in nodes if "label" in node}
            labels, amounts = {label for label, _ in shown}, {row.step for row in workings.lines}
            steps = [
                s for s in workings.steps if s.id not in amounts and not s.label.startswith("sum within")
            ]
            assert {step.label for step in steps} <= labels
            figures = re.findall(r"-?[0-9][0-9.]*", json.dumps(nodes).replace(",", ""))
            visible = set(map(Q, (text.rstrip(".") for text in figures if text.count(".") < 2)))
            for given in workings.inputs:
                if given.origin != "fact":
                    assert given.origin == "given" or "/" not in given.value
                    assert {
                        Q(figure_text(Q(given.value), unit, commas=False)) for unit in ("", "MW")
                    } & visible
            values = workings.worked()
            found |= {
                " ".join(filter(None, o.key)): values[w.step]
                for o, w in zip(own, workings.lines, strict=True)
            }
    assert found == {key: Q(amount) for key, amount in expected.items()}


@pytest.mark.parametrize(
    ("price", "given"),
    [("1", "0.333333"), ("100000", "0.3333333"), ("0.015", "1/3")],
)
def test_a_figure_made_from_withheld_ones_has_no_more_digits_than_its_cent_needs(price, given):
    secret = passed_on("", "MW", "as reported")("secret", CONFIDENTIAL, figure=3)
    mw = rule("", "MW", "1 / {secret}")("own", ("CITY",), secret=secret)
    charged = line(LineKey("CITY", "spot_purchase", "", ""), "{mw} x {price}", mw=mw, price=Q(price))
    workings = workings_of([charged], Visibility(frozenset(["CITY"]), dict).hides)
    assert workings.inputs[0].value == given
    assert "secret" not in repr(workings)


def test_verify_says_how_much_is_taken_on_trust(rebated):
    path = make(rebated, "2021-06 CITY --charge rebate")
    assert not failures(rebated, path)
    # The rebate itself, and the load of NYC.
    assert "2 figures made from withheld ones" in rebated.run("verify", path).out
    with Store(rebated.ledger) as store:
        whole = evidence_of(store.snapshot(), "2021-06", "CITY", Scope(charge="rebate", whole=True))
    assert all(given.origin != "withheld" for given in whole.workings.inputs)
