"""The digits that pages show."""

import pytest

from core import digits
from records.value_types import Number


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        *[(0, "0"), (0.00004, "<0.0001"), (0.03609, "0.036"), (0.0996, "0.10"), (0.4518, "0.45"), (0.996, "1.00")],
        *[(1.2249, "1.22"), (9.996, "10.0"), (15.81, "15.8"), (156.62, "157"), (1204.4, "1,204"), (-2.345678, "-2.35")],
    ],
)
def test_an_estimate(value, shown):
    assert digits.estimate(value) == shown


def test_an_availability_is_never_rounded_to_100():
    assert [digits.percent(each) for each in (0.985, 0.99617, 0.9999876, 1)] == ["98.5", "99.62", "99.9988", "100"]


def test_a_calculated_duration_is_rounded_and_a_typed_one_is_not():
    shown = [digits.duration(each) for each in (167.241667, 167.25, 0.020833, 1200, 0, 2.999999)]
    assert shown == ["167.2", "167.25", "0.021", "1,200", "0", "3"]


def test_a_nameplate_keeps_its_digits_and_a_history_shows_a_small_change():
    days = Number(0, 1000, "days")
    assert Number(0, 1000, "kV").show_rounded("7.967") == "7.967 kV"
    assert days.show_change("", "167.241667") == ("", "167.2 days")
    assert days.show_change("167.241667", "167.2") == ("167.241667 days", "167.2 days")
