import pytest

ONE = '{"quarter": "2021Q3", "annual_pct": 3.25}'
TWO = '{"annual_pct": "3.5%", "quarter": "Q4 2021"}'


@pytest.mark.parametrize(
    ("name", "content", "rows"),
    [
        ("a.json", f"[{ONE},\n\n{TWO}]", [1, 2]),
        ("a.jsonl", f"{ONE}\r\n\r\n{TWO}\r\n", [1, 3]),
        ("a.txt", f"\ufeff{ONE}\n{TWO}", [1, 2]),
        ("a.json", f'{{"result": {{"data": [{ONE}, {TWO}]}}}}', [1, 2]),
        ("a.json", '[["quarter", "annual_pct"], ["2021Q3", 3.25], ["2021Q4", 35e-1]]', [2, 3]),
    ],
)
def test_shapes(load, name, content, rows):
    outcome = load(name, content)
    assert (outcome.facts, outcome.warnings) == (["2021Q3,3.25", "2021Q4,3.5"], [])
    assert outcome.reading.sheets[0].rows == rows


def test_an_object_may_hold_a_list_for_each_kind(load):
    outcome = load(
        "a.json", f'{{"interest_rates": [{ONE}], "participants": [{{"participant": 7}}], "award": []}}'
    )
    assert outcome.facts == ["2021Q3,3.25", "7,"]
    assert outcome.reading.sheets[1].file == "a.json[participants]"


@pytest.mark.parametrize("digits", ["123456789012345.12345678901234567891", "0.30000000000000004", "1.234"])
def test_numbers_keep_their_digits(load, digits):
    assert load("a.json", ONE.replace("3.25", digits), decimal="comma").facts == [f"2021Q3,{digits}"]


def test_our_own_json_reads_back_unchanged(load):
    outcome = load("a.json", '[{"participant": "\'=A", "name": null, "batch": 1, "file": "a.csv", "row": 2}]')
    assert (outcome.facts, outcome.warnings) == (["'=A,"], [])
    assert load("a.json", "[]").facts == []


def test_true_is_yes(load):
    record = '{"period":"2021-summer","scr":"S","rip":"R","zone":"J","acl_kw":9,'
    record += '"provisional":true,"ucap_factor":1}'
    assert load("a.jsonl", record).facts == ["2021-summer,S,,R,J,9,yes,,1"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f"[{ONE}, {TWO}", "the file seems cut short"),
        (f"[{ONE},]", "a comma stands after the last item"),
        (f"{ONE}\n{{quarter: 1}}\n", "is not JSON at line 2, column 2"),
        (f"[{ONE}, 7]", "row 2: '7': expected an object"),
        (f"[{ONE.replace('3.25', 'NaN')}]", "row 1, column annual_pct: 'NaN': is not a number"),
        (f"[{ONE.replace('3.25', '[1, 2]')}]", "expected one value, not several"),
        (f'[{ONE[:-1]}, "annual_pct": 4}}]', "this key is given twice in one object"),
        (f'{ONE}\n{{"quarter": "\\ud83d"}}', "half a character"),
    ],
)
def test_refusals_name_the_cause(load, content, cause):
    assert cause in load("interest_rate.json", content).problem
