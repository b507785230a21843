"""Units of unknown age and maker in every report. The figures are worked by hand from the rows below."""

import pytest
from django.urls import reverse

from population.models import Installation, Unit
from tabular.partial_date import PartialDate
from tests.support import command, groups, left_out, load, report, words

pytestmark = pytest.mark.one_database
DECADE = ("--org", "North", "--from", "2010", "--to", "2019")
EARLIER = "Earlier units (maker unknown)"


@pytest.fixture
def fleet(cast):
    """In 2010-2019: 20 units of 1980 with 200 years and 6 failures, and 4 earlier units with 20 years and 4."""
    cast.north.records_from = PartialDate(2010, 1)
    cast.north.save()
    known = [
        {"manufacturer": ("Acme", "Bolt")[n % 2], "serial": f"K{n}", "user_id": f"K{n}", "in_service": "1980-01-01"}
        for n in range(20)
    ]
    earlier = [
        {"manufacturer": "", "serial": "", "user_id": f"E{n}", "in_service": "2010-01-01", "removed": "2015-01-01"}
        for n in range(4)
    ]
    load("population", "North", [{"removed": "", "station": "Elm", "h_kv": 138} | row for row in known + earlier])
    failed = [{"user_id": f"K{n}", "failure_date": f"{2011 + n}-06-01"} for n in range(6)]
    failed += [{"user_id": f"E{n}", "failure_date": f"{2011 + n}-03-01"} for n in range(4)]
    load("failures", "North", [row | {"manufacturer": "", "station": "Elm", "reason": 1} for row in failed])
    Unit.objects.filter(manufacturer=None).update(assumed=True)
    Installation.objects.filter(unit__assumed=True).update(in_service_assumed=True)
    command("ledger", "rebuild")


def figures(row):
    return row["units"], row["service_years"], row["failures"]


def test_an_age_cut_off_leaves_unknown_ages_out_under_a_reason_of_their_own(fleet):
    document = report("example1", *DECADE, "--max-age", "35")
    omitted = left_out(document)
    assert figures(document["total"]) == (20, 100, 4)
    assert omitted["age_unknown"] == (4, 20, 4)
    assert omitted["past_age_cut_off"] == (20, 100, 2)
    assert document["summary"].startswith("Of the 10 failures, 4 are of earlier units, whose age is unknown.")
    assert "age_unknown" not in left_out(report("example1", *DECADE))


@pytest.mark.parametrize(
    ("by", "label"), [("age_band", "Age unknown"), ("first_service", "Age unknown"), ("manufacturer", EARLIER)]
)
def test_earlier_units_are_a_last_row_of_their_own(fleet, engineer, by, label):
    document = report("rates", *DECADE, "--by", by)
    assert document["rows"][-1]["group"] == label
    assert figures(document["rows"][-1]) == (4, 20, 4)
    assert sum(row["service_years"] for row in document["rows"]) == document["total"]["service_years"] == 220
    assert document["warnings"][0].startswith("Of the 10 failures, 4 are of earlier units")

    query = {"by": by, "from": "2010", "to": "2019"}
    assert reverse("earlier_units") in engineer.get(reverse("report", args=["rates"]), query).text
    assert label not in engineer.get(reverse("report_download", args=["rates", "svg"]), query).text
    link = {f"in_{by}": EARLIER if by == "manufacturer" else "", "show": "units"}
    listed = words(engineer.get(reverse("report_records", args=["rates"]), query | link))
    assert all(f"E{n}" in listed for n in range(4))
    assert "K1" not in listed


def test_an_age_band_holds_no_unit_of_unknown_age(fleet, engineer):
    assert set(groups(report("rates", *DECADE, "--by", "age_band"))) == {"30 to under 40", "Age unknown"}
    query = {"by": "age_band", "in_age_band": "30", "show": "units"}
    listed = words(engineer.get(reverse("report_records", args=["rates"]), query))
    assert "K1" in listed
    assert "E1" not in listed
    youngest = words(engineer.get(reverse("report_records", args=["rates"]), query | {"in_age_band": "0"}))
    assert "E1" not in youngest


def test_a_maker_is_not_compared_with_earlier_units_and_gets_no_verdict(fleet):
    document = report("compare", *DECADE, "--first", "manufacturer = Acme")
    assert [figures(row) for row in document["rows"]] == [(10, 100, 3), (10, 100, 3)]
    assert document["verdict"] == "earlier_units"
    assert document["crude"]["ratio"] == pytest.approx(1)


def test_years_after_the_earlier_units_get_their_verdict(fleet):
    periods = ("--first-from", "2015", "--first-to", "2016", "--second-from", "2017", "--second-to", "2019")
    assert report("compare", *DECADE, *periods)["verdict"] == "too_few"


def test_figures_age_for_age_use_known_ages_and_rank_nobody(fleet):
    adjusted = report("adjusted", *DECADE)
    assert {name: row["expected"] for name, row in groups(adjusted).items()} == pytest.approx({"Acme": 3, "Bolt": 3})
    assert adjusted["summary"].endswith("No group is ranked until the earlier units are completed.")
    families = report("families", *DECADE)
    assert set(groups(families)) == {"Acme, 1980s", "Bolt, 1980s"}
    assert "a family with no flag is not cleared" in families["warnings"][0]
    trend = report("example3", *DECADE)["age_adjusted_trend"]
    assert (trend["verdict"], trend["ratio"]) == ("ages_unknown", None)


def test_life_data_say_that_lives_are_overstated_and_the_page_gives_no_length(fleet, engineer):
    document = report("life", *DECADE)
    assert (document["units"], document["failures"]) == (20, 6)
    assert "lives are overstated" in document["warnings"][0]
    assert "age_unknown" in left_out(document)
    page = words(engineer.get(reverse("report", args=["life"])))
    assert "B10 life (years)" not in page
    assert "scale (years)" not in page


def test_the_fleet_model_counts_them_and_one_curve_says_that_it_cannot(fleet):
    (fit,) = report("forecast", *DECADE)["fleet"]
    assert (fit["failures"], fit["failures_of_unknown_age"]) == (10, 4)
    assert fit["service_years"] == pytest.approx(220)
    one_curve = report("forecast", *DECADE, "--model", "weibull")
    assert one_curve["failures"] == 6
    assert "this forecast is too low" in one_curve["warnings"][0]
    assert any("Only the fleet’s total is safe" in text for text in report("risk", "--org", "North")["warnings"])


def test_a_past_forecast_gives_an_earlier_unit_no_age(fleet):
    chances = report("forecast", "--org", "North", "--to", "2012")["chances"]
    assert sorted(unit["user_id"] for unit in chances if unit["age"] is None) == ["E0", "E1", "E2", "E3"]


def test_every_page_that_needs_an_age_opens(fleet, engineer):
    for route in ("home", "home_forecast", "review", "risk"):
        assert engineer.get(reverse(route)).status_code == 200
    for unit in Unit.objects.filter(assumed=True):
        assert engineer.get(unit.get_absolute_url()).status_code == 200


def test_a_manufacturer_is_told_only_that_destroyed_units_may_be_missing(fleet, signed_in):
    page = signed_in("maker").get(reverse("report", args=["example1"]))
    assert "Destroyed units may be missing." in words(page)
    assert "of earlier units" not in words(page)
    assert reverse("earlier_units") not in page.text
