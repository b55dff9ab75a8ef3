import pytest


def amounts(*values, delimiter=";"):
    lines = [("month", "scr", "icap_kw"), *(("2021-06", f"S{n}", f'"{v}"') for n, v in enumerate(values))]
    return "".join(delimiter.join(line) + "\n" for line in lines)


def days(*values):
    return "id,month,location,paid\n" + "".join(f"R{n},2021-01,NYC,{v}\n" for n, v in enumerate(values))


def column(outcome, index=3):
    return [fact.split(",")[index] for fact in outcome.facts]


@pytest.mark.parametrize("value", ["1,234", "1.234"])
def test_a_semicolon_file_must_show_its_decimal_mark(load, value):
    problem = load("scr_sale.csv", amounts(value, "7")).problem
    assert f"row 2, column icap_kw: '{value}': may be" in problem
    assert problem.endswith("give --decimal point or --decimal comma")


@pytest.mark.parametrize(
    ("content", "decimal", "expected"),
    [
        (amounts("1,234", "1.234"), "comma", ["1.234", "1234"]),
        (amounts("1,234", "1.234"), "point", ["1234", "1.234"]),
        (amounts("1,234", "1.234", "0,5"), None, ["1.234", "1234", "0.5"]),
        (amounts("1,234", "1.234", "0.5"), None, ["1234", "1.234", "0.5"]),
        (amounts("1.234,5", "1\u202f234,5"), None, ["1234.5", "1234.5"]),
        (amounts("17,263", "2,5", delimiter="\t"), None, ["17.263", "2.5"]),
    ],
)
def test_the_option_or_other_values_settle_the_mark(load, content, decimal, expected):
    assert column(load("scr_sale.csv", content, decimal=decimal)) == expected


def test_elsewhere_a_comma_marks_thousands_as_in_new_york(load):
    outcome = load("scr_sale.csv", amounts("1,234", delimiter=","))
    assert column(outcome) == ["1234"]
    assert "'1,234' in row 2 is read as marking thousands" in outcome.warnings[0]


@pytest.mark.parametrize("values", [("1,201", "2,507", "1,23"), ("17.263", "1,23")])
def test_one_slip_does_not_rescale_the_other_values(load, values):
    assert "may be" in load("scr_sale.csv", amounts(*values, delimiter=",")).problems[0]


def test_two_marks_in_one_file_are_refused(load):
    problem = load("scr_sale.csv", amounts("1.5", "2.5", "3,5")).problem
    assert problem.endswith("'3,5': has a decimal comma, but the file is read with a decimal point")


def test_slashed_dates_are_month_first(load):
    outcome = load("rebate_payment.csv", days("6/7/2021"))
    assert (column(outcome), outcome.warnings) == (["2021-06-07"], [])
    assert column(load("rebate_payment.csv", days("6/7/2021"), dates="day-first")) == ["2021-07-06"]


def test_a_file_that_shows_otherwise_is_day_first_throughout(load):
    outcome = load("rebate_payment.csv", days("6/7/2021", "16/7/2021"))
    assert column(outcome) == ["2021-07-06", "2021-07-16"]
    assert outcome.warnings == [
        "rebate_payment.csv: dates are read day first throughout, because of '16/7/2021' in row 3"
    ]


def test_dates_in_both_orders_are_refused(load):
    assert load("rebate_payment.csv", days("16/7/2021", "7/17/2021")).problem == (
        "rebate_payment.csv: '16/7/2021' in row 2 has its day first, "
        "but '7/17/2021' in row 3 has its month first; write all dates one way"
    )
    against = load("rebate_payment.csv", days("16/7/2021"), dates="month-first")
    assert against.problem.endswith("is day-first, but the file is read month-first")


def test_dotted_dates_must_show_their_order(load):
    assert (
        "give --dates month-first or --dates day-first"
        in load("rebate_payment.csv", days("6.7.2021")).problem
    )
    assert column(load("rebate_payment.csv", days("6.7.2021", "16.7.2021")))[0] == "2021-07-06"


def test_a_day_first_month_is_not_taken_for_january(load):
    content = "month,scr,icap_kw\n01/06/2021,S,5\n"
    assert load("scr_sale.csv", content).problem.endswith("give --dates day-first")
    assert load("scr_sale.csv", content, dates="day-first").facts == ["2021-06,S,,5,"]


def test_a_fraction_for_a_percentage_and_the_reverse_get_a_warning(load):
    rate = load("interest_rate.csv", "quarter,annual_pct\n2021Q3,0.0325\n")
    assert rate.warnings == ["interest_rate.csv: annual_pct 0.0325 is read as 0.0325%, not as a fraction"]
    enrolled = load("scr_enrollment.csv", "period,scr,rip,zone,acl_kw,ucap_factor\n2021-summer,S,R,J,9,92\n")
    assert "ucap_factor 92 is read as a factor" in enrolled.warnings[0]
