"""What a unit is called, for each reader."""

import re

import pytest
from django.urls import reverse

from failures.models import Failure
from population.models import Unit
from population.unit_names import name_of, names_of
from tests.support import load, unit, words

UNITS = [
    {"serial": "1", "station": "Old Quay", "user_id": "T9", "in_service": "1980", "removed": "1990"},
    {"serial": "1", "station": "Mill Road", "user_id": "T1", "in_service": "1992"},
    {"serial": "2", "station": "Mill Road", "in_service": "1992"},
    {"serial": "3", "user_id": "T3", "in_service": "1992"},
    {"serial": "4"},
]
PLACED = ["Mill Road T1", "Mill Road", "T3", "Acme 4"]
UNPLACED = ["Acme 1", "Acme 2", "Acme 3", "Acme 4"]


@pytest.mark.parametrize(
    ("reader", "shares", "expected"),
    [("viewer", False, PLACED), ("analyst", False, PLACED), ("maker", False, UNPLACED), ("maker", True, PLACED)],
)
def test_the_place_comes_first_for_whoever_may_see_it(cast, django_assert_num_queries, reader, shares, expected):
    load("population", "North", UNITS)
    cast.north.shares_details = shares
    cast.north.save()
    user = getattr(cast, reader)
    with django_assert_num_queries(2):
        units = list(Unit.objects.for_list(user))
        names = names_of(Unit.objects.visible_to(user), user)
        assert [str(names[row.pk]) for row in units] == expected
        assert [str(row.unit_name) for row in units] == expected
        assert [str(name_of(row, user)) for row in units] == expected


def test_the_full_name_adds_the_maker_and_serial(cast):
    provisional = {"manufacturer": "", "station": "Hill Top", "user_id": "T7", "in_service": "1992"}
    load("population", "North", [*UNITS, provisional])
    assert [row.unit_name.full for row in Unit.objects.for_list(cast.viewer)] == [
        "Hill Top T7 (Provisional unit T7)",
        "Mill Road T1 (Acme 1)",
        "Mill Road (Acme 2)",
        "T3 (Acme 3)",
        "Acme 4",
    ]


@pytest.mark.parametrize("page", ["/units/", "/deenergizations/"])
def test_a_list_leads_with_the_place_but_hides_it_from_a_manufacturer(cast, signed_in, page):
    load("population", "North", UNITS)
    load("outages", "North", [{"serial": serial, "deenergized": "1995", "reenergized": "1996"} for serial in "123"])
    text = words(signed_in("viewer").get(page))
    assert text.index("Station") < text.index("User ID") < text.index("Serial")
    assert re.search(r"Mill Road ?T1 ?1 ?Acme", text)
    assert re.search(r"— ?T3 ?3 ?Acme", text)
    assert "Mill Road" not in words(signed_in("maker").get(page))
    cast.north.shares_details = True
    cast.north.save()
    assert re.search(r"Mill Road ?T1", words(signed_in("maker").get(page)))


def test_a_report_names_the_unit_where_it_failed_and_a_form_where_it_is(cast, signed_in):
    load("population", "North", UNITS)
    load("failures", "North", [{"serial": "1", "failure_date": "1985", "reason": 1, "causes": 18}])
    report = Failure.objects.get().get_absolute_url()
    assert "Form 2 for Old Quay T9 (Acme 1)" in words(signed_in("viewer").get(report))
    assert "Form 2 for Acme 1" in words(signed_in("maker").get(report))
    assert "Mill Road T1 (Acme 1)" in words(signed_in("engineer").get(f"{unit('1').get_absolute_url()}edit/"))
    answer = signed_in("maker").get(reverse("failure_answer", args=[Failure.objects.get().uid]))
    assert answer.status_code == 200
    assert "Mill Road" not in words(answer)


def test_a_provisional_unit_s_id_is_as_private_as_any_other(cast, signed_in):
    load("population", "North", [{"station": "Hill Top", "user_id": "ZX81", "in_service": "1992"}])
    load("failures", "North", [{"user_id": "ZX81", "failure_date": "1995", "reason": 1, "causes": 18}])
    load("outages", "North", [{"user_id": "ZX81", "deenergized": "1997", "reenergized": "1998"}])
    failure = Failure.objects.get()
    naming = [
        "/",
        "/search/?q=Acme",
        failure.unit.get_absolute_url(),
        failure.get_absolute_url(),
        reverse("failure_answer", args=[failure.uid]),
        reverse("attachment_new", args=[failure.uid]),
    ]
    others = ["/units/", "/failures/", "/deenergizations/", reverse("proposal_change", args=[failure.unit.uid])]
    others += ["/reports/forecast/", "/reports/forecast/?model=weibull"]
    maker = signed_in("maker")
    for page in naming + others:
        assert "ZX81" not in maker.get(page).text, page
    for page in naming:
        assert "Provisional unit" in words(maker.get(page)), page
    cast.north.shares_details = True
    cast.north.save()
    for page in naming:
        assert "ZX81" in words(maker.get(page)), page
