import pytest
from pytest import approx

from tests.support import command, load, load_ledger_cases, report, unit, words

FORCED, SCHEDULED = {"reason": "forced"}, {"reason": "scheduled"}
SCRAPPED = {"disposition": "scrapped"}


def enter(units, failures=()):
    load("population", "North", [{"serial": serial, "in_service": "1980-01", **more} for serial, more in units.items()])
    if failures:
        load("failures", "North", [{"serial": s, "failure_date": when, **more} for s, when, more in failures])


def life(*args):
    return report("life", "--to", "1999", *args)


def ages(document):
    return [step["age"] for step in document["kaplan_meier"]]


@pytest.mark.parametrize("period", [(), ("--from", "1984", "--to", "1990"), ("--max-age", "5")])
def test_with_what_follows_a_first_failure_it_adds_up_to_the_rates_total(cast, period):
    load_ledger_cases("North")
    found, total = report("life", *period), report("example1", *period)["total"]
    later = found["after_first_failure"]
    assert found["failures"] + later["failures"] == total["failures"]
    assert found["years_at_risk"] + later["service_years"] == approx(total["service_years"], abs=0.1)


def test_nothing_on_record(engineer):
    assert "no time at risk" in words(engineer.get("/reports/life/"))
    assert "There is no forecast" in words(engineer.get("/reports/forecast/"))
    assert (life()["weibull"], life()["kaplan_meier"], report("forecast")["rows"]) == (None, [], [])


def test_excluded_time_is_not_at_risk_and_age_runs_on(cast):
    enter({"off": {}, "a": {}, "b": {}}, [("a", "1986-01", FORCED), ("off", "1995-01", FORCED)])
    load("outages", "North", [{"serial": "off", "deenergized": "1985-01", "reenergized": "1987-01"}])
    assert [(step["age"], step["at_risk"]) for step in life()["kaplan_meier"]] == [(6, 2), (15, 2)]
    assert life()["years_at_risk"] == 13 + 6 + 20


@pytest.mark.parametrize(("when", "age"), [("1980-01-01", 1 / 12 / 31 / 2), ("1980-01", 1 / 24), ("1980", 1 / 2)])
@pytest.mark.parametrize("more", [{}, SCRAPPED])
def test_a_failure_at_age_zero_is_placed_at_half_its_precision(cast, when, age, more):
    enter({"a": {}, "b": {}}, [("a", when, FORCED | more)])
    assert ages(life()) == [approx(age)]
    assert life()["kaplan_meier"][0]["survival"] == 0.5


def test_a_failure_as_the_period_opens_counts_with_the_others_at_risk(cast):
    enter({"a": {}, "b": {}}, [("a", "1990-01", FORCED)])
    (step,) = life("--from", "1990")["kaplan_meier"]
    assert (step["age"], step["at_risk"]) == (approx(10 + 1 / 24), 2)


def test_a_failure_dated_just_after_service_ends_counts(cast):
    enter({"a": {"removed": "1990-04"}, "b": {}}, [("a", "1990-04-16", FORCED)])
    assert ages(life()) == [approx(10 + 3.5 / 12)]


def test_a_unit_whose_first_outage_was_before_the_period_or_window_is_no_longer_at_risk(cast):
    enter({"a": {}, "b": {}}, [("a", "1985-01", FORCED), ("a", "1995-01", FORCED)])
    by_period = life("--from", "1990")
    command("org", "set", "North", "--records-from", "1990")
    for found in (by_period, life()):
        assert (found["units"], found["failures"], found["years_at_risk"]) == (1, 0, 10)
        assert found["after_first_failure"] == {"service_years": 10, "failures": 1}


def test_a_failure_during_installation_does_not_end_a_life(cast):
    enter({"a": {}}, [("a", "1980-01", FORCED | {"discovered": "during installation"}), ("a", "1995-01", FORCED)])
    assert ages(life()) == [15]


def test_end_of_life_is_scrapping_or_rebuilding_off_site_after_either_kind_of_outage(cast):
    shop = {"disposition": "repaired", "where_repaired": "repair shop"}
    enter(
        {name: {} for name in "abcd"},
        [
            ("a", "1982-01", FORCED | {"disposition": "repaired", "where_repaired": "on site"}),
            ("a", "1990-01", SCHEDULED | SCRAPPED),
            ("b", "1992-01", FORCED | shop),
            ("b", "1998-01", FORCED | SCRAPPED),
            ("c", "1994-01", {"reason": "defect"} | shop),
        ],
    )
    assert (ages(life()), ages(life("--event", "end_of_life"))) == ([2, 12], [10, 12])


@pytest.fixture
def mixed(cast):
    rebuilt = {"disposition": "repaired", "where_repaired": "factory", "repaired_by": "contractor"}
    enter(
        {
            "old": {"in_service": "1955-01", "station": "Hidden Hill", "user_id": "T-77"},
            "hot": {"overloaded": "yes"},
            "rebuilt": {},
            "gone": {"in_service": "1960-01"},
            "next": {},
            "sold": {"removed": "2002-06"},
            "new": {"in_service": "2003-01"},
        },
        [
            ("rebuilt", "1990-01", FORCED | rebuilt),
            ("rebuilt", "1998-01", FORCED),
            ("gone", "1999-12", FORCED | SCRAPPED),
            ("next", "2000-01", FORCED | SCRAPPED),
            ("new", "2004-01", FORCED),
        ],
    )


@pytest.mark.parametrize("model", ["fleet", "weibull"])
def test_the_forecast_keeps_rebuilt_overloaded_and_old_units_as_they_stood_then(mixed, model):
    found = report("forecast", "--to", "1999", "--model", model)
    earlier = {row["serial"]: row["earlier_failures"] for row in found["likeliest"]}
    assert earlier == {"old": 0, "hot": 0, "rebuilt": 2, "next": 0, "sold": 0}
    assert (found["as_of"], found["failures"], found["likeliest"][0]["age"]) == ("1999-12-31", 3, 45)
    assert [row["observed"] for row in found["rows"]] == [1] + [0] * 9
    assert found["total"]["observed"] == 1
    assert [row["lost"] for row in found["rows"]] == [0, 0] + [1] * 8
    assert found["total"]["expected"] == approx(sum(row["within_10_years"] for row in found["likeliest"]))
    assert report("forecast", "--to", "1999", "--max-age", "30", "--model", model)["units"] == 5
    assert report("forecast", "--to", "1999", "--model", model) == found


def test_each_sees_only_its_own_units_and_a_maker_no_private_item(mixed, signed_in):
    def seen(name):
        client = signed_in(name)
        return "".join(client.get(f"/reports/forecast{end}").content.decode() for end in ("/", ".json", ".csv"))

    link = unit("old").get_absolute_url()
    assert all(each in seen("viewer") for each in ("Hidden Hill", "T-77", link))
    assert link in seen("maker") and not any(each in seen("maker") for each in ("Hidden Hill", "T-77"))
    assert not any(link in seen(name) for name in ("rival", "other_maker"))
    assert report("life", "--as", "rival")["units"] == 0
    command("org", "set", "North", "--shares-details", "yes")
    assert "Hidden Hill" in seen("maker")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["life", "forecast"])
def test_every_download(mixed, engineer, name):
    for ending in ("xlsx", "pdf", "svg"):
        assert engineer.get(f"/reports/{name}.{ending}?to=1999").status_code == 200
