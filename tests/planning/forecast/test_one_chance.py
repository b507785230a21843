"""A unit has one chance, whoever asks and on whichever page."""

from datetime import date, timedelta

import pytest
from django.core.management import CommandError
from django.db import transaction
from django.utils import timezone
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from planning.ageing.choices import Effect, Paper
from planning.ageing.hot_spot_upload import add_series
from planning.ageing.models import Factor
from planning.condition.epri_defaults import STATES
from population.dossier import open_dossiers
from population.writing import save
from tabular.partial_date import PartialDate
from tests.support import command, load, report, submit, unit, words

pytestmark = pytest.mark.slow
YEAR = timezone.localdate().year
TESTS = st.lists(
    st.tuples(st.integers(0, 50), st.integers(0, 12), st.sampled_from(STATES)),
    min_size=1,
    max_size=8,
    unique_by=lambda each: each[:2],
)


def chances(*args):
    return {
        row["serial"]: (row["within_1_year"], row["within_5_years"]) for row in report("forecast", *args)["chances"]
    }


def risks(*args):
    return {row["serial"]: row for row in report("risk", "--org", "North", *args)["rows"]}


def assess(units, tests):
    load("assessments", "North", [units[n] | {"assessed": YEAR - ago, "condition": state} for n, ago, state in tests])


def age_by(cast, serial, years, happened):
    dossier = open_dossiers([unit(serial).pk])[0]
    dossier.add(Factor, {"name": "Fault", "happened": happened, "effect": Effect.CONSUMES, "years": years})
    save(cast.engineer, [dossier])


def the_forecast(*args):
    found = report("forecast", *args)
    years = [{key: row[key] for key in row if key not in ("observed", "lost")} for row in found["rows"]]
    return years, found["chances"], found["backtest"], found["likeliest"], found["fleet"]


@settings(max_examples=2)
@given(TESTS)
def test_chances_agree_across_pages_and_add_up(ageing_fleet, engineer, tests):
    with transaction.atomic():
        load(
            "population",
            "North",
            [{"serial": "undated"}, {"serial": "mobile", "in_service": 1990, "out_of_scope": "yes"}],
        )
        assess(ageing_fleet, tests)
        forecast, listed, found = report("forecast", "--as", "viewer"), risks(), chances("--as", "viewer")
        assert {serial: (row["chance_1"], row["chance_5"]) for serial, row in listed.items()} == found
        assert found == chances() == chances("--org", "North") == chances("--as", "analyst")
        assert chances("--mva-over", "70", "--manufacturer", "Bolt").items() < found.items()
        assert forecast["units"] == len(found) == len(ageing_fleet) + 1
        assert [row["cumulative"] for row in forecast["rows"][:5:4]] == approx(
            list(map(sum, zip(*found.values(), strict=True)))
        )
        serial = ageing_fleet[tests[0][0]]["serial"]
        page = words(engineer.get(unit(serial).get_absolute_url()))
        assert f"{listed[serial]['chance_10'] * 100:.1f} %" in page and listed[serial]["why"] in page
        transaction.set_rollback(True)


def test_a_worse_test_raises_a_chance_and_an_old_one_counts_for_less(ageing_fleet):
    serial, total, found = ageing_fleet[50]["serial"], report("forecast")["total"]["expected"], []
    assess(ageing_fleet, [(50, 10, "red")])
    old_red = chances()[serial]
    for state in STATES:
        assess(ageing_fleet, [(50, 0, state)])
        found.append(chances()[serial])
    assert found == sorted(set(found)) and found[0] < old_red < found[-1]
    assert report("forecast")["total"]["expected"] == approx(total)


@settings(max_examples=2)
@given(st.integers(2, 12), st.integers(0, 20))
def test_nothing_dated_after_the_period_moves_a_forecast(cast, ageing_fleet, ago, pick):
    with transaction.atomic():
        assess(ageing_fleet, [(45, ago + 1, "yellow")])
        before, later, old = the_forecast("--to", YEAR - ago), f"{YEAR - ago + 1}-01-01", ageing_fleet[30 + pick :]
        load("population", "North", [{"manufacturer": "Aardvark", "serial": "new", "in_service": later}])
        load("failures", "North", [old[0] | {"failure_date": later, "reason": 1, "disposition": "scrapped"}])
        load("outages", "North", [old[1] | {"deenergized": later}])
        load("assessments", "North", [old[2] | {"assessed": later, "condition": "red", "environment": "severe"}])
        age_by(cast, old[3]["serial"], 10, PartialDate(YEAR - ago + 1))
        assert the_forecast("--to", YEAR - ago) == before
        transaction.set_rollback(True)


@settings(max_examples=2)
@given(st.integers(1, 12), st.sampled_from(["Acme", "Aardvark"]))
def test_another_utility_s_records_never_move_mine(ageing_fleet, failures, maker):
    with transaction.atomic():
        before, listed = the_forecast("--as", "viewer"), risks()
        theirs = [{"manufacturer": maker, "serial": f"S{n}"} for n in range(failures)]
        load("population", "South", [each | {"in_service": 1985} for each in theirs])
        load("failures", "South", [each | {"failure_date": 2001, "reason": 1} for each in theirs])
        load("assessments", "South", [each | {"assessed": 2002, "condition": "red"} for each in theirs])
        assert the_forecast("--as", "viewer") == the_forecast("--org", "North") == before
        assert risks() == listed
        assert chances() == chances("--as", "viewer") | chances("--as", "rival")
        transaction.set_rollback(True)


def test_cool_readings_after_the_period_do_not_hide_the_hot_ones_before_it(cast, ageing_fleet):
    found = []
    for days in (62, 500):
        with transaction.atomic():
            first = date(YEAR - 3, 11, 1)
            readings = "".join(f"{first + timedelta(day)} 00:00,{110 if day < 59 else 60}\n" for day in range(days))
            text = f"timestamp,hot_spot\n{readings}".encode()
            add_series(cast.engineer, unit(ageing_fleet[30]["serial"]), "hot.csv", text, {"paper": Paper.KRAFT})
            found.append(chances("--to", YEAR - 3)[ageing_fleet[30]["serial"]])
            transaction.set_rollback(True)
    assert found[1] == approx(found[0]) and found[1] > chances("--to", YEAR - 3)[ageing_fleet[30]["serial"]]


def test_the_pages_say_how_their_units_follow_from_the_list_s(cast, engineer):
    load("population", "North", [{"serial": n, "in_service": 1990, "out_of_scope": "yes" * (n < 3)} for n in range(7)])
    load("population", "North", [{"serial": "undated"}])
    load("population", "South", [{"serial": "theirs", "in_service": 1990, "out_of_scope": "yes"}])
    assert "of the 5 transformers that the forecast covers" in words(engineer.get("/home/forecast/"))
    for page in ("/reports/forecast/", "/risk/"):
        assert (
            "shows 7 in service. The fleet model leaves out 3 out of the standard’s scope, and adds 1 with no "
            "in-service date. That makes 5."
        ) in words(engineer.get(page))
    assert "That makes" not in words(engineer.get("/reports/forecast/?to=2010"))


def test_bad_recent_years_look_like_wear_out_only_in_the_life_report_and_both_pages_say_why(cast, engineer):
    """All the units are of one age, so age cannot be told from the year."""
    load("population", "North", [{"serial": n, "in_service": YEAR - 40} for n in range(100)])
    ago = [38, 33, 27, 21, 16, 12, 9, 7, 6, 5, 4, 3, 2, 2, 1, 1]
    load("failures", "North", [{"serial": n, "failure_date": YEAR - each, "reason": 1} for n, each in enumerate(ago)])
    life = words(engineer.get("/reports/life/"))
    assert "the hazard rises with age" in life and "looks at age alone" in life
    for page in ("/reports/forecast/", "/risk/"):
        assert "no clear wear-out. The life report looks at age alone" in words(engineer.get(page))


def test_a_rank_counts_the_units_ahead_and_empty_costs_have_no_columns(cast, engineer):
    load("population", "North", [{"serial": n, "in_service": year} for n, year in enumerate([1970] * 3 + [2000])])
    assert [row["rank"] for row in risks().values()] == [1, 1, 1, 4]
    assert "Risk a year" not in words(engineer.get("/risk/"))
    submit(engineer, f"/risk/parameters/{cast.north.uid}/", consequence="100,000")
    assert "Risk a year" in words(engineer.get("/risk/"))


def test_a_few_years_failures_never_stand_beside_the_limits_for_ten(cast, engineer):
    load("population", "North", [{"serial": n, "in_service": 1970} for n in range(20)])
    load("failures", "North", [{"serial": n, "failure_date": YEAR - 2, "reason": 1} for n in range(3)])
    for ago, shown in ((4, None), (11, 3)):
        body = engineer.get(f"/reports/forecast/?to={YEAR - ago}").context["report"].body
        assert body.table.total.values["observed"] == shown and "3 failed" in body.summary
        assert report("forecast", "--to", YEAR - ago)["total"]["observed"] == 3


def test_a_manufacturer_s_forecast_uses_no_finding_and_it_has_no_risk_list(cast, ageing_fleet, signed_in):
    before = the_forecast("--as", "maker")
    assess(ageing_fleet, [(n, 0, "red") for n in range(40, 50)])
    age_by(cast, next(each["serial"] for each in ageing_fleet[40:] if each["manufacturer"] == "Acme"), 10, None)
    assert the_forecast("--as", "maker") == before
    assert {row["manufacturer"] for row in before[1]} == {"Acme"}
    assert [signed_in("maker").get(f"/reports/risk{end}").status_code for end in ("/", ".json")] == [403, 403]
    with pytest.raises(CommandError, match="belongs to the utilities"):
        report("risk", "--as", "maker", "--org", "North")


def test_an_equivalent_age_is_used_and_shown(cast, ageing_fleet, engineer):
    serial = ageing_fleet[30]["serial"]
    before = risks()[serial]
    age_by(cast, serial, 10, None)
    # Kraft paper at 110 °C ages four times as fast, so a quarter of a year adds three quarters.
    readings = "".join(f"{date(YEAR - 1, 1, 1) + timedelta(day)} 00:00,110\n" for day in range(90))
    add_series(
        cast.engineer, unit(serial), "hot.csv", f"timestamp,hot_spot\n{readings}".encode(), {"paper": Paper.KRAFT}
    )
    after = risks()[serial]
    assert after["chance_1"] > before["chance_1"] * 1.5 and "equivalent age" in after["why"]
    assert "+10.0 from stresses and remedies, +0.7 from hot spots" in words(
        engineer.get(f"/units/{unit(serial).uid}/risk/")
    )


def test_red_units_come_first_whatever_their_rank(ageing_fleet, engineer):
    assess(ageing_fleet, [(8, 0, "red")])
    first, second, *_ = risks().values()
    assert (first["serial"], second["rank"]) == (ageing_fleet[8]["serial"], 1) and first["rank"] > 20
    page = words(engineer.get("/risk/"))
    assert page.index("Tested red") < page.index(f" {first['serial']} ") < page.index("All other units")


def test_a_replacement_age_lies_within_the_records(cast, ageing_fleet, engineer):
    assert {row["no_replacement_age"] for row in risks().values()} == {"No cost of a failure"}
    submit(engineer, f"/risk/parameters/{cast.north.uid}/", consequence="3,000,000", discount="3")
    rows = risks().values()
    assert {"now", "later"} <= {row["replace"] for row in rows}
    assert all(row["economic_age"] <= 60 for row in rows if row["replace"])
    assert all(bool(row["replace"]) != bool(row["no_replacement_age"]) for row in rows)
    submit(engineer, f"/risk/parameters/{cast.north.uid}/", consequence="100,000")
    assert {row["economic_age"] for row in risks().values()} == {None}


@pytest.mark.parametrize("failures", [0, 1, 5])
def test_few_failures_give_a_wide_and_labelled_answer(cast, engineer, failures):
    command("org", "set", "North", "--records-from", YEAR - 6)
    load("population", "North", [{"serial": n, "in_service": YEAR - 8 - n} for n in range(40)])
    if failures:
        load(
            "failures", "North", [{"serial": 7 * n, "failure_date": YEAR - 1 - n, "reason": 1} for n in range(failures)]
        )
    submit(engineer, f"/risk/parameters/{cast.north.uid}/", consequence="9,000,000", discount="3")
    for page in ("/", "/reports/adjusted/", "/reports/families/", "/reports/example3/", "/risk/tests/"):
        assert engineer.get(page).status_code == 200
    for page in ("/reports/forecast/", "/risk/", unit("1").get_absolute_url(), f"/units/{unit('1').uid}/risk/"):
        text = words(engineer.get(page))
        assert "rough guide" in text and ("the published 0.5 % a year" in text) == (failures < 5), page
    total = report("forecast")["total"]
    assert total["lower"] < total["expected"] < total["upper"] / 2
    assert {row["replace"] for row in risks().values()} == {None}


def test_a_row_of_the_back_test_is_the_forecast_made_then(ageing_fleet):
    found = report("forecast")["backtest"]
    last = found["rows"][-1]
    then = report("forecast", "--to", int(last["from"][:4]) - 1)
    assert (len(found["rows"]), last["to"], last["units"]) == (4, f"{YEAR - 1}-12-31", then["units"])
    assert last["expected"] == approx(then["rows"][4]["cumulative"])
    assert last["observed"] == sum(row["observed"] for row in then["rows"][:5])
    assert f"held in {sum(row['held'] for row in found['rows'])} of 4 checks" in found["verdict"]


def test_a_burst_of_failures_is_reported_as_a_miss(ageing_fleet):
    load("failures", "North", [each | {"failure_date": YEAR - 1, "reason": 1} for each in ageing_fleet[10:]])
    assert "the forecast was too low" in report("forecast")["warnings"][-1]
    for model in ("fleet", "weibull"):
        assert report("forecast", "--to", YEAR - 3, "--model", model)["outcome"]["result"] == "Too low"


def test_the_risk_command_gives_the_page_s_rows_and_refuses_what_it_cannot_use(ageing_fleet, engineer):
    for model in ("fleet", "published"):
        assert list(risks("--model", model).values()) == engineer.get(f"/risk/risk.json?model={model}").json()["rows"]
    assert engineer.get("/reports/risk/").url.startswith("/risk/")
    assert "Red units come first" in command("report", "risk", "--as", "viewer")[0]
    for args, message in (([], "--org"), (["--org", "North", "--to", "1999"], "--to"), (["--model", "x"], "published")):
        with pytest.raises(CommandError, match=message):
            report("risk", *args)


def test_tests_that_predict_failures_are_offered_more_strength(cast, engineer):
    load("population", "North", [{"serial": n, "in_service": 1970} for n in range(200)])
    load(
        "assessments",
        "North",
        [{"serial": n, "assessed": 2010, "condition": STATES[3 * (n < 100)]} for n in range(200)],
    )
    assert engineer.get("/risk/tests.json").json()["offered"] == {}
    # The failure of 2010 may have come before its test.
    dates = {n: 2011 + n % 14 for n in range(35, 115)} | {0: "2010-06"}
    load("failures", "North", [{"serial": n, "failure_date": when, "reason": 1} for n, when in dates.items()])
    found, before = engineer.get("/risk/tests.json").json(), risks()["1"]["chance_1"]
    assert [row["failures"] for row in found["rows"]] == [15, 0, 0, 65]
    assert found["strength"]["lower"] > 1 and found["offered"] == {"test_strength": found["strength"]["value"]}
    submit(engineer, f"/risk/parameters/{cast.north.uid}/?{engineer.get('/risk/tests/').context['fitted']}")
    found = engineer.get("/risk/tests.json").json()
    assert (found["parameters"]["test_strength"], found["offered"]) == (approx(found["strength"]["value"]), {})
    assert risks()["1"]["chance_1"] > before


def test_a_calibrated_value_that_is_no_estimate_is_not_offered(cast, engineer):
    """No failure before 30 years, and then many: the fitted doubling time runs to the end of its range."""
    load("population", "North", [{"serial": n, "in_service": 1970, "removed": 2005} for n in range(100)])
    load("failures", "North", [{"serial": n, "failure_date": 2003 + n % 2, "reason": 1} for n in range(40)])
    page = engineer.get("/risk/calibration/")
    assert "it is no estimate" in words(page)
    assert [each.partition("=")[0] for each in page.context["fitted"].split("&")] == ["steady"]
