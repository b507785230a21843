import random

import pytest

from lifestats.withholding import Cell, dominated, exposing_sum, publishable
from tests.reports.editions.publishing import add_units, withheld


@pytest.mark.parametrize(("since", "hidden"), [("1999-12", True), ("1997-02", True), ("1997-01", False)])
def test_a_third_utility_unlocks_a_row_only_with_a_tenth_of_the_largest_s_service(pool, since, hidden):
    """North and South have 30 years each at 138 kV, so East needs three."""
    add_units("North", 138)
    add_units("South", 138)
    add_units("East", 138, ["Acme"], since)
    add_units("South", 765, ["Bolt"])
    add_units("East", 765, ["Coil"])
    assert ("138" in withheld()) == hidden


def test_nor_does_a_third_maker_s_young_unit(pool):
    for utility in ("North", "South", "East"):
        add_units(utility, 138, ["Acme", "Bolt"] * 3)
    add_units("East", 138, ["Coil"], "1999-12")
    assert "138" in withheld()


def cell(**amounts):
    return Cell((frozenset(amounts),), (amounts,))


def test_the_withheld_rows_together_must_not_be_dominated_either():
    cells = [cell(a=90, b=90, c=90), cell(a=50, b=50, c=50), cell(a=40, b=30, c=1), cell(a=40, b=30)]
    rows = [frozenset(range(4)), *(frozenset([index]) for index in range(4))]
    assert publishable(cells, rows) == [True, True, False, False, False]


def test_a_secret_row_gets_cover():
    rows = [frozenset(range(3)), *(frozenset([index]) for index in range(3))]
    assert publishable([cell(a=1, b=1, c=1)] * 3, rows, secret=[1]) == [True, False, True, False]


def test_the_sum_that_exposes_is_the_plain_one():
    cells = [cell(a=90, b=90, c=90), cell(a=50, b=50, c=50), cell(a=40, b=30, c=1), cell(a=40, b=30, d=1)]
    total, first, second = frozenset(range(4)), frozenset([0]), frozenset([1])
    assert exposing_sum(cells, [total, first, second]) == [0, 0, 1, 1]
    assert exposing_sum(cells, [total, first]) is None


def test_whatever_is_refused_has_a_sum_that_two_dominate():
    rng, refused = random.Random(1), 0
    for _ in range(100):
        amounts = [
            {who: rng.choice([1, 20, 30, 40]) for who in rng.sample("abcde", rng.randint(2, 5))} for _ in range(6)
        ]
        cells = [cell(**each) for each in amounts]
        rows = [frozenset(rng.sample(range(6), rng.randint(2, 5))) for _ in range(3)]
        left = exposing_sum(cells, rows)
        assert (left is None) == all(publishable(cells, rows))
        if left:
            parts = (
                sum(share * each.get(who, 0) for share, each in zip(left, amounts, strict=True)) for who in "abcde"
            )
            *others, _, largest = sorted(parts)
            assert 10 * sum(others) < largest
            refused += 1
    assert 10 < refused < 90


@pytest.mark.parametrize(
    ("amounts", "expected"), [([30, 5, 3], False), ([30, 30, 2, 0.9], True), ([1, 1], True), ([], False)]
)
def test_dominated(amounts, expected):
    assert dominated(amounts) == expected
