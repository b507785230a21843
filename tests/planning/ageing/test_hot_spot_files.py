import io
import json
from datetime import datetime

import pytest
import xlsxwriter
from django.core.management import CommandError

from tests.support import command

DAY = "hours,hot_spot\n8,110\n16,86\n"


@pytest.fixture
def calc(tmp_path):
    def run(content, *args, paper="kraft"):
        path = tmp_path / "series"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return json.loads(command("calc", "ageing", path, "--paper", paper, "--format", "json", *args)[0])

    return run


def hourly(*readings):
    """Temperatures on the hour, or pairs of an hour and a temperature."""
    pairs = (each if isinstance(each, tuple) else (hour, each) for hour, each in enumerate(readings))
    return "timestamp,hot_spot\n" + "".join(f"2024-03-01 {hour:02}:00,{value}\n" for hour, value in pairs)


@pytest.mark.parametrize(("paper", "loss"), [("kraft", 36), ("upgraded", 9.167)])
@pytest.mark.parametrize(
    "content",
    [
        DAY,
        "Duration (h);Hot spot (°F)\n8;230\n16;186,8\n",
        "Duration (min),hot_spot\n480,110\n960,86\n",
        "duration,hot_spot\nmin,°F\n480,230\n960,186.8\n",
        "hours,hot_spot\n8:00,230 °F\nHOURS,HOT_SPOT\n960 min,186.8 °F\n",
        "Date,Time,hot_spot\n2024-03-01,00:00,110\n2024-03-01,08:00,86\n2024-03-02,00:00,86\n",
        "time,hot_spot\n2024-03-01,110\n2024-03-01 8h,86\n2024-03-02,86\n",
        "hours,hot_spot_K\n8,383.15\n16,359.15\n",
        "timestamp,hot_spot\n2024-03-01,110\n2024-03-01T08:00,86\n2024-03-02,86\n",
        "timestamp,hot_spot\n3/13/2024 12:00 AM,110\n3/13/2024 8:00 AM,86\n3/13/2024 24:00,86\n",
        "timestamp,hot_spot\n2024-03-31T00:00+01:00,110\n2024-03-31T09:00+02:00,86\n31 March 2024 23:00 UTC,86\n",
    ],
)
def test_the_reference_day(calc, content, paper, loss):
    found = calc(content, paper=paper)
    assert (found["loss_of_life_hours"], found["hours"], found["gaps"]) == (pytest.approx(loss, abs=5e-4), 24, [])


def test_a_workbooks_dates_keep_their_times(calc):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"default_date_format": "dd/mm/yyyy hh:mm"}) as book:
        sheet = book.add_worksheet()
        rows = [(datetime(2024, 3, 1), 110), (datetime(2024, 3, 1, 8), 86), (datetime(2024, 3, 2), 86)]
        for place, row in enumerate([("timestamp", "hot_spot"), *rows]):
            sheet.write_row(place, 0, row)
    assert calc(out.getvalue())["loss_of_life_hours"] == 36


@pytest.mark.parametrize(
    ("content", "hours", "gap_hours", "told"),
    [
        (hourly(98, 98, 98, (9, 98), (10, 98)), 3, 7, "more than 1.5 h apart"),
        (hourly(98, 98, 98, 98, (5, 98)), 3, 2, "1 gap"),
        (hourly(98, 98, (1, 98), (2, 98)), 2, 0, "repeated timestamp: row 4"),
        (hourly(98, 98, (1, 120), (2, 98)), 1, 1, "different temperatures: rows 3 and 4"),
        (hourly((0, 98), (2, 98), (1, 98), (3, 98)), 3, 0, "earlier than the row above: row 4"),
        (hourly((2, 130), (1, 98), (0, 98)), 2, 0, "newest to oldest"),
        (hourly(98, -999, 850, 98, 98), 2, 2, "outside -60 to 200 °C: rows 3 and 4"),
        (hourly(98, "", "Bad", 98, 98), 2, 2, "no temperature: rows 3 and 4"),
        (hourly(98, 0, 0, 98, 98), 2, 2, "drop-out"),
        ("hours,hot_spot\n2,98\n3,\n1,98\n", 3, 3, "no temperature: row 3"),
    ],
)
def test_faults_are_reported_and_not_integrated(calc, content, hours, gap_hours, told):
    found = calc(content)
    assert (found["loss_of_life_hours"], found["hours"], found["gap_hours"]) == (hours, hours, gap_hours)
    assert told in " ".join(found["warnings"])


def test_real_cold_and_real_heat_count(calc):
    assert calc(hourly(4, 0, -3, 2))["hours"] == 3
    found = calc("hours,hot_spot\n1,158\n")
    assert found["loss_of_life_hours"] == 1024
    assert "above 140 °C" in found["warnings"][0]


def test_a_stuck_sensor_is_doubted(calc):
    rows = "".join(f"2024-03-{1 + hour // 24:02} {hour % 24:02}:00,71.3\n" for hour in range(100))
    assert "71.3 °C for 99 h" in calc(f"timestamp,hot_spot\n{rows}")["warnings"][0]


def test_options_settle_what_the_file_does_not_say(calc):
    assert calc("hours,hot_spot\n8,230\n16,186.8\n", "--scale", "fahrenheit")["loss_of_life_hours"] == 36
    assert calc(hourly(98, 98, 98, (9, 98)), "--max-gap", 7)["hours"] == 9
    assert calc("timestamp,hot_spot\n01/02/2024,98\n02/02/2024,98\n", "--date-order", "dmy")["hours"] == 24


@pytest.mark.parametrize(
    ("content", "told"),
    [
        ("hours,hot_spot\n8,230\n16,186.8\n", "look like Fahrenheit"),
        ("hours,hot_spot\n8,383\n16,359\n", "look like kelvin"),
        ("hours,hot_spot\n8,110\n16,186.8 F\n", "in Fahrenheit, unlike"),
        ("hours,hot_spot\n-8,98\n", "Row 2, column hours"),
        ("hours,hot_spot\n,98\n", "A value is needed"),
        ("hours,hot_spot\n8,11O\n", "not a number"),
        ("hours,hot_spot\n8,-300\n", "No time in this file"),
        ("hours,hot_spot\n0,98\n", "No time in this file"),
        ("hours,oil\n8,98\n", "needs the column hot_spot"),
        ("timestamp,hours,hot_spot\n2024-01-01,8,98\n", "either timestamp or hours"),
        (hourly(98), "One timestamp"),
        (hourly(98, (25, 98)), "not a date and time"),
        ("timestamp,hot_spot\n01/02/2024 10:00,98\n01/02/2024 11:00,98\n", "give the date order"),
        ("timestamp,hot_spot\n2024-01-01 10:00Z,98\n2024-01-01 11:00,98\n", "offset from UTC"),
        ("timestamp,hot_spot\n2024-01-01 10:00,98\n2224-01-01 11:00,98\n", "in the future"),
    ],
)
def test_an_impossible_file_is_refused_with_its_cause(calc, content, told):
    with pytest.raises(CommandError, match=told):
        calc(content)


@pytest.mark.parametrize("option", ["--max-gap=3", "--date-order=dmy"])
def test_an_option_for_timestamps_is_refused_with_durations(calc, option):
    with pytest.raises(CommandError, match="does not apply"):
        calc(DAY, option)
