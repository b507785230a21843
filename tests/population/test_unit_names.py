"""What a unit is called, for each reader."""

import pytest

from population.models import Unit
from population.unit_names import name_of, names_of
from tests.support import load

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
        assert [str(names[unit.pk]) for unit in units] == expected
        assert [str(unit.unit_name) for unit in units] == expected
        assert [str(name_of(unit, user)) for unit in units] == expected


def test_the_full_name_adds_the_maker_and_serial(cast):
    provisional = {"manufacturer": "", "station": "Hill Top", "user_id": "T7", "in_service": "1992"}
    load("population", "North", [*UNITS, provisional])
    assert [unit.unit_name.full for unit in Unit.objects.for_list(cast.viewer)] == [
        "Hill Top T7 (Provisional unit T7)",
        "Mill Road T1 (Acme 1)",
        "Mill Road (Acme 2)",
        "T3 (Acme 3)",
        "Acme 4",
    ]
