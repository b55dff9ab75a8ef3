import pytest

HEADER = "month,lse,district,zone,load_mw\n"
ROWS = "2021-05,CITY,CONED,J,300.5\n2021-05,METRO,CONED,J,100\n"


@pytest.mark.parametrize(
    "total",
    [
        "Total,,,,400.5",
        "GRAND TOTAL:,,,,401",
        ",,,Total,400.5",
        ",Total,,,400.5",
        "2021-05,Total,,,400.5",
        "2021-05,CITY,CONED,Total,300.5",
        "2021-05 Total,,,,400.5",
        ",,,,400.5",
    ],
)
def test_a_totals_row_is_passed_over_with_a_warning(load, total):
    outcome = load("a.csv", f"{HEADER}{ROWS}{total}\n")
    assert (outcome.facts, outcome.warnings) == (ROWS.splitlines(), ["a.csv: row 4 not used: totals"])


def test_subtotals(load):
    later = ROWS.replace("-05", "-06")
    outcome = load(
        "a.csv", f"{HEADER}{ROWS}2021-05,Subtotal,,,400.5\n{later}2021-06,Subtotal,,,400.5\n,Total,,,801\n"
    )
    assert outcome.facts == (ROWS + later).splitlines()
    assert outcome.warnings == ["a.csv: rows 4, 7, 8 not used: totals"]


def test_a_total_stays_out_when_set_fills_the_other_columns(load):
    constants = {"month": "2021-05", "district": "CONED", "zone": "J"}
    outcome = load("lse_load.csv", "lse,load_mw\nCITY,300.5\nMETRO,100\nTotal,400.5\n", constants=constants)
    assert outcome.sound == ROWS.splitlines()
    assert "row 4, column lse: 'Total': may be a row of totals" in outcome.problem


@pytest.mark.parametrize("lse", ["TOTAL-1", "Total Energy", "TOTAL"])
def test_a_company_may_be_called_total(load, lse):
    fact = f"2021-05,{lse},CONED,J,7"
    assert load("a.csv", f"{HEADER}{ROWS}{fact}\n").facts[-1] == fact
    assert "row 4, column zone: is blank" in load("a.csv", f"{HEADER}{ROWS}2021-05,{lse},CONED,,7\n").problem


def test_a_whole_row_that_adds_up_is_refused_as_either(load):
    row = "2021-05,Total,CONED,J,400.5\n"
    assert "may be a row of totals" in load("a.csv", HEADER + ROWS + row).problem
    assert len(load("a.csv", HEADER + row + ROWS).facts) == 3


@pytest.mark.parametrize("row", ["Total NYC,CONED,J,400.5", "Total,CONED,J,400.50", "Grand Total,CONED,J,9"])
def test_other_whole_rows_that_look_like_totals(load, row):
    assert "may be a row of totals" in load("a.csv", f"{HEADER}{ROWS}2021-05,{row}\n").problem


def test_a_count_of_participants_is_no_participant(load):
    assert "may be a row of totals" in load("participant.csv", "participant,name\nA,\nB,\nTotal,2\n").problem
    assert load("participant.csv", "participant\nA\nB\n\n2 rows\n").facts == ["A,", "B,"]
    assert load("participant.csv", "participant,name\nA,\nTOTAL,Total Gas\n").facts == [
        "A,",
        "TOTAL,Total Gas",
    ]


def test_a_last_participant_called_total_is_kept_with_a_warning(load):
    outcome = load("a.csv", "participant\nA\nTOTAL\n")
    assert (outcome.facts, outcome.warnings) == (
        ["A,", "TOTAL,"],
        ["a.csv: row 3 read as fact, not as totals"],
    )


def test_a_lone_figure_that_is_not_the_sum_is_a_fault(load):
    assert "row 4, column lse: is blank" in "".join(load("a.csv", f"{HEADER}{ROWS},,,,7\n").problems)
