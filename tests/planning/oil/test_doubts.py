"""A gassing unit does not leave the watch list, or look better than is known, without a word."""

import io
import re
from datetime import date, timedelta

import pytest
from django.core.management import call_command
from django.urls import reverse

from planning.oil.models import OilStanding
from tests.support import load, words

pytestmark = pytest.mark.usefixtures("fleet")


@pytest.fixture
def loaded(tmp_path):
    """Load S1's rows, and return all that the command said."""

    def load(columns, *rows):
        path, said = tmp_path / "results.csv", io.StringIO()
        path.write_text("\n".join([f"serial,sampled,{columns}", *(f"S1,{row}" for row in rows)]))
        call_command("load", "oil", str(path), "--org", "North", stdout=said, stderr=said)
        return said.getvalue()

    return load


def standing():
    return OilStanding.objects.get()


def test_weekly_samples_keep_a_gassing_unit_red(loaded):
    weekly = (f"{date(2023, 7, 1) + timedelta(7 * week)},{400 + 20 * week}" for week in range(6))
    loaded("c2h4", "2022-07-01,50", "2023-01-01,200", *weekly)
    assert standing().colour_name == "red"


@pytest.mark.parametrize("nothing", ["0", "ND"])
def test_a_row_of_zeros_is_questioned_and_proposes_no_green(loaded, nothing):
    said = loaded("h2,co2", "2023-01-01,500,2000", f"2023-06-01,{nothing},{nothing}")
    assert "Every gas on 2023-06-01 is zero" in said
    found = standing()
    assert (found.status, found.watched, found.colour, found.due.month) == (1, True, None, 7)
    assert found.reasons == ["hydrogen fell from 500 to 0 ppm, with no oil processing on record"]


@pytest.mark.parametrize(("processed", "watched"), [("", True), ("yes", False)])
def test_only_processing_explains_a_large_fall(loaded, processed, watched):
    loaded("h2,after_processing", "2023-01-01,500,", f"2023-06-01,5,{processed}")
    assert (standing().status, standing().watched) == (1, watched)


def test_a_row_that_empties_stored_gases_is_questioned(loaded):
    assert "empties" not in loaded("h2,water", "2023-01-01,500,")
    assert "This empties the gases of 2023-01-01" in loaded("h2,water", "2023-01-01,,5")


@pytest.mark.parametrize(("processed", "asked"), [("", True), ("yes", False)])
def test_another_fluid_is_questioned(loaded, processed, asked):
    said = loaded("h2,fluid,after_processing", "2023-01-01,500,mineral oil,", f"2023-06-01,900,other,{processed}")
    assert ("The fluid was mineral oil on 2023-01-01" in said) == asked


def test_a_high_gas_that_was_left_out_is_due_in_a_month(loaded):
    loaded("h2,c2h2", "2023-01-01,5,50", "2023-06-01,5,")
    assert (standing().due.year, standing().due.month) == (2023, 7)


@pytest.mark.parametrize(
    ("column", "first", "second", "remark"),
    [
        ("c2h2", "<1", "<50", "Acetylene <50 counts as zero, but may be above its limit of 2."),
        ("furan_2fal", "5", "ND", "The furans of 2023-01-01 gave a DP of about 232, and paper does not recover."),
        ("c2h2", "0", "300", "A high gas has risen, but the samples give no yearly rate."),
    ],
)
def test_what_may_hide_something_worse_is_said(loaded, column, first, second, remark):
    loaded(column, f"2023-01-01,{first}", f"2023-06-01,{second}")
    assert remark in " ".join(standing().remarks)


@pytest.mark.parametrize("medium", ["High-temperature hydrocarbon", "Silicone"])
def test_the_units_medium_is_the_fluid_until_a_sample_names_one(loaded, engineer, medium):
    loaded("h2", "2023-01-01,500")
    for written, status in ((medium, None), ("Oil", 3), (medium, None)):
        load("population", "North", [{"serial": "S1", "in_service": "1980", "medium": written}])
        assert standing().status == status
    assert "Form 1, item 13" in words(engineer.get(reverse("oil_unit", args=[standing().unit.uid])))
    loaded("h2,fluid", "2023-06-01,500,mineral oil")
    assert standing().status == 3


def test_units_that_were_never_sampled_are_counted_apart(loaded, engineer):
    loaded("h2", "2023-01-01,5")
    page = words(engineer.get(reverse("oil_watch"), {"show": "overdue"}))
    assert re.search(r"Overdue 1\s*Colours", page)
    assert "ends with 2 more that were never sampled" in page


def test_the_worst_gas_is_charted_first(loaded, engineer):
    loaded("h2,c2h4", "2023-01-01,100,900")
    page = words(engineer.get(reverse("oil_unit", args=[standing().unit.uid])))
    assert page.index("Ethylene, C") < page.index("Hydrogen, H")
