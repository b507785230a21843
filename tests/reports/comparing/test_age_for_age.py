import pytest
from django.core.management import CommandError
from pytest import approx

from failures.models import Failure
from tests.support import CASES, command, groups, load, report, shared_data, words

PERIOD = ("--from", "2000", "--to", "2009")


def load_files(population, failures, since):
    command("org", "set", "North", "--records-from", since)
    command("load", "population", population, "--org", "North")
    command("load", "failures", failures, "--org", "North")


@pytest.fixture
def bad_family(cast):
    """Acme's 12 units of the 1990s fail 6 times, and two are scrapped. Its 30 of the 1980s and Bolt's 60 fail once."""
    units = [
        *({"serial": f"A{n}", "in_service": "1995", "overloaded": "yes" if n == 11 else ""} for n in range(12)),
        *({"serial": f"O{n}", "in_service": "1985"} for n in range(30)),
        *({"serial": f"B{n}", "in_service": "1995", "manufacturer": "Bolt"} for n in range(60)),
    ]
    load("population", "North", units)
    load("population", "South", [{"serial": "S", "in_service": "1995"}])
    failures = [
        *({"serial": f"A{n}", "failure_date": 2001 + n, "disposition": "scrapped" * (n < 2)} for n in range(6)),
        {"serial": "B0", "failure_date": 2003, "manufacturer": "Bolt"},
    ]
    load("failures", "North", [{**each, "reason": 1} for each in failures])


@pytest.mark.slow
def test_the_real_fleet_gives_the_figures_from_r(cast):
    data = shared_data("us-fleet")
    load_files(data / "population.csv", data / "failures.csv", "1979-07")
    makers = groups(report("adjusted", "--by", "manufacturer"))
    for maker, (failures, expected, *ratios) in {
        "MA": (6, 0.54607, 10.988, 4.032, 23.915),
        "MB": (6, 5.37567, 1.116, 0.410, 2.429),
        "MC": (22, 14.06193, 1.565, 0.980, 2.369),
        "MD": (6, 2.72203, 2.204, 0.809, 4.798),
        "ME": (9, 17.51835, 0.514, 0.235, 0.975),
        "Other": (6, 14.77595, 0.406, 0.149, 0.884),
    }.items():
        row = makers[maker]
        assert (row["failures"], row["expected"]) == (failures, approx(expected, abs=5e-6))
        assert [row["ratio"], row["lower"], row["upper"]] == approx(ratios, abs=5e-4)
    trend = report("example3")["age_adjusted_trend"]
    assert [trend["ratio"], trend["lower"], trend["upper"]] == approx([1.081052, 1.038784, 1.125040], abs=2e-6)
    for last, expected in {
        "1987": [("MD", 1960, 4, approx(0.313, abs=5e-4), approx(0.00226, abs=5e-6))],
        "2000": [],
        "2006": [("MA", 1990, 4, approx(0.426, abs=5e-4), approx(0.0177, abs=5e-5))],
    }.items():
        flagged = [row for row in report("families", "--to", last)["rows"] if row["flagged"]]
        keys = ("manufacturer", "decade", "failures", "expected", "q")
        assert [tuple(row[key] for key in keys) for row in flagged] == expected


@pytest.mark.slow
def test_an_older_maker_with_the_same_hazard_is_not_blamed(cast):
    load_files(*(CASES / "model" / f"same-hazard-{kind}.csv" for kind in ("population", "failures")), "2012-01")
    found = report("compare", "--first", "manufacturer = Old")
    assert found["crude"]["low"] > 1 and found["verdict"] not in ("higher", "lower")
    # By chance, the few shared ages do differ in this sample. A Weibull fit to the exact ages gives 1.19.
    assert found["on_one_curve"]["low"] < 1 < 1.19 < found["on_one_curve"]["high"]
    assert "No difference is shown" in found["summary"]
    assert all(row["lower"] < 1 < row["upper"] for row in report("adjusted")["rows"])


def test_expected_failures_by_hand(fleet):
    # At 30 to 39, Acme has 100 of 120 years and there are 14 failures. At 0 to 9, Bolt has all the years and 1.
    found = groups(report("adjusted", *PERIOD))
    assert (found["Acme"]["expected"], found["Bolt"]["expected"]) == approx((14 * 100 / 120, 14 * 20 / 120 + 1))


@pytest.mark.parametrize("by", [["year"], ["age_band"], ["voltage_class", "period"], ["age_band", "manufacturer"]])
def test_any_grouping_shares_out_all_the_failures(fleet, by):
    rows = report("adjusted", *PERIOD, *(word for name in by for word in ("--by", name)))["rows"]
    assert [sum(row[key] for row in rows) for key in ("failures", "expected", "service_years")] == approx([15, 15, 320])
    assert len({row["group"] for row in rows}) == len(rows)


def test_a_family_alone_at_its_ages_is_not_cleared_by_comparing_it_with_itself(cast):
    load("population", "North", [{"serial": n, "in_service": 1980 if n < 5 else 2000} for n in range(10)])
    load("failures", "North", [{"serial": n, "failure_date": 2005, "reason": 1} for n in range(4)])
    found = report("families", *PERIOD)
    old = groups(found)["Acme, 1980s"]
    assert (old["failures"], old["ratio"], old["upper"], old["finding"]) == (4, None, None, "Too few to compare")
    assert "can say little about Acme, 1980s" in found["summary"]
    assert "cannot be compared" in report("adjusted", "--by", "first_service", *PERIOD)["summary"]


def test_an_item_of_form_2_is_refused(cast):
    with pytest.raises(CommandError, match="no service of its own"):
        report("adjusted", "--by", "cause")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["adjusted", "families"])
def test_figures_link_to_their_records(bad_family, engineer, name):
    table, followed = engineer.get(f"/reports/{name}/").context["parts"][0]["table"], 0
    for cells in table["rows"]:
        for column, cell in zip(table["columns"], cells, strict=True):
            if cell["url"] and (key := {"failures": "failure_count", "in_service": "unit_count"}.get(column.key)):
                assert engineer.get(cell["url"]).context[key] == int(cell["text"])
                followed += 1
    assert followed == {"adjusted": 2, "families": 5}[name]
    for query in ("", "to=1980", "to=1999", "to=2001"):
        for ending in ("csv", "pdf", "json"):
            assert engineer.get(f"/reports/{name}.{ending}?{query}").status_code == 200


@pytest.mark.slow
def test_a_flagged_family_reaches_its_owner_and_its_maker_only(bad_family, signed_in):
    for name, sisters in (("viewer", 10), ("maker", 11)):
        browser = signed_in(name)
        ((count, text, url),) = [task for task in browser.get("/").context["waiting"] if "family" in task[1]]
        assert count == browser.get(url).context["unit_count"] == sisters and "Acme, 1990s" in text
        form_2 = browser.get(Failure.objects.get(unit__serial="A0").get_absolute_url())
        assert f"has {sisters} units in service" in words(form_2)
        assert url.replace("&", "&amp;") in form_2.content.decode()
    for name in ("rival", "other_maker"):
        assert "Acme, 1990s" not in words(signed_in(name).get("/"))
    seen = signed_in("other_maker").get("/reports/families.json").json()["rows"]
    assert [(row["manufacturer"], row["failures"], row["expected"]) for row in seen] == [("Bolt", 1, approx(1))]
