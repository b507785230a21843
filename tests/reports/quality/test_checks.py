"""Each check: a case worked by hand, beside near misses. North's window is the 20 years from 1980 to 1999."""

import pytest

from tests.reports.quality.entering import failures, many, provisional, units
from tests.support import load


def effect(finding):
    return pytest.approx((finding["records"], finding["failures"], finding["service_years"], finding["share"]))


def test_a_sound_fleet_passes(found):
    units(*many(3))
    failures({"serial": "U0", "failure_date": "1990-05"})
    assert found() == {}


def test_no_records_window(cast, found):
    units({"serial": "A"})
    units({"serial": "S"}, org="South")
    failures({"serial": "A", "failure_date": "1990-05"})
    cast.north.records_from = None
    cast.north.save()
    # 1975 to 1989, of 1975 to 1999.
    assert effect(found("--org", "North")["no-window"]) == (1, 0, 15, 15 / 25)
    assert found("--org", "South") == {}


def test_no_in_service_date(found):
    units(
        {"serial": "A"},
        {"serial": "B", "in_service": "1990-01"},
        {"serial": "bare", "in_service": ""},
        {"serial": "placed", "in_service": "", "station": "Elm"},
        {"serial": "spare", "in_service": "", "spare": "yes"},
    )
    # Two units at the average of 20 and 10 years, beside the 30 that count.
    assert effect(found()["no-in-service-date"]) == (2, 0, 30, 30 / 60)


def test_a_fleet_with_no_dates_has_everything_at_stake(found):
    units({"serial": "A", "in_service": ""})
    assert found()["no-in-service-date"]["share"] == 1


def test_no_kv(found):
    units(*many(3), {"serial": "A", "h_kv": ""}, {"serial": "marked", "h_kv": "", "out_of_scope": "yes"})
    failures({"serial": "A", "failure_date": "1990-05"}, {"serial": "U0", "failure_date": "1991-05"})
    # A quarter of the service, but half of the failures.
    assert effect(found()["no-kv"]) == (1, 1, 20, 1 / 2)


def test_year_only_dates(found):
    units(
        {"serial": "A", "in_service": "1985", "removed": "1995"},
        {"serial": "before the window", "in_service": "1970"},
        {"serial": "C"},
    )
    failures(
        {"serial": "C", "failure_date": "1990", "disposition": "scrapped"}, {"serial": "A", "failure_date": "1988"}
    )
    load("outages", "North", [{"serial": "C", "deenergized": "1982", "reenergized": "1983-01"}])
    # Four dates that begin or end service, in 10 + 20 + 9 years.
    assert effect(found()["year-only"]) == (3, 0, 2, 2 / 39)


def test_provisional_units(cast, found):
    units(*many(3))
    provisional(cast, "T1", "Elm")
    assert list(found()) == ["provisional"]
    assert effect(found()["provisional"]) == (1, 0, 20, 1 / 4)


def test_failures_outside_any_installation(found):
    units(*many(5, in_service="1985-06", removed="1995-06"))
    failures(
        {"serial": "U0", "failure_date": "1995-07"},
        {"serial": "U1", "failure_date": "1995-06-20"},
        {"serial": "U2", "failure_date": "1985-01", "discovered": 1},
        {"serial": "U3", "failure_date": "1996-01", "reason": 3},
        {"serial": "U4", "failure_date": "2005-01"},
    )
    assert effect(found()["outside-installation"]) == (1, 1, 0, 1 / 2)


def test_failures_inside_a_long_deenergization(found):
    units(*many(5))
    off = [("1990-01", "1991-01"), ("1990-05", "1990-07"), ("1990-06", "1991-01"), ("1989-06", "1990-06")]
    rows = [{"serial": f"U{n}", "deenergized": start, "reenergized": end} for n, (start, end) in enumerate(off)]
    load("outages", "North", rows)
    failures(
        {"serial": "U0", "failure_date": "1990-06"},
        {"serial": "U1", "failure_date": "1990-06", "total_outage_days": 200},
        {"serial": "U2", "failure_date": "1990-06-15"},
        {"serial": "U3", "failure_date": "1990"},
        {"serial": "U4", "failure_date": "1990-06", "total_outage_days": 200},
    )
    assert effect(found()["while-deenergized"]) == (1, 1, 0, 1 / 5)


def test_outage_days_that_overrun_a_reentry(found):
    units(*many(2, removed="1990-01"), *many(2, in_service="1990-07"))
    failures(
        {"serial": "U0", "failure_date": "1990-01", "total_outage_days": 365},
        # This ends on 31 July, in the month of the re-entry.
        {"serial": "U1", "failure_date": "1990-01", "total_outage_days": 211},
    )
    counted = 19 + 19.5 - 30 / 31 / 12
    assert effect(found()["outage-overrun"]) == (1, 0, 0.5, 0.5 / (counted + 0.5))


def test_off_site_repairs_with_no_days(found):
    units(*many(3), {"serial": "removed", "removed": "1990-01"})
    repair = {"failure_date": "1990-01", "where_repaired": "factory"}
    failures(
        {"serial": "U0", **repair},
        {"serial": "U1", **repair, "total_outage_days": 365},
        {"serial": "U2", "failure_date": "1990-01"},
        {"serial": "removed", **repair},
    )
    assert effect(found()["no-time-away"]) == (1, 0, 1, 1 / 69)


def test_units_that_look_out_of_scope(found):
    units(
        {"serial": "small", "mva": "0.5"},
        {"serial": "dry", "medium": 4, "medium_other": "Cast resin"},
        {"serial": "mobile", "user_id": "MOBILE 2"},
        {"serial": "marked", "mva": "0.5", "out_of_scope": "yes"},
        {"serial": "grounding", "mva": "0.5", "application": 5},
        {"serial": "place", "mva": "0.75", "station": "Furnace Creek"},
    )
    assert effect(found()["out-of-scope"]) == (3, 0, 60, 3 / 5)


def test_duplicate_units(cast, found):
    units(
        {"serial": "417", "station": "Elm", "user_id": "T1"},
        {"serial": "00-417", "in_service": "1990-01"},
        {"serial": "417", "manufacturer": "Bolt", "station": "Oak", "user_id": "T2"},
    )
    units({"serial": "0417"}, org="South")
    provisional(cast, "T1", "Elm")
    provisional(cast, "T2", "Ash")
    assert effect(found("--org", "North")["duplicate-units"]) == (2, 0, 30, 30 / 90)
    assert found()["duplicate-units"]["records"] == 2
    assert found("--as", "rival") == {}


def test_duplicate_makers(found):
    units(*many(2), {"serial": "A", "manufacturer": "Acme Inc"}, {"serial": "B", "manufacturer": "Bolt"})
    units({"serial": "S", "manufacturer": "Bolt Ltd"}, org="South")
    assert effect(found("--as", "viewer")["duplicate-makers"]) == (1, 0, 20, 1 / 4)
    assert found("--as", "rival") == {}
    assert found("--as", "analyst")["duplicate-makers"]["records"] == 2


def test_a_date_shared_by_many_units(found):
    units(*many(10, in_service="1970-01-01"), *many(3, "bank", in_service="1990-01-01"))
    units(*many(9, "S", in_service="1970-01-01"), org="South")
    assert effect(found("--org", "North")["shared-date"]) == (10, 0, 200, 200 / 230)
    assert found()["shared-date"]["records"] == 10


@pytest.mark.parametrize("ending", ["", "-01-01"])
def test_dates_known_only_by_year_are_no_crowd_until_one_stands_out(found, ending):
    units(*(row for year in (1970, 1971, 1972) for row in many(30, f"{year}-", in_service=f"{year}{ending}")))
    assert list(found()) == ["new-year"] * (ending == "-01-01")
    units(*many(30, in_service=f"1950{ending}"))
    assert found()["shared-date"]["records"] == 30


def three_a_year(years):
    units(*many(3))
    failures(*(row for year in years for row in many(3, failure_date=f"{year}-06")))


def test_silent_early_years_suggest_a_window(found):
    three_a_year(range(1985, 2000))
    finding = found()["quiet-years"]
    assert effect(finding) == (1, 15, 0, 15 / 60)
    assert finding["largest"][0]["note"].endswith("suggest 15. Do the records begin in 1985?")


def test_a_large_fleet_with_no_failures_at_all_is_not_believed(found):
    units(*many(120, in_service="1950-01"))
    assert "quiet-years" not in found()
    units(*many(10, "V", in_service="1950-01"))
    assert "No forced outage is on record" in found()["quiet-years"]["largest"][0]["note"]


def test_one_silent_year_among_few_failures_is_chance(found):
    three_a_year(set(range(1980, 2000)) - {1990})
    assert found() == {}


def test_the_greatest_effect_comes_first(found):
    units(*many(2, h_kv=""), {"serial": "A", "in_service": "1990"}, {"serial": "B", "mva": "0.1", "h_kv": 12})
    assert list(found()) == ["no-kv", "out-of-scope", "year-only"]
