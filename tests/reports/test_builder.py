import pytest
from django.core.management import CommandError
from pytest import approx

from population.layouts import SECTION_I
from reports.dimensions import DIMENSIONS, FAMILIES
from reports.dimensions.base import OfUnit
from reports.models import SavedReport
from tests.support import command, groups, load, report, words

DECADE = ("--from", 1990, "--to", 1999)
MULTI_CHOICE = ("location", "cause", "result")


@pytest.mark.slow
def test_every_dimension_adds_up_to_the_total(db):
    command("generate", "--units", 250, "--seed", 11)
    period = ("--from", "1985-04", "--to", "2019-09", "--max-age", 35)
    pairs = [("age_band", "year"), ("decade", "ltc"), ("station", "age_band")]
    for by in [*((name,) for name in DIMENSIONS), *pairs]:
        result = report("rates", *period, *(part for name in by for part in ("--by", name)))
        total, rows = result["total"], result["rows"]
        assert total["failures"] > 15
        failures, years = (sum(row[figure] for row in rows) for figure in ("failures", "service_years"))
        assert failures >= total["failures"] if by[0] in MULTI_CHOICE else failures == total["failures"], by
        if DIMENSIONS[by[0]].splits_service:
            assert years == approx(total["service_years"], abs=1e-6), by
        else:
            assert {row["service_years"] for row in rows} == {total["service_years"]}, by


@pytest.fixture
def fleet(cast):
    """Three units in service through the 1990s. A fails by lightning, and B twice."""
    a = {
        "serial": "A",
        "type": 2,
        "h_kv": 230,
        "x_kv": 115,
        "y_kv": 13.8,
        "h_bil": 825,
        "ltc_type": 2,
        "mva": "60/80/100",
        "h_tap_changer": "DETC",
        "h_conductor": "Cu",
        "x_conductor": "Al",
        "impedance_hx": 8,
        "factory_tests": "1;3",
        "manufactured": "1984-06",
        "in_service": "1985-01",
        "station": "Mill and Main",
        "field_tests": 6,
        "maintenance": "good",
    }
    b = {
        "serial": "B",
        "type": 1,
        "h_kv": 115,
        "x_kv": 13.8,
        "h_tap_changer": "None",
        "x_tap_changer": "None",
        "mva": 30,
        "h_conductor": "Cu",
        "impedance_hx": 8.1,
        "factory_tests": 1,
        "manufactured": "1979",
        "in_service": "1980-01",
    }
    load("population", "North", [a, b, {"serial": "C", "manufacturer": "Bolt", "in_service": "1990-01"}])
    failures = [("A", "1995-01", 18, "The arrester"), ("B", "1990-01", "4;20", ""), ("B", "1999-12", "", "")]
    load(
        "failures",
        "North",
        [{"serial": s, "failure_date": d, "reason": 1, "causes": c, "details": t} for s, d, c, t in failures],
    )


@pytest.mark.parametrize(
    ("dimension", "a", "b"),
    [
        ("ltc", "With LTC", "No LTC"),
        ("detc", "With DETC", "No DETC"),
        ("tertiary", "With tertiary", "No tertiary"),
        ("auto", "Autotransformer", "Two-winding"),
        ("conductor", "Both", "Copper"),
        ("mva_band", "Over 50 to 100", "Over 10 to 30"),
        ("impedance_band", "Over 6 to 8", "Over 8 to 10"),
        ("factory_test_impulse", "Performed", "Not performed"),
        ("vintage", "1980s", "1970s"),
        ("type", "Autotransformer", "Power transformer"),
        ("bil", "825 kV", None),
        ("storage_time", "Over 6 to 12", None),
        ("field_test_ratio", "Performed", None),
        ("maintenance", "Good", None),
    ],
)
def test_each_unit_is_in_its_group_and_the_figure_links_to_it(fleet, engineer, dimension, a, b):
    found = {
        name: (row["service_years"], row["failures"])
        for name, row in groups(report("rates", "--by", dimension, *DECADE)).items()
    }
    assert found == {a: (10, 1), **({b: (10, 2), "Not stated": (10, 0)} if b else {"Not stated": (20, 2)})}
    rows = engineer.get(f"/reports/rates/?by={dimension}").context["parts"][0]["table"]["rows"]
    behind = engineer.get(next(row[1]["url"] for row in rows if row[0]["text"] == a))
    assert [row.record.serial for row in behind.context["table"].rows] == ["A"]


@pytest.mark.parametrize(
    ("item", "value", "expected"),
    [
        ("spare", "yes", {"No": ["A", "B", "C"], "Yes": ["D"]}),
        ("plant", "Lyon", {"Not stated": ["A", "B", "C"], "Lyon": ["D"]}),
        ("x_kv", "4.16", {"4.16 kV": ["D"], "13.8 kV": ["B"], "115 kV": ["A"], "Not stated": ["C"]}),
    ],
)
def test_a_new_dimension_links_to_its_units_whatever_its_items_type(
    fleet, engineer, monkeypatch, item, value, expected
):
    dimension = OfUnit(item, "Added", SECTION_I[item])
    monkeypatch.setitem(DIMENSIONS, item, dimension)
    monkeypatch.setitem(FAMILIES, "Added", (dimension,))
    load("population", "North", [{"serial": "D", "in_service": "1990-01", item: value}])
    behind = {}
    for label, units, *_ in engineer.get(f"/reports/rates/?by={item}").context["parts"][0]["table"]["rows"]:
        listed = engineer.get(units["url"]).context["table"].rows
        behind[label["text"]] = sorted(row.record.serial for row in listed)
    assert behind == expected


def test_service_is_split_across_age_bands_on_anniversaries(fleet, engineer):
    rows = groups(report("rates", "--by", "age_band", *DECADE))
    # A's failure is on its tenth anniversary, as is B's first.
    assert {name: (row["units"], row["service_years"], row["failures"]) for name, row in rows.items()} == {
        "0 to under 5": (1, 5, 0),
        "5 to under 10": (2, 10, 0),
        "10 to under 20": (2, 15, 3),
    }
    assert (
        engineer.get("/reports/rates/records/?by=age_band&in_age_band=5&from=1990&to=1999").context["unit_count"] == 2
    )


@pytest.mark.parametrize(
    ("where", "years", "failures"),
    [
        ("h_kv >= 230", 10, 1),
        ("h_kv<230", 10, 2),
        ("type = auto; 1", 20, 3),
        ("type != auto", 10, 2),
        ("type = not stated", 10, 0),
        ("mva > 30 AND ltc_type != No LTC", 10, 1),
        ("factory_tests = Impulse", 10, 1),
        ("factory_tests != Impulse", 10, 2),
        ("manufactured <= 1979", 10, 2),
        ("manufactured >= 1979-01", 20, 3),
        ("manufactured > 1984-06", 0, 0),
        ("in_service = 1985", 10, 1),
        ("station = mill and main and serial = a", 10, 1),
        ("station != not stated", 10, 1),
        ("manufacturer = BOLT", 10, 0),
        ("voltage_class = 115", 10, 2),
        ("bil = 825", 10, 1),
        ("ltc = no ltc", 10, 2),
        ("ltc != No LTC", 10, 1),
        ("mva_band = Over 10 to 30; not stated", 20, 2),
        ("factory_test_impulse = Not performed", 10, 2),
        ("utility = north", 30, 3),
        ("spare = no", 30, 3),
        ("causes = Lightning; Animals", 30, 2),
        ("causes = not stated", 30, 1),
        ("details = ARRESTER and h_kv >= 100", 20, 1),
    ],
)
def test_filters(fleet, where, years, failures):
    result = report("example1", "--where", where, *DECADE)
    assert (result["total"]["service_years"], result["total"]["failures"], result["parameters"]["where"]) == (
        years,
        failures,
        where,
    )


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("big ones", "is not a condition"),
        ("hkv = 1", "Did you mean h_kv"),
        ("unit__utility__name = South", "no item"),
        ("type > 1", "Only numbers and dates"),
        ("type = pole", "Choose from"),
        ("failure_date >= 2015", "Set the period"),
        ("station = Elm or station = Oak", "put a semicolon"),
        ("age_band = 5", "cannot filter"),
        ("utility = South", "choose from: North."),
        ("h_kv =", "Give a value"),
        ("manufacturer = Nobody", "None of your units"),
    ],
)
def test_a_bad_filter_is_explained(engineer, where, message):
    response = engineer.get("/reports/example1/", {"where": where})
    assert response.status_code == 400 and message in words(response)


def test_a_filter_on_form_2_says_that_its_figures_are_not_of_all_failures(fleet):
    assert "of that kind alone" in " ".join(report("reliability", "--where", "cause = Lightning")["warnings"])


def test_a_maker_cannot_filter_or_group_by_what_is_private(fleet):
    for where in ("station = Mill", "details = arrester", "maintenance = good", "causes_other = x"):
        with pytest.raises(CommandError, match="no item"):
            report("example1", "--as", "maker", "--where", where)
    assert list(groups(report("rates", "--by", "maintenance", "--as", "maker"))) == ["Not stated or not shared"]
    command("org", "set", "North", "--shares-details", "yes")
    assert "Good" in groups(report("rates", "--by", "maintenance", "--as", "maker"))


def test_a_saved_report_is_shared_in_its_organisation_and_runs_by_name(fleet, signed_in, engineer):
    load("population", "South", [{"serial": "S", "h_kv": 345, "in_service": "1990"}])
    url = "/reports/rates/save/?by=ltc&where=h_kv>=230&from=1990&to=1999"
    engineer.post(url, {"name": "High voltage"})
    assert "High voltage" not in words(signed_in("viewer").get("/reports/"))
    engineer.post(url, {"name": "High voltage", "shared": "on"})
    assert [
        name for name in ("viewer", "rival", "maker") if "High voltage" in words(signed_in(name).get("/reports/"))
    ] == ["viewer"]
    assert {name: row["service_years"] for name, row in groups(report("high voltage")).items()} == {"With LTC": 10}
    assert report("High voltage", "--to", 1994, "--as", "viewer")["total"]["service_years"] == 5
    with pytest.raises(CommandError, match="no report"):
        report("High voltage", "--as", "rival")
    assert engineer.post(f"{url}&confidence=200", {"name": "Bad"}).status_code == 400
    engineer.post(f"/saved-reports/{SavedReport.objects.get().uid}/delete/")
    assert not SavedReport.objects.exists()


def test_the_quality_table_counts_and_carries_no_rate(fleet, engineer):
    events = [(2, "4", 2), (2, "4;11", 10), (2, "4", 30), (3, "11", ""), (3, "20", ""), (3, "4", "")]
    load(
        "failures",
        "North",
        [
            {"serial": "A", "failure_date": 2000 + n, "reason": r, "causes": c, "total_outage_days": d}
            for n, (r, c, d) in enumerate(events)
        ],
    )
    result = report("defects")
    assert [(row["group"], row["scheduled"], row["defects"], row["cumulative_share"]) for row in result["rows"]] == [
        ("Material", 3, 1, 4 / 7),
        ("Improper maintenance", 1, 1, 6 / 7),
        ("Animals", 0, 1, 1),
    ]
    total = result["total"]
    assert (total["failures"], total["median_outage_days"], total["total_outage_days"]) == (6, 10, 42)
    assert not {"rate", "upper_limit"} & set(total)
    for ending in ("svg", "pdf", "xlsx", "csv"):
        assert engineer.get(f"/reports/defects.{ending}?by=disposition").status_code == 200
