from datetime import UTC, date, datetime, time

import pytest

from tabular.dates import read_date
from tabular.durations import heading_time_unit, names_its_unit, read_duration
from tabular.errors import AmbiguousError, CellError
from tabular.timestamps import days_between, read_time, time_in

HOURS = {
    1.5: ["1:30", "01:30:00", "1h30", "1 h 30 min", "1h 30m", "90 min", "90 Minuten", "1,5 horas", "PT1H30M", "1:30 h"],
    52: ["2 d 4 h", "2d4h", "2 days, 4:00:00", "2 días y 4 horas", "2 jours et 4 heures", "2 Tage 4 Std.", "P2DT4H"],
    1008: ["6 weeks", "6 semanas", "6 wk", "42 day(s)", "1 008 h"],
    8766: ["1 year", "12 meses", "1 an"],
}


@pytest.mark.parametrize(("text", "hours"), [(text, hours) for hours, texts in HOURS.items() for text in texts])
def test_a_unit_in_the_cell_outranks_the_columns(text, hours):
    assert names_its_unit(text)
    assert read_duration(text, to="hours", unit="days") == hours


def test_a_plain_number_takes_the_columns_unit():
    assert read_duration("600", to="days", unit="minutes") == 0.416667
    assert read_duration("1.23456789", to="days") == 1.23456789
    assert read_duration("1e2", to="days") == 100
    assert read_duration("02:06:00", to="days", unit=heading_time_unit("Down (dd:hh:mm)")) == 2.25


@pytest.mark.parametrize("text", ["", "h", "2-3 days", ">5 d", "4 h 2 d", "3 h 3 h", "1:75", "5 kV", "2 d 4", "-3 h"])
def test_not_a_duration(text):
    with pytest.raises(CellError):
        read_duration(text, to="days")


@pytest.mark.parametrize(("text", "unit"), [("3 m", ""), ("1:30", "minutes"), ("1,250 h", "")])
def test_two_readings_are_refused(text, unit):
    with pytest.raises(AmbiguousError):
        read_duration(text, to="days", unit=unit)


@pytest.mark.parametrize(
    ("unit", "headings"),
    [
        ("minutes", ["DownMin", "downtime_minutes", "DOWNMIN", "Durée (min)", "Duração em minutos", "Dauer [Min.]"]),
        ("hours", ["outage_hrs", "Duración (horas)", "Ausfallstunden", "Down h", "Time (hh:mm)", "OUTAGEHOURS"]),
        ("hours", ["total_outage_days (hours)", "Hours per year", "Heures d'arrêt"]),
        ("days", ["total_outage_days", "Días fuera", "Min outage days", "Ausfalltage", "Durée (j)", "DaysOut"]),
        ("years", ["Age (yrs)", "Edad en años", "Alter in Jahren"]),
        ("", ["Down", "Outage", "Outage(s)", "Admin", "Min outage", "Days or hours", "Second outage", "Asset tag"]),
    ],
)
def test_unit_of_a_heading(unit, headings):
    assert {heading: heading_time_unit(heading) for heading in headings} == dict.fromkeys(headings, unit)


@pytest.mark.parametrize(
    ("text", "clock"),
    [
        ("2020-03-04 02:10", time(2, 10)),
        ("4 Mar 2020 2:10:05 PM", time(14, 10, 5)),
        ("4 mars 2020 à 14h30", time(14, 30)),
        ("4 de março de 2020 às 14h", time(14)),
        ("el 4 de marzo de 2020 a las 14:30 hrs", time(14, 30)),
        ("4. März 2020 um 14.30 Uhr", time(14, 30)),
        ("March 4, 2020 12 am", time(0)),
        ("20200304T143000Z", time(14, 30, tzinfo=UTC)),
        ("2020-03-04 09:30 EST", time(14, 30, tzinfo=UTC)),
        ("43894.75", time(18)),
        ("43894", None),
        ("2020-03-04", None),
    ],
)
def test_a_date_with_a_time_of_day(text, clock):
    assert str(read_date(text, today=date(2026, 1, 1))) == "2020-03-04"
    assert time_in(text) == clock


def test_a_time_alone():
    assert read_time("2:30 p.m.") == time(14, 30)
    with pytest.raises(CellError):
        read_time("14")


def test_days_between():
    assert days_between(datetime(2020, 3, 4, 2, 10), datetime(2020, 11, 4, 10, tzinfo=UTC)) == 245.326389
