import pytest

from ledger import forms
from ledger.catalog import all_kinds
from ledger.exact import Q
from ledger.kinds import Fact, column, fact

LOADS = "month,lse,district,zone,load_mw\n2021-05,CITY,CONED,J,300\n"
REQUIREMENT = "period,area,requirement_pct,{}\n2021-summer,NYC,80,{}\n"
STATEMENT = "month,participant,charge,location,ref,mw,price,amount\n2021-06,CITY,fee,NYC,,1,2,2000\n"


@fact("bill", "")
class Bill(Fact):
    """Lines to compare, which are never recorded."""

    charge: str = column(forms.ID, "fee")
    amount: Q = column(forms.AMOUNT, "1")


@fact("bid", "")
class Bid(Fact):
    """A kind with the same columns as another."""

    charge: str = column(forms.ID, "fee")
    amount: Q = column(forms.AMOUNT, "1")


@pytest.mark.parametrize("kind", all_kinds().values(), ids=all_kinds())
def test_every_kind_is_known_by_its_header_and_reads_its_example(load, kind):
    content = "\n".join("\t".join(line) for line in (kind.names, [c.example for c in kind.columns]))
    outcome = load("export.tsv", content)
    assert (outcome.kinds, len(outcome.facts), outcome.warnings) == ([kind.name], 1, [])


@pytest.mark.parametrize(
    "name", ["lse_load_june.csv", "LSE Loads (2).csv", "2021-05 LseLoad.txt", "coned lse-load.csv"]
)
def test_a_name_shows_the_kind(load, name):
    assert "lse_load needs a column district" in load(name, "month,lse,load_mw,zone,x,y,z\n").problem


def test_a_name_and_a_header_that_disagree_are_refused(load):
    assert load("payments.csv", LOADS).problem == (
        "payments.csv: is named for payment, but has the columns of lse_load; say which with --kind"
    )
    assert load("payments.csv", LOADS, kind="lse_load").kinds == ["lse_load"]


def test_a_kind_that_a_name_only_mentions_gives_way_to_the_header(load):
    outcome = load("participant peaks.csv", LOADS)
    assert outcome.kinds == ["lse_load"]
    assert "though its name suggests participant" in outcome.warnings[0]


def test_a_report_is_not_taken_for_participants(load):
    assert "neither its name nor its header shows a kind" in load("june.csv", STATEMENT).problem
    assert "say so with --kind" in load("participant statement.csv", STATEMENT).problem


def test_a_header_that_fits_two_kinds_needs_a_name(load):
    kinds = [Bill.kind, Bid.kind]
    assert (
        "its columns fit bill or bid; say which with --kind"
        in load("a.csv", "charge,amount\n", kinds=kinds).problem
    )
    assert load("bids.csv", "charge,amount\n", kinds=kinds).kinds == ["bid"]


def test_one_given_kind_needs_no_detection_and_no_key(load):
    outcome = load("payment.csv", "Charge,Amount ($)\nfee,$5\nfee,$5\n", kinds=[Bill.kind])
    assert outcome.facts == ["fee,5", "fee,5"]


def test_kw_and_mw_convert_when_the_heading_says_so(load):
    outcome = load("a.csv", LOADS.replace("load_mw", "Load (kW)"))
    assert outcome.facts == ["2021-05,CITY,CONED,J,0.3"]
    assert outcome.warnings == ["a.csv: column 'Load (kW)' is converted to load_mw (MW)"]
    assert load("a.csv", "month,scr,ICAP MW\n2021-06,S,1.5\n").facts == ["2021-06,S,,1500,"]


def test_a_heading_with_no_unit_is_not_guessed(load):
    content = LOADS.replace("load_mw", "Load")
    assert load("a.csv", content).problem.endswith(
        'in kW or MW? To answer, give --map "Load=load_kw" or --map "Load=load_mw"'
    )
    assert load("a.csv", content, renames={"load": "load_kw"}).facts == ["2021-05,CITY,CONED,J,0.3"]


def test_a_percent_heading_over_a_factor(load):
    heading = "Derating Factor (%)"
    assert load("a.csv", REQUIREMENT.format(heading, "8.77")).facts == ["2021-summer,NYC,,,,80,0.0877,,,"]
    assert "write it with a % sign" in load("a.csv", REQUIREMENT.format(heading, "0.0877")).problem


@pytest.mark.parametrize(
    ("heading", "meant"),
    [
        ("derating_factr", "derating_factor"),
        ("Derating", "derating_factor"),
        ("UCAP", "ucap_mw"),
        ("mnoth", "month"),
        ("Locality Exchange", "exchange_mw"),
    ],
)
def test_a_near_miss_of_an_absent_optional_column_is_refused(load, heading, meant):
    content = REQUIREMENT.format(heading, "0.1")
    assert f"column '{heading}' may be {meant}" in load("requirement.csv", content).problem
    dropped = load("requirement.csv", content, renames={heading: ""})
    assert (dropped.facts, dropped.warnings) == (["2021-summer,NYC,,,,80,,,,"], [])


def test_unused_columns_are_named(load):
    outcome = load("a.csv", LOADS.replace("mw\n", "mw,Comment,\n").replace("300", "300,ok,7"))
    assert outcome.warnings == ["a.csv: 2 columns not used by lse_load: 'Comment', G (no heading)"]


def test_two_headings_for_one_column_are_a_question(load):
    content = LOADS.replace("mw\n", "mw,Load MW\n").replace("300", "300,5")
    assert "Which column gives load_mw?" in load("a.csv", content).problem
    assert load("a.csv", content, answers={"load_mw": "Load MW"}).facts == ["2021-05,CITY,CONED,J,5"]


def test_two_headings_for_one_column_of_a_plain_table_are_refused(load):
    content = "quarter,annual_pct,Rate,Interest Rate\n2021Q3,3,4,5\n".replace("annual_pct", "note")
    assert "columns C ('Rate') and D ('Interest Rate') are both annual_pct" in load("a.csv", content).problem
    assert load("a.csv", content, renames={"$C": ""}).facts == ["2021Q3,5"]


PORTAL = "Supplier,Zone,Peak Tag (kW)\nCITY,J,300500\n"
PORTAL_MAP = {"Supplier": "lse", "peak tag (kw)": "load_mw"}


def test_map_and_set_load_a_portals_export(load):
    outcome = load("a.csv", PORTAL, renames=PORTAL_MAP, constants={"month": "May 2021", "District": "ConEd"})
    assert outcome.facts == ["2021-05,CITY,CONED,J,300.5"]


@pytest.mark.parametrize(
    ("options", "problem"),
    [
        ({"kind": "lse_lod"}, "--kind: 'lse_lod': is not a kind of fact; did you mean lse_load?"),
        ({"constants": {"zonne": "J"}}, "--set: 'zonne': is not a column of any kind; did you mean zone?"),
        ({"constants": {"auction": "spot"}}, "--set: 'auction': no kind that was read has this column"),
        ({"constants": {"zone": "K"}}, "a.csv, row 2, column zone: 'J': differs from --set zone=K"),
    ],
)
def test_options_that_miss_are_refused(load, options, problem):
    assert load("a.csv", LOADS, **options).problem.startswith(problem)


def test_a_bad_constant_is_told_once(load):
    outcome = load("a.csv", "scr,icap_kw\nA,1\nB,2\n", kind="scr_sale", constants={"month": "Juin"})
    assert outcome.problem.startswith("--set, column month: 'Juin': expected a month")


def test_energy_cannot_be_mapped_to_power(load):
    outcome = load("a.csv", LOADS.replace("load_mw", "Usage kWh"), renames={"Usage kWh": "load_mw"})
    assert "names a unit that cannot be converted to MW" in outcome.problem
