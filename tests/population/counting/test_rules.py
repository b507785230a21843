"""The edges of the counting rules, with the arithmetic written out. Service is given in months."""

import pytest
from django.core.management import CommandError

from tests.population.counting.entering import set_window, table
from tests.support import groups, left_out, load, report

pytestmark = pytest.mark.usefixtures("cast")


def record(*stays, off=(), failures=(), **marks):
    """Load one unit. Its stays, each (in service, removed, observed from), are at the stations A, B and C."""
    names = ("in_service", "removed", "observed_from")
    population = [
        {"station": station, **dict(zip(names, stay, strict=False)), **marks}
        for station, stay in zip("ABC", stays, strict=False)
    ]
    outages = [{"deenergized": start, "reenergized": end} for start, end in off]
    for kind, rows in (("population", population), ("outages", outages), ("failures", failures)):
        if rows:
            load(kind, "North", [{"serial": "1", **row} for row in rows])


def forced(when, **more):
    return {"failure_date": when, "reason": "forced", **more}


def counted(*options):
    """Months of service and failures."""
    total = report("example1", *options)["total"]
    return pytest.approx((12 * total["service_years"], total["failures"]), rel=0, abs=1e-9)


def at_stations():
    rows = table(report("rates", "--by", "station", "--org", "North"))
    return {station: (round(12 * years, 9), failures) for station, (_, years, failures) in rows.items()}


DECADE = ("1990-01", "2000-01")


@pytest.mark.parametrize(
    ("stay", "months"),
    [
        (("1990", "1991-03"), 14),
        (("1990-02-15", "1990-03-01"), 14 / 28),
        (("1992-02-15", "1992-03-01"), 15 / 29),
        (("1990-03-17", "1990-03"), 0),
        (("", "1995"), 0),
    ],
)
def test_a_month_or_year_stands_for_its_first_day_and_a_day_is_its_share_of_its_month(stay, months):
    record(stay)
    assert counted() == (months, 0)


def test_service_runs_to_the_start_of_today_and_a_failure_today_counts():
    record(("2021-01",), failures=[forced("2021-03-17")])
    assert counted("--to", "2030") == (2 + 16 / 31, 1)


def test_a_period_includes_both_of_its_months():
    record(("1980",), failures=[forced(day) for day in ("1983-12-31", "1984-01-01", "1990-12-31", "1991-01-01")])
    assert counted("--from", "1984", "--to", "1990") == (84, 2)
    assert counted("--from", "1990-12", "--to", "1990-12") == (1, 1)


@pytest.mark.parametrize(
    ("form", "expected"),
    [
        (forced("1995-01", disposition="scrapped"), (60, 1)),
        (forced("1995-01", disposition="use as spare"), (60, 1)),
        (forced("1995-01", disposition="derated"), (120, 1)),
        (forced("1995-01", disposition="scrapped", reason="scheduled"), (60, 0)),
        (forced("1995-01", disposition="scrapped", reason="defect"), (120, 0)),
        (forced("2000-01-20", disposition="scrapped"), (120, 1)),
    ],
)
def test_scrapping_or_use_as_spare_ends_an_installation_unless_the_removal_is_earlier(form, expected):
    record(DECADE, failures=[form])
    assert counted() == expected


@pytest.mark.parametrize(
    ("off", "lost"),
    [
        ([("1994-11-30", "1995-02-28")], 0),
        ([("1994-11-30", "1995-03-01")], 3 + 1 / 30),
        ([("1995-11-30", "1996-02-29")], 0),
        ([("1995-11-28", "1996-02-29")], 3 / 30 + 2 + 28 / 29),
        ([("1995-02-28", "1995-05-28")], 0),
        ([("1995-02-28", "1995-05-29")], 1 / 28 + 2 + 28 / 31),
        ([("1995-01", "1995-03"), ("1995-03", "1995-05")], 4),
        ([("1995-01", "1995-03"), ("1995-03-02", "1995-05")], 0),
        ([("1995-01", "1995-07"), ("1995-02", "1995-03")], 6),
        ([("1990-01", "1990-02")], 1),
        ([("1999-12", "2000-01")], 1),
        ([("1998-01", "")], 24),
    ],
)
def test_a_merged_span_is_excluded_whole_only_if_longer_than_three_calendar_months(off, lost):
    record(DECADE, off=off)
    assert counted() == (120 - lost, 0)


def test_a_long_span_is_excluded_even_from_a_period_that_holds_little_of_it():
    record(DECADE, off=[("1994-09", "1995-02")])
    assert counted("--from", "1995", "--to", "1995") == (11, 0)


@pytest.mark.parametrize(
    ("days", "lost"),
    [
        ({"total_outage_days": 90}, 0),
        ({"total_outage_days": 90.5}, 3 + 0.5 / 30),
        ({"total_outage_days": 91}, 3 + 1 / 30),
        ({"waiting_days": 60, "repair_days": 60}, 4),
        ({"repair_days": 120}, 4),
        ({"replace_days": 120}, 0),
        ({"total_outage_days": 0, "waiting_days": 60, "repair_days": 60}, 0),
        ({"where_repaired": "factory"}, 0),
    ],
)
def test_outage_days_run_from_the_failure_date(days, lost):
    record(DECADE, failures=[forced("1995-01", **days)])
    assert counted() == (120 - lost, 1)


def test_a_short_gap_counts_toward_the_earlier_installation_and_a_long_one_toward_neither():
    record(("1990-01", "1991-01"), ("1991-04", "1992-01"), ("1992-05", "1993-01"))
    assert at_stations() == {"A": (15, 0), "B": (9, 0), "C": (8, 0)}


def test_an_outage_and_a_gap_that_touch_are_one_span():
    record(("1990-01", "1991-01"), ("1991-03", "1992-01"), failures=[forced("1990-11", total_outage_days=61)])
    assert at_stations() == {"A": (10, 1), "B": (10, 0)}


def test_a_deenergization_with_no_end_runs_to_the_next_installation():
    record(("1990-01", "1991-01"), ("1991-02", "1992-01"), off=[("1990-07", "")])
    assert at_stations() == {"A": (6, 0), "B": (11, 0)}


def test_where_installations_cross_the_later_starts_and_is_energized_when_the_earlier_ends():
    record(("1990-01", "1991-07-01"), ("1991", "1992-01"), off=[("1990-07", "")])
    assert at_stations() == {"A": (6, 0), "B": (6, 0)}


@pytest.mark.parametrize(
    ("by", "where", "untanked", "leaves"),
    [
        ("other manufacturer", "factory", "", True),
        ("contractor", "repair shop", "", True),
        ("contractor", "on site", "", False),
        ("owner", "repair shop", "", False),
        ("contractor", "repair shop", "no", False),
        ("owner", "on site", "yes", True),
        ("", "", "yes", True),
        ("OEM", "factory", "yes", False),
    ],
)
def test_a_unit_untanked_by_anyone_but_its_maker_leaves_with_that_failure(by, where, untanked, leaves):
    repair = forced("1995-01", repaired_by=by, where_repaired=where, untanked=untanked)
    record(DECADE, failures=[repair, forced("1997-01")])
    assert counted() == ((60, 1) if leaves else (120, 2))
    assert counted("--include-untanked") == (120, 2)


def test_a_defect_takes_no_service_away():
    record(DECADE, failures=[forced("1995-01", reason="defect", untanked="yes", total_outage_days=400)])
    assert counted() == (120, 0)


def test_a_unit_with_both_marks_needs_both_options():
    record(DECADE, failures=[forced("1995-01")], overloaded="yes", out_of_scope="yes")
    assert counted("--include-overloaded") == (0, 0)
    assert counted("--include-out-of-scope") == (0, 0)
    assert counted("--include-overloaded", "--include-out-of-scope") == (120, 1)


def test_service_and_failures_count_only_inside_the_records_window(cast):
    record(DECADE, failures=[forced(day) for day in ("1992-02-29", "1992-03-01", "1993-02-28", "1993-03-01")])
    set_window(cast.north, ((1992, 3), (1993, 2)))
    assert counted() == (12, 2)
    assert left_out(report("example1")) == {"outside_records_window": (1, 9, 2)}


def test_service_and_failures_count_only_from_the_date_first_observed():
    record((*DECADE, "1998-01"), failures=[forced("1997-12-31"), forced("1998-01")])
    assert counted() == (24, 1)


@pytest.mark.parametrize(
    ("born", "age", "eve", "anniversary", "months"),
    [
        ("1992-02-29", 1, "1993-02-27", "1993-02-28", 1 / 29 + 11 + 27 / 28),
        ("1992-02-29", 4, "1996-02-28", "1996-02-29", 48),
        ("1991-02-28", 1, "1992-02-27", "1992-02-28", 1 / 28 + 11 + 27 / 29),
        ("1992-02-15", 25, "2017-02-14", "2017-02-15", 15 / 29 + 299 + 14 / 28),
        ("1970", 30, "1999-12-31", "2000", 360),
    ],
)
def test_the_age_cut_off_falls_on_the_anniversary(born, age, eve, anniversary, months):
    record((born,), failures=[forced(eve), forced(anniversary)])
    assert counted("--max-age", age) == (months, 1)


def test_age_runs_from_the_first_installation_and_through_time_in_store():
    record(("1990", "1991"), ("1994",))
    assert counted("--max-age", 5) == (24, 0)


@pytest.mark.parametrize(
    ("stay", "when", "counts"),
    [
        (("1990-03-17", "1995-06-10"), "1990-03-01", 1),
        (("1990-03-17", "1995-06-10"), "1990-02-28", 0),
        (("1990-03-17", "1995-06-10"), "1995-06-30", 1),
        (("1990-03-17", "1995-06-10"), "1995-07-01", 0),
        (("1990-03-17", "1995-06-10"), "1990", 1),
        (("1990-03-17", "1995"), "1995-12-31", 1),
        (("1990-03-17", "1995"), "1996-01-01", 0),
    ],
)
def test_a_failure_in_the_month_or_year_of_either_end_belongs_to_the_installation(stay, when, counts):
    record(stay, failures=[forced(when)])
    assert report("example1")["total"]["failures"] == counts


@pytest.mark.parametrize(
    ("removed", "installed", "when", "station"),
    [
        ("1995-06", "1995-06", "1995-06", "A"),
        ("1995-06", "1995-06", "1995-06-25", "A"),
        ("1995-06-10", "1995-06-20", "1995-06", "A"),
        ("1995-06-10", "1995-06-20", "1995-06-15", "A"),
        ("1995-06-10", "1995-06-20", "1995-06-20", "B"),
        ("1995-06-10", "1995-06-10", "1995-06-10", "A"),
        ("1995-06-10", "1995-06-10", "1995-06-11", "B"),
        ("1995-06-10", "1995-06", "1995-06-11", "B"),
        ("1995-06", "1995-06-20", "1995-06-20", "B"),
        ("1995-02", "1995-11", "1995", "A"),
    ],
)
def test_of_two_installations_the_earlier_has_the_failure_unless_days_say_otherwise(removed, installed, when, station):
    record(("1990", removed), (installed, "2000"), failures=[forced(when)])
    assert [name for name, (_, failures) in at_stations().items() if failures] == [station]


def test_a_failure_during_installation_does_not_count_but_one_during_energization_does():
    failures = [forced("1990-01-01", discovered="during installation"), forced("1990-01-20", discovered="2")]
    record(DECADE, failures=failures)
    assert counted() == (120, 1)


def test_a_unit_scrapped_as_it_enters_service_is_a_unit_and_a_failure_with_no_rate():
    record(("1990-01",), failures=[forced("1990-01", disposition="scrapped")])
    total = report("example1")["total"]
    assert [total[name] for name in ("units", "service_years", "failures", "rate", "upper_limit")] == [
        1,
        0,
        1,
        None,
        None,
    ]


def load_voltages(voltages, **more):
    rows = [{"serial": f"S{kv}", "station": f"S{kv}", "h_kv": kv, "in_service": "1990", **more} for kv in voltages]
    load("population", "North", rows)


@pytest.mark.parametrize(
    ("scheme", "classes"),
    [
        (
            "ansi",
            {
                "34.5": [31.05, 33, 37.95],
                "46": [41.4, 50.6],
                "69": [62.1, 66, 75.9],
                "115": [103.5, 110, 125.4],
                "138": [125.5, 132, 148.6],
                "161": [148.7, 177.1],
                "230": [207, 220, 253],
                "345": [310.5, 379.5],
                "500": [450, 525, 550],
                "765": [688.5, 841.5],
                "Other": [13.8, 31.04, 37.96, 103.4, 177.2, 206.9, 253.1, 380, 400, 449.9, 550.1, 841.6],
                "Not stated": [""],
            },
        ),
        (
            "cigre",
            {
                "Under 69": [68.9],
                "69 to under 100": [69, 99.9],
                "100 to under 200": [100, 199.9],
                "200 to under 300": [200, 299.9],
                "300 to under 500": [300, 499.9],
                "500 to under 700": [500, 699.9],
                "700 and over": [700, 1100],
                "Not stated": [""],
            },
        ),
        ("rated", {"34.5": [34.5], "132": [132], "138": [138], "Not stated": [""]}),
    ],
)
def test_each_voltage_falls_in_its_class(scheme, classes):
    load_voltages([kv for voltages in classes.values() for kv in voltages])
    document = report("rates", "--by", "voltage_class", "--by", "station", "--org", "North", "--classes", scheme)
    assert set(groups(document)) == {f"{name} / S{kv}" for name, voltages in classes.items() for kv in voltages}


def test_example_1_always_shows_115_to_765_and_other_rows_only_where_they_hold_units():
    load_voltages([69, 400])
    assert list(groups(report("example1"))) == ["69", "115", "138", "161", "230", "345", "500", "765", "Other"]


@pytest.mark.parametrize(("kv", "nominal"), [(132.8, 230), (199.2, 345), (288.7, 500), (66.4, 115)])
def test_a_single_phase_voltage_that_may_be_line_to_ground_is_asked_about(kv, nominal):
    with pytest.raises(CommandError) as refusal:
        load_voltages([kv], phases="single phase")
    assert f"If so, give {nominal}." in refusal.value.__notes__[0]


@pytest.mark.parametrize(
    ("kv", "more", "group"),
    [
        (132.8, {"phases": "single phase", "h_kv_line_to_line": "yes"}, "138"),
        (132.8, {"phases": "three phase"}, "138"),
        (135.4, {"phases": "single phase"}, "138"),
        (130, {"phases": "single phase"}, "138"),
        (230, {"phases": "single phase"}, "230"),
    ],
)
def test_any_other_voltage_is_taken_as_line_to_line(kv, more, group):
    load_voltages([kv], **more)
    assert groups(report("example1"))[group]["units"] == 1
