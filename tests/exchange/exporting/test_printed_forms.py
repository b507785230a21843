import io

import pytest
from pypdf import PdfReader

from failures.layouts import FORM_2
from failures.models import Failure
from population.layouts import NEW_SECTION_I, NEW_SECTIONS_II_AND_III
from records.value_types import Choice
from tests.support import load, unit


def pages(client, url):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(client.get(url).content)).pages]


@pytest.mark.parametrize(
    ("name", "items"), [("form1", [*NEW_SECTION_I, *NEW_SECTIONS_II_AND_III]), ("form2", list(FORM_2))]
)
def test_a_blank_form_has_every_item_and_choice_on_two_pages(cast, engineer, name, items):
    found = pages(engineer, f"/blank/{name}.pdf")
    assert len(found) == 2
    wanted = [f"{item.number} {item.label}".strip() for item in items if not item.specifies and item.number != "9"]
    wanted += [
        " ".join(each)
        for item in items
        if isinstance(item.value_type, Choice)
        for each in item.value_type.labels.items()
    ]
    assert [each for each in wanted if each not in " ".join(found)] == []


def test_only_an_earlier_units_form_1_says_what_is_assumed(cast, engineer):
    marks = {"assumed": "yes", "in_service_assumed": "yes", "removed_assumed": "yes"}
    load("population", "North", [{"user_id": "T1", "in_service": "2010-01", "removed": "2015", **marks}])
    said = " ".join(pages(engineer, f"/units/{unit('').uid}/form1.pdf"))
    blank = " ".join(pages(engineer, "/blank/form1.pdf"))
    for text in ("An earlier unit", "In service since before this date", "Removal date is assumed"):
        assert text in said
        assert text not in blank


def test_form_1_has_sections_ii_and_iii_for_each_installation(fleet, engineer):
    said = " ".join(pages(engineer, f"/units/{unit('00417').uid}/form1.pdf"))
    assert (said.count("Section II."), said.count("Section III.")) == (2, 2)
    assert all(each in said for each in ("00417", "13.8", "30/40/50 MVA", "North", "=Alder", "1990-03", "Birch"))


def test_a_manufacturer_sees_what_the_pages_show_it(fleet, signed_in, engineer):
    url = f"/failures/{Failure.objects.get(failure_date='1995').uid}/form2.pdf"
    owners, makers = (" ".join(pages(each, url)) for each in (engineer, signed_in("maker")))
    assert all(word in owners and word not in makers for word in ("Birch", "T2", "Kite", "Loud"))
    assert "Not shared" in makers


def test_long_and_awkward_text_runs_over_pages(fleet, engineer):
    details = "<b>Arc & \x07 flash\n\n" + "word " * 3000 + "x" * 500 + "\nThe end"
    row = {"serial": "00417", "failure_date": "1999", "reason": 3, "causes": 24, "causes_other": "W" * 200}
    load("failures", "North", [row | {"details": details}])
    found = pages(engineer, f"/failures/{Failure.objects.get(failure_date='1999').uid}/form2.pdf")
    assert "<b>Arc & flash" in found[1]
    assert "The end" in found[-1]
