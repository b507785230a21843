import io

import pytest
from pytest import approx
from python_calamine import CalamineWorkbook

from planning.replacement.models import Pin, Plan
from tests.planning.spares.conftest import add_fleet, today
from tests.support import filled, load, report, submit, unit, words

pytestmark = [pytest.mark.usefixtures(today.__name__), pytest.mark.slow]


@pytest.fixture
def fleet(engineer, cast):
    """Of 40 units from 1960, 20 have failed since 2000. None of 20 from 2005 has. It is July 2020."""
    add_fleet("old", 40, range(2000, 2020), in_service="1960")
    add_fleet("young", 20, (), in_service="2005")
    set_costs(engineer, cast, currency="EUR", replacement_cost="1000000", consequence="500000", discount="5")


def set_costs(client, cast, **values):
    assert submit(client, f"/risk/parameters/{cast.north.uid}/", **values).status_code == 302


def add_plan(client, name="Capital", **values):
    response = submit(client, "/replacement/new/", name=name, **values)
    assert response.status_code == 302, response.context["form"].errors
    return response.url


def figures(client, url):
    return client.get(f"{url}plan.json").json()


def years_of(client, url):
    return {row["unit"].removeprefix("Acme "): row["year"] for row in figures(client, url)["schedule"]}


def decide(client, url, serial, decision, **more):
    return submit(client, f"{url}pin/?unit={unit(serial).uid}", decision=decision, **more)


def test_a_plan_beside_its_alternatives(fleet, engineer):
    load("assessments", "North", [{"serial": "old39", "assessed": "2020", "condition": "red"}])
    url = add_plan(engineer, budget="2,500,000")
    found, forecast = figures(engineer, url), report("forecast", "--org", "North")
    planned, oldest, nothing = found["rows"]
    assert [year["nothing"]["failures"] for year in found["years"]] == approx([y["expected"] for y in forecast["rows"]])
    last = forecast["rows"][-1]
    assert (nothing["lower"], nothing["upper"]) == (last["cumulative_lower"], last["cumulative_upper"])
    assert planned["failures"] < oldest["failures"] < nothing["failures"]
    assert (planned["replaced"], planned["spending"], nothing["spending"]) == (20, 20e6, 0)
    assert planned["total_cost"] == approx(20e6 + 1.5e6 * planned["failures"])
    assert (found["schedule"][0]["unit"], found["schedule"][0]["year"]) == ("Acme old39", 2021)
    page = words(engineer.get(url))
    assert "2,500,000 EUR a year" in page and "Total cost (EUR)" in page and "Assumptions" in page
    assert engineer.get(f"{url}plan.svg").status_code == 200

    add_fleet("theirs", org="South")
    assert figures(engineer, url) == found


def test_pins_and_exclusions_are_obeyed_and_kept_with_their_history(fleet, engineer):
    url = add_plan(engineer, units=1)
    first = next(iter(years_of(engineer, url)))
    decide(engineer, url, first, "Excluded", reason="Closing")
    for serial in ("young0", "young1"):
        decide(engineer, url, serial, "Pinned to 2023")
    years = years_of(engineer, url)
    assert first not in years and [serial for serial in years if years[serial] == 2023] == ["young0", "young1"]
    assert "pinned units alone go over the limit in 2023" in words(engineer.get(url))
    decide(engineer, url, first, "")
    assert years_of(engineer, url)[first] == 2021
    history = engineer.get(url).context["history"]
    assert (len(history), history[0].differences) == (5, [("Decision", "Excluded", "")])

    Pin.objects.filter(unit__serial="young0").update(year=2019)
    load("failures", "North", [{"serial": "young1", "failure_date": "2020-02", "reason": 1, "disposition": "scrapped"}])
    found = figures(engineer, url)
    assert [row["decision"].partition(", ")[2] for row in found["pins"]] == ["and overdue", "but no longer in service"]
    assert years_of(engineer, url)["young0"] == 2021
    assert decide(engineer, url, "young1", "").status_code == 302


def test_a_stale_page_and_bad_choices_save_nothing(fleet, engineer):
    url = add_plan(engineer, units=1)
    add_fleet("theirs", 1, (), org="South")
    opened = filled(engineer.get(f"{url}pin/?unit={unit('old30').uid}"))
    decide(engineer, url, "old30", "Excluded")
    stale = engineer.post(f"{url}pin/", opened | {"decision": "Pinned to 2022"})
    assert (stale.status_code, filled(stale)["decision"]) == (409, "Pinned to 2022")
    for serial, decision in (("theirs0", "Excluded"), ("old0", "Excluded"), ("old31", "Pinned to 2040")):
        assert decide(engineer, url, serial, decision).context["form"].errors
    assert [pin.decision for pin in Pin.objects.all()] == ["Excluded"]
    for values in ({}, {"budget": "lots"}, {"budget": "nan"}, {"budget": "0"}, {"units": "-1"}):
        assert len(submit(engineer, "/replacement/new/", name="Bad", **values).context["form"].errors) == 1
    assert "name" in submit(engineer, "/replacement/new/", name="capital", units=2).context["form"].errors
    assert Plan.objects.count() == 1


@pytest.mark.parametrize("failures", [0, 1, 5])
def test_few_failures_give_a_wide_labelled_answer(engineer, failures):
    add_fleet(failed=range(2011, 2011 + failures))
    url = add_plan(engineer, units=2)
    nothing, page = figures(engineer, url)["rows"][-1], words(engineer.get(url))
    assert nothing["upper"] >= 2 * nothing["failures"] >= 4 * nothing["lower"]
    assert "rough guide" in page and "US dollars of 2006" in page and "Total cost (USD)" in page
    assert engineer.get(f"{url}plan.xlsx").status_code == 200


def test_two_currencies_are_never_added_up(engineer, cast):
    by_money, by_count = add_plan(engineer, budget=9e6), add_plan(engineer, "Count", units=1)
    assert "No unit is in service" in words(engineer.get(by_count))
    assert [engineer.get(f"{by_count}plan.{end}").status_code for end in ("xlsx", "pdf", "svg")] == [200, 200, 404]
    add_fleet()
    set_costs(engineer, cast, currency="SEK")
    assert "No plan can be made yet There is no cost of a replacement in SEK" in words(engineer.get(by_money))
    assert figures(engineer, by_count)["rows"][0]["total_cost"] is None
    assert "(SEK)" not in words(engineer.get(by_count)).partition("Assumptions")[0]


def test_the_workbook(fleet, engineer):
    url = add_plan(engineer, "=1+1", units=2)
    decide(engineer, url, "old30", "Excluded", reason="=2+2")
    book = CalamineWorkbook.from_filelike(io.BytesIO(engineer.get(f"{url}plan.xlsx").content))
    sheets = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    assert list(sheets) == ["Summary", "Units to replace", "Year by year", "Pinned and excluded", "Assumptions"]
    nothing = next(row for row in sheets["Summary"] if row[0] == "Doing nothing")
    assert nothing[1:3] == [0, approx(figures(engineer, url)["rows"][-1]["failures"])]
    assert ["Acme old30", "Excluded", "=2+2"] in sheets["Pinned and excluded"]
    assert engineer.get(f"{url}plan.pdf").content.startswith(b"%PDF")


@pytest.mark.parametrize(
    ("count", "years"),
    [(1, "2021"), (5, "2021, 2022, 2023, 2024 and 2025"), (6, "2021, 2022, 2023, 2024, 2025 and 2026")],
)
def test_every_year_that_the_pins_overfill_is_named(fleet, engineer, count, years):
    url = add_plan(engineer, units=1)
    for n in range(2 * count):
        Pin.objects.create(plan=Plan.objects.get(), unit=unit(f"young{n}"), year=2021 + n // 2)
    assert f"The pinned units alone go over the limit in {years}." in figures(engineer, url)["warnings"]
