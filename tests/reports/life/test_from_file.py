import base64
import json
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError

from tabular.numeric_table import Heading, label, number, read_figures
from tests.support import command, shared_data, words

MISREADS = Path(__file__).parents[2] / "cases" / "misreads"
TABLE = "time,event,entry\n3.5,1,0\n8,0,0\n9,1,2.5\n14,1,0\n30,0,12\n"


@pytest.fixture
def calc(tmp_path):
    def run(text, *options):
        (tmp_path / "lives.csv").write_text(text, encoding="utf-8")
        return json.loads(command("calc", "life", tmp_path / "lives.csv", "--format", "json", *options)[0])

    return run


def test_relife(product):
    path = shared_data("relife") / "power_transformer.csv"
    found = json.loads(product.run("calc", "life", path, "--format", "json").stdout)
    assert (found["failures"], round(found["weibull"]["shape"], 5)) == (318, 3.46597)
    assert sum(step["failures"] for step in found["kaplan_meier"]) == 318
    assert len(found["rows"]) <= 16


def test_as_people_type_it(calc):
    typed = "Our fleet\n\nEntry age;Age (years);Failed\n0;3,5;yes\n0;8;no\n2,5;9;1,0\n0;14 yr;failed\n12;30;censored\n"
    assert calc(typed)["weibull"] == calc(TABLE)["weibull"]


@pytest.mark.parametrize(("other", "noted"), [("950", True), ("9.5", False)])
def test_a_point_that_could_mark_thousands_is_not_passed_over_in_silence(other, noted):
    figures = read_figures(f"unit;days\nA;12.500\nB;{other}\n".encode(), [Heading("days", number())])
    assert figures["days"][0] == 12.5
    assert any("“12.500” is taken as a decimal mark" in note for note in figures.notes) == noted


def test_a_misnamed_entry_column_is_not_passed_over_in_silence(calc):
    warnings = " ".join(calc(TABLE.replace("entry", "since"))["warnings"])
    assert "Columns not used: “since”" in warnings and "No entry age is given for 5 rows" in warnings


@pytest.mark.parametrize(("row", "age"), [("0,1,0", 0.05), ("2,1,2", 2.05)])
def test_a_failure_with_no_time_at_risk_is_placed_at_half_the_precision(calc, row, age):
    found = calc(f"{TABLE}{row}\n")
    assert found["kaplan_meier"][0]["age"] == pytest.approx(age)
    assert "row 7" in found["warnings"][0]


@pytest.mark.parametrize("rows", ["5,0\n9,0", "5,0\n9,1", "0,1"])
def test_no_estimate_gives_the_reason_and_no_number(calc, rows):
    found = calc(f"time,event\n{rows}\n")
    assert found["weibull"] is found["lognormal"] is None
    assert found["no_estimate"]["weibull"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TABLE + "old,1,0", "Row 7, column time, “old”: This is not a number"),
        (TABLE + "-4,1,0", "Row 7, column time, “-4”: This must be 0 or more"),
        (TABLE + "4,2,0", "Row 7, column event, “2”: Write 1"),
        (TABLE + "4,,0", "Row 7, column event, empty"),
        (TABLE + "4,1,6", "Row 7, column entry, “6”: Observation cannot begin after"),
        ("time,entry\n4,0", "no column named event"),
        ("time,age,event\n4,4,1", "Two columns give time"),
        ("time,event\n", "no rows"),
        ("time,event\n0,0", "No row has any time at risk"),
    ],
)
def test_errors_name_the_row_the_column_and_the_value(calc, text, message):
    with pytest.raises(CommandError, match=message):
        calc(text)


def test_further_columns_can_be_read_under_their_own_names():
    figures = read_figures(b"Unit;oil;gas\nT1.2;1,250;2,5\n", [Heading("unit", label)], others=number())
    assert figures.columns == {"unit": ["T1.2"], "oil": [1.25], "gas": [2.5]}


@pytest.mark.slow
def test_the_page(signed_in, calc):
    viewer = signed_in("viewer")
    assert "/life-table/" in viewer.get("/reports/life/").content.decode()
    page = viewer.post("/life-table/", {"file": SimpleUploadedFile("lives.csv", TABLE.encode())})
    assert "3 failures among 5 transformers" in words(page)
    assert page.content.count(b'<img class="chart" src="data:image/svg+xml') == 2
    assert json.loads(base64.b64decode(page.context["downloads"]["json"].partition(",")[2])) == calc(TABLE)
    page = viewer.post("/life-table/", {"file": SimpleUploadedFile("lives.csv", b"time,event\n<b>,1\n")})
    assert page.status_code == 400 and "Row 2, column time, “<b>”" in words(page)


def test_f_is_a_failure(calc):
    found = calc((MISREADS / "life-f.csv").read_text())
    assert (found["failures"], found["years_at_risk"]) == (2, 96)


@pytest.mark.parametrize(
    ("events", "failures"),
    [("F S S", 1), ("f C C", 1), ("F F F", 3), ("F 0 0", 1), ("T F F", 1), ("V F F", 1), ("S N N", 1), ("1 S S", 1)],
)
def test_a_letter_means_what_its_column_shows(calc, events, failures):
    assert calc("time,event\n" + "".join(f"9,{each}\n" for each in events.split()))["failures"] == failures


@pytest.mark.parametrize("events", ["F 1", "F yes", "T F S", "F S N"])
def test_a_letter_with_two_meanings_is_refused(calc, events):
    with pytest.raises(CommandError, match="two meanings"):
        calc("time,event\n" + "".join(f"9,{each}\n" for each in events.split()))


def test_a_row_may_stand_for_many_units(calc):
    found = calc((MISREADS / "life-grouped.csv").read_text())
    assert (found["units"], found["failures"], found["years_at_risk"]) == (654, 4, 20_827)


def test_columns_of_other_names_and_units(calc, signed_in):
    text = "Run (months),End,From (months),n,time\n120,F,24,2,x\n240,S,0,3,x\n"
    pairs = {"Run (months)": "time", "End": "event", "From (months)": "entry", "n": "count"}
    found = calc(text, *(f"--map={theirs}={ours}" for theirs, ours in pairs.items()))
    assert (found["units"], found["failures"], found["years_at_risk"]) == (5, 2, 2 * 8 + 3 * 20)
    posted = {"file": SimpleUploadedFile("lives.csv", text.encode())} | {ours: theirs for theirs, ours in pairs.items()}
    assert "2 failures among 5 transformers" in words(signed_in("viewer").post("/life-table/", posted))


@pytest.mark.parametrize("text", ["Age in months,event\n18,1", "time,event\n18 months,1"])
def test_ages_in_months(calc, text):
    assert calc(text)["years_at_risk"] == 1.5


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (TABLE, ["--map=Age=time"], "no column “Age”"),
        (TABLE, ["--map=time=age"], "one of time, event, entry, count"),
        (TABLE, ["--map=time=time", "--map=Time=entry"], "given twice"),
        ("time,Censored\n4,1", ["--map=Censored=event"], "a failure or a survivor"),
        ("time (months),event,entry\n40,1,2", [], "“entry” names no unit"),
        ("time,event,count\n4,1,\n5,0,2", [], "Give the number of units"),
        ("time,event,count\n4,1,1.5", [], "whole number"),
        ("time,event,count\n4,1,2000000\n5,1,1", [], "add up to more"),
    ],
)
def test_what_cannot_be_read_for_certain_is_refused(calc, text, options, message):
    with pytest.raises(CommandError, match=message):
        calc(text, *options)
