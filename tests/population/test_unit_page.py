"""A unit's page: its name, its standing and its timeline."""

import re
from datetime import timedelta

import pytest
from django.utils import timezone

from tests.support import has_cells, load, table_rows, unit, words

STAYS = [
    {"serial": "1", "station": "Old Quay", "user_id": "T9", "in_service": "1980", "removed": "1990"},
    {"serial": "1", "station": "Mill Road", "user_id": "T1", "in_service": "1992"},
]
PRIVATE = ["Old Quay", "Mill Road", "T1", "Owl", "Repaint", "Rusty", "Regasket", "Oil sample", "Chance", "Test next"]


@pytest.fixture
def page(cast):
    """The address of a unit that has a record of every kind."""
    load("population", "North", STAYS)
    for kind, row in {
        "failures": {"failure_date": "1985", "reason": 1, "causes": 18},
        "outages": {"deenergized": "1995", "reenergized": "1997", "note": "Repaint"},
        "log": {"start": "1999-03-14", "end": "1999-03-14", "cause": "Owl"},
        "oil": {"sampled": "2000-05-14", "h2": 35},
        "assessments": {"assessed": "2001", "condition": "red", "note": "Rusty"},
        "actions": {"opened": "2002-05-02", "what": "Regasket", "due": "2002-06-01"},
    }.items():
        load(kind, "North", [{"serial": "1", **row}])
    return unit("1").get_absolute_url()


def check_order(text, *phrases):
    for phrase in phrases:
        assert phrase in text, text[:300]
        text = text.partition(phrase)[2]


@pytest.mark.slow
def test_it_leads_with_its_place_and_standing_and_then_tells_all_that_happened(page, engineer):
    response = engineer.get(page)
    assert "<h1>Mill Road T1</h1>" in response.text
    check_order(
        words(response),
        *("Chance of a forced outage", "Red Tested 2001 (old) Rusty", "Status 1", "Open actions 1 Regasket"),
        *("2002-05-02 Action: Regasket", "2001 Assessment", "2000-05-14 Oil sample H₂ 35 ppm", "Log entry: Owl"),
        *("1997 Counted until today", "1995 Not counted until 1997: 2.00 years", "De-energized until 1997"),
        *("1992 Counted until 1995: 3.00 years", "Put in service at Mill Road T1"),
        *(
            "1990 Removed from service at Old Quay",
            "1985 Failure with forced outage In the rate: Yes Causes: Lightning",
        ),
        *("1980 Counted until 1990: 10.00 years", "Put in service at Old Quay T9", "Nameplate"),
    )


@pytest.mark.slow
def test_every_record_can_be_added_edited_withdrawn_and_restored_from_it(page, engineer, signed_in):
    response = engineer.get(page)
    for name, kind in response.context["kinds"].items():
        assert kind.shown, name
        for record in kind.shown:
            assert f"/{record.uid}/edit/" in response.text and f"/{record.uid}/withdraw/" in response.text
    assert response.text.count(f'class="dropdown-item" href="{page}') == len(response.context["kinds"]) == 7
    assert "/withdraw/" not in signed_in("viewer").get(page).text

    test = unit("1").assessments.get()
    engineer.post(f"/assessments/{test.uid}/withdraw/", {"version": 1})
    response = engineer.get(page)
    assert f"/{test.uid}/restore/" in response.text
    check_order(words(response), "Condition No colour on record", "Withdrawn: Assessment")


@pytest.mark.slow
def test_a_manufacturer_sees_the_service_and_nothing_private(page, signed_in):
    response = signed_in("maker").get(page)
    assert "<h1>Acme 1</h1>" in response.text
    check_order(words(response), "Not counted until 1997", "Removed from service", "Failure with forced outage")
    main = re.sub(r'value="[^"]*"|\d{2}T\d{2}', "", response.text)
    assert [each for each in PRIVATE if each in main] == []


@pytest.mark.slow
def test_routine_records_fold_and_a_cell_to_mend_is_found_among_the_oldest(engineer):
    load("population", "North", [{"serial": "1", "in_service": "1960"}])
    samples = [{"serial": "1", "sampled": year, "h2": 5} for year in range(1970, 2005)]
    load("oil", "North", samples)
    unit("1").oil_samples.filter(sampled="1970").update(kept={"water": "damp"})
    said = words(engineer.get(unit("1").get_absolute_url()))
    # The latest 30 are those of 1975 to 2004, and four stay unfolded. The one to mend joins them.
    check_order(said, "“damp”", "2001 Oil sample", "1970–2000 27 oil samples", "this shows the latest 30. See all")


def test_the_failures_list_has_the_place_the_causes_and_whose_word_the_concurrence_is(engineer, signed_in):
    load("population", "North", STAYS)
    load("failures", "North", [{"serial": "1", "failure_date": "1985", "reason": 1, "causes": 18, "agreed": "No"}])
    headings, row = table_rows(engineer.get("/failures/"))
    cells = dict(zip(headings, row, strict=True))
    # The station's cell repeats the ID, for narrow screens.
    assert row[1:6] == ["1985", "Old Quay T9", "T9", "1", "Acme"]
    assert (cells["Causes"], cells["Manufacturer’s view"]) == ("Lightning", "Disagrees, says the owner")
    makers_list = signed_in("maker").get("/failures/")
    assert has_cells(makers_list, "Disagrees, says the owner", "Lightning")
    seen = words(makers_list)
    assert "Your view" in seen
    assert not any(private in seen for private in ("Old Quay", "T9", "User ID"))


def test_a_unit_with_no_in_service_date_keeps_its_name_in_lists(engineer, signed_in):
    load("population", "North", [{"serial": "1", "station": "Elm", "user_id": "T4"}])
    load("failures", "North", [{"serial": "1", "failure_date": "2015", "reason": 1}])
    load("log", "North", [{"serial": "1", "start": "2016-01-01", "end": "2016-01-02"}])
    for path in ("/failures/", "/failures/?q=elm", "/log/"):
        assert "Elm T4" in words(engineer.get(path))
    maker = signed_in("maker")
    assert "Elm" not in words(maker.get("/failures/"))
    assert not maker.get("/failures/?q=elm").context["table"].paginator.count


@pytest.mark.parametrize(
    ("more", "is_out"),
    [({}, True), ({"repair_days": 60}, False), ({"reason": 3}, False), ({"disposition": "Scrapped"}, False)],
)
def test_it_says_that_a_unit_is_out_until_its_form_2_ends_the_outage(engineer, signed_in, more, is_out):
    today = timezone.localdate()
    row = {"serial": "1", "failure_date": today - timedelta(113), "reason": 1, "repair_days": 204, "waiting_days": 53}
    load("population", "North", STAYS)
    load("failures", "North", [row | more])
    for browser in (engineer, signed_in("maker")):
        said = words(browser.get(unit("1").get_absolute_url()))
        assert ("Out after a failure" in said) == (f"is out until {today + timedelta(144)}" in said) == is_out
        for path in ("/units/", "/search/?q=acme"):
            assert words(browser.get(path)).count("Out after a failure") == is_out
    if is_out:
        assert "257 (not ended)" in words(engineer.get("/failures/"))
