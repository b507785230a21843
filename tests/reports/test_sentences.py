"""Sentences that list things or name a period, for few items and for many."""

import pytest

from population.counting.clock import MONTH, YEAR
from reports.comparing.adjusted import _summary
from reports.editions.disclosure_risk import _first_few
from reports.editions.suggestion import Shown, Suggestion
from reports.recent import Years, part_in_window
from reports.result import Row
from reports.standard.downtime import leading_locations


@pytest.mark.parametrize(
    ("count", "ending"),
    [
        (1, "2001 in Example 3"),
        (5, "2004 in Example 3 and 1 more"),
        (6, "2004 in Example 3 and 2 more"),
        (20, "2004 in Example 3 and 16 more"),
    ],
)
def test_a_warning_counts_the_rows_that_it_does_not_name(count, ending):
    assert _first_few([f"Example 3: {2001 + place}" for place in range(count)]).endswith(ending)


@pytest.mark.parametrize(
    ("count", "ending"),
    [
        (1, "Age for age, G2 (2.00 times)"),
        (5, "G3 (3.00 times) and 1 more"),
        (6, "G4 (4.00 times) and 2 more"),
        (20, "G18 (18.0 times) and 16 more"),
    ],
)
def test_the_groups_that_stand_out_are_named_from_the_highest(count, ending):
    high = [Row({"group": f"G{ratio}", "ratio": ratio, "lower": 1.5, "upper": 99}) for ratio in range(2, count + 2)]
    usual = Row({"group": "Usual", "ratio": 1, "lower": 0.5, "upper": 2})
    total = Row({"service_years": 100, "failures": 10})
    assert f"{ending} had more failures than expected" in _summary([*high, usual], total, 0.95)


def test_a_suggestion_names_every_band():
    suggestion = Suggestion([["34.5", "69"], ["115", "138"], ["345", "765"]], Shown(3, 0.999), Shown(1, 0.4))
    assert str(suggestion) == (
        "Merge 34.5 to 69 kV, 115 to 138 kV and 345 to 765 kV, and Example 1 shows 3 rows with over 99 % of the "
        "service, instead of 1 row with 40 % of the service."
    )


@pytest.mark.parametrize(("tied", "text"), [(0, ""), (1, "L0, with 4"), (2, "L0 or L1, with 4 each"), (5, "")])
def test_only_a_few_tied_locations_are_named(tied, text):
    rows = [{"group": f"L{place}", "code": place + 1, "failures": 4} for place in range(tied)]
    assert leading_locations([*rows, {"group": "Not stated", "code": None, "failures": 9}]) == text


@pytest.mark.parametrize(
    ("window", "part"),
    [
        (None, ""),
        ((2000 * YEAR, 2030 * YEAR), ""),
        ((2000 * YEAR, 2010 * YEAR), ""),
        ((2000 * YEAR, 2024 * YEAR), "2021–2023"),
        ((2022 * YEAR + 5 * MONTH, 2030 * YEAR), "2022-06 to 2025-12"),
    ],
)
def test_a_period_is_clipped_to_a_window(window, part):
    years = Years(2021, 2025)
    assert part_in_window(years.period, window) == part
    assert years.counted_in(window) == (part or "2021–2025")
