from datetime import date
from itertools import product

import pytest
from matplotlib.path import Path

from lifestats.duval import zone
from planning.oil.charts import ZONES
from planning.oil.models import OilSample
from planning.oil.unit_oil import UnitOil
from tests.support import load, submit, unit, words

SEALED = {"o2": 3000, "n2": 60_000}
QUIET = {"h2": 10, "ch4": 10, "c2h6": 5, "c2h4": 5, "c2h2": "<1", "co": 200, "co2": 2000, **SEALED}


@pytest.fixture
def page(cast):
    """The address of the oil page of North's one unit, in service since 1990."""
    load("population", "North", [{"serial": "1", "station": "Mill Road", "user_id": "T1", "in_service": "1990-01"}])
    return f"/units/{unit('1').uid}/oil/"


def sample(*rows):
    load("oil", "North", [{"serial": "1", "sampled": day, **values} for day, values in rows])


def oil(cast):
    return UnitOil(cast.engineer, unit("1"))


def test_the_page_and_the_panel_lead_with_the_status_and_its_reasons(page, engineer):
    sample(*((f"{year}-01-01", QUIET | {"c2h4": ppm}) for year, ppm in ((2021, 100), (2022, 250), (2023, 400))))
    for url in (page, unit("1").get_absolute_url()):
        said = words(engineer.get(url))
        assert "Status 3: high or fast-rising gas Ethylene 400 ppm, limit 175, rising 150 a year" in said
        assert "thermal fault above 700 °C" in said
    # 10 and 400 ppm, and no acetylene.
    assert "2 % methane, 98 % ethylene and 0 % acetylene." in words(engineer.get(page))


def test_a_quiet_unit_has_no_triangle(page, engineer):
    sample(("2023-01-01", QUIET))
    assert "Status 1" in words(engineer.get(page)) and "Duval" not in words(engineer.get(page))
    assert [engineer.get(f"{page}{name}.svg").status_code for name in ("duval", "main_tank-water")] == [404, 404]


def test_each_sample_has_the_limits_of_its_age_and_its_oxygen(page, cast):
    sample(("1995-01-01", QUIET), ("2005-01-01", QUIET), ("2021-01-01", QUIET), ("2022-01-01", QUIET | {"o2": 20_000}))
    points = oil(cast).trends["main_tank-c2h4"].points
    assert [(each.warning, each.alarm) for each in points] == [(20, 40), (50, 95), (90, 175), (60, 125)]


def test_other_compartments_and_fluids_are_charted_and_never_judged(page, engineer, cast):
    sparking = {"c2h2": 2000, "water": 500, "furan_2fal": 5}
    submit(engineer, f"/oil/limits/{cast.north.uid}/", water_limit="25")
    sample(
        ("2023-01-01", sparking | {"compartment": "tap changer"}), ("2023-01-01", sparking | {"compartment": "bushing"})
    )
    assert "No sample is from the main tank" in words(engineer.get(page))
    sample(("2023-02-01", sparking | {"fluid": "natural ester"}))
    trends, said = oil(cast).trends, words(engineer.get(page))
    assert {each.split("-")[0] for each in trends} == {"main_tank", "tap_changer", "bushing"} and len(trends) == 9
    assert not any(point.warning or point.alarm for each in trends.values() for point in each.points)
    assert "Not judged: the limits are for mineral oil" in said and "tatus 3" not in said and "DP about" not in said


def test_every_bushings_result_of_the_latest_day_is_named(page, engineer):
    sample(*(("2023-01-01", {"compartment": "bushing", "reference": f"H{h2}", "h2": h2}) for h2 in (140, 40, 90)))
    assert "Hydrogen, H₂: 40; 90; 140 ppm" in words(engineer.get(page))


def test_processing_is_marked_and_ends_the_triangles_path(page, cast):
    hot = QUIET | {"c2h4": 300}
    sample(
        ("2020-01-01", hot),
        ("2021-01-01", QUIET | {"after_processing": "yes"}),
        ("2022-01-01", hot),
        ("2023-01-01", hot),
    )
    assert oil(cast).trends["main_tank-h2"].processed == [date(2021, 1, 1)]
    assert [each.day.year for each in oil(cast).path] == [2022, 2023]


def test_the_dp_stands_beside_the_thermal_estimate(page, engineer):
    sample(("2023-01-01", {"furan_2fal": 1}))
    submit(engineer, f"/units/{unit('1').uid}/ageing/factor/", name="Close-in fault", effect=1, years=2)
    said = words(engineer.get(page))
    assert "DP about 431" in said and "Equivalent life" in said and "No gases are on record." in said


def test_a_withdrawn_sample_is_listed_and_not_charted(page, engineer, cast):
    sample(("2022-01-01", QUIET), ("2023-01-01", QUIET | {"h2": 5000}))
    wrong = OilSample.objects.latest("sampled")
    answer = engineer.post(f"/oil-samples/{wrong.uid}/withdraw/", {"version": 1}, follow=True)
    assert [each.value for each in oil(cast).trends["main_tank-h2"].points] == [10]
    assert "Restore the oil sample of 2023-01-01" in words(engineer.get(page)) and answer.status_code == 200


def test_the_zones_that_are_drawn_are_the_zones_that_judge():
    outlines = {name: Path([*corners, corners[0]], closed=True) for name, corners in ZONES.items()}
    for ethylene, acetylene in product((n + 0.3 for n in range(100)), repeat=2):
        if ethylene + acetylene < 100:
            drawn = [name for name, outline in outlines.items() if outline.contains_point((ethylene, acetylene))]
            assert drawn == [zone(100 - ethylene - acetylene, ethylene, acetylene)]


@pytest.mark.slow
def test_charts_are_drawn_from_one_sample_of_a_bare_year(page, engineer):
    sample(("2023", {"ch4": "ND", "c2h4": 0, "c2h2": 50, "water": "ND", "furan_2fal": 40}))
    for name in ("duval", "main_tank-ch4", "main_tank-water", "main_tank-dp"):
        assert b"<svg" in engineer.get(f"{page}{name}.svg").content


def test_own_limits_judge_the_units_again_and_emptying_them_goes_back(page, engineer, cast):
    sample(("2023-01-01", QUIET | {"water": 30}))
    limits = f"/oil/limits/{cast.north.uid}/"
    submit(engineer, limits, water_limit="25", table_1_h2_sealed="8")
    said = words(engineer.get(page))
    assert "Status 2" in said and "Hydrogen 10 ppm, limit 8" in said and "Water 30 ppm, your limit 25" in said
    assert oil(cast).trends["main_tank-water"].latest.warning == 25
    submit(engineer, limits, water_limit="", table_1_h2_sealed="")
    assert "Status 1" in words(engineer.get(page)) and "your limit 25" not in words(engineer.get(page))


@pytest.mark.parametrize(
    ("name", "typed", "said"),
    [
        ("table_1_h2_sealed", "1/2", "Give one figure, or 4"),
        ("table_1_h2_sealed", "201", "Table 1’s limit, 201, is above Table 2’s, 200."),
        ("table_2_ch4_sealed", "100", "Table 1’s limit, 110, is above Table 2’s, 100."),
        ("yellow_dp", "200", "250 is above 200"),
        ("water_limit", "-1", "Give a figure from"),
    ],
)
def test_a_senseless_limit_is_refused_beside_its_field(engineer, cast, name, typed, said):
    answer = submit(engineer, f"/oil/limits/{cast.north.uid}/", **{name: typed})
    assert answer.status_code == 400 and said in answer.context["form"].errors[name][0]


def test_a_stale_page_of_limits_keeps_both_peoples_changes(engineer, signed_in, cast):
    limits = f"/oil/limits/{cast.north.uid}/"
    submit(signed_in("manager"), limits, water_limit="25")
    answer = engineer.post(limits, {"version": 0, "red_dp": "200"})
    form = answer.context["form"]
    assert (answer.status_code, form["water_limit"].value(), form["red_dp"].value()) == (409, "25", "200")


def test_a_withdrawn_units_oil_can_be_read_and_not_changed(page, engineer):
    sample(("2023-01-01", QUIET))
    engineer.post(f"/units/{unit('1').uid}/withdraw/", {"version": unit("1").version})
    said = words(engineer.get(page))
    assert "Withdrawn" in said and "2023-01-01" in said and "Record a sample" not in said and "overdue" not in said
