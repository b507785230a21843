"""CI runs these on both databases."""

import pytest

from participants.models import Organisation

NAMES = ["Évry", "évry-sud", "Evry", "МОСКВА", "Οδός", "50% é", "5_é", "é[*]?", "é.^$\\", "東京", "a_b", "axb"]


@pytest.mark.parametrize(
    ("lookup", "text", "expected"),
    [
        ("icontains", "éVRY", ["Évry", "évry-sud"]),
        ("icontains", "eVRY", ["Evry"]),
        ("iexact", "ÉVRY", ["Évry"]),
        ("iexact", "A_B", ["a_b"]),
        ("istartswith", "моск", ["МОСКВА"]),
        ("istartswith", "оск", []),
        ("iendswith", "ΔΌΣ", ["Οδός"]),
        ("icontains", "% É", ["50% é"]),
        ("icontains", "_É", ["5_é"]),
        ("icontains", "É[*]?", ["é[*]?"]),
        ("icontains", "É*", []),
        ("icontains", "É.", ["é.^$\\"]),
        ("iexact", "É.^$\\", ["é.^$\\"]),
        ("icontains", "京", ["東京"]),
    ],
)
def test_case_is_ignored_in_every_script_and_signs_mean_themselves(db, lookup, text, expected):
    Organisation.objects.bulk_create(Organisation(kind="utility", name=name, key=name) for name in NAMES)
    for column in ("name", "key"):
        found = Organisation.objects.filter(**{f"{column}__{lookup}": text}).order_by("pk")
        assert [each.name for each in found] == expected
