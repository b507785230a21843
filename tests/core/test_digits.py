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


@pytest.mark.parametrize(
    ("fraction", "as_share", "as_chance"),
    [
        (0, "0.0", "<0.1"),
        (0.00049, "<0.1", "<0.1"),
        (0.00051, "0.1", "0.1"),
        (0.125, "12.5", "12.5"),
        (0.9994, "99.9", "99.9"),
        (0.9996, ">99.9", ">99.9"),
        (1, "100.0", ">99.9"),
    ],
)
def test_only_a_counted_share_can_be_none_or_all(fraction, as_share, as_chance):
    assert digits.share(fraction) == as_share
    assert digits.chance(fraction) == as_chance


def test_percentages_in_a_sentence():
    assert digits.rate_text(0.004518) == "0.45 %"
    assert digits.chance_text(0.99999) == "over 99.9 %"
    assert [digits.share_text(part, 0) for part in (0, 0.004, 0.25, 0.996, 1)] == [
        "0 %",
        "under 1 %",
        "25 %",
        "over 99 %",
        "100 %",
    ]
    assert digits.level_text(0.975) == "97.5 %"
    assert [digits.change_text(change) for change in (0.0254, -0.1)] == ["+2.5 %", "-10.0 %"]


def test_a_p_value():
    assert [digits.p_text(p) for p in (0.0004, 0.0034, 0.034, 0.5)] == [
        "p < 0.001",
        "p = 0.003",
        "p = 0.034",
        "p = 0.50",
    ]


def test_a_calculated_duration_is_rounded_and_a_typed_one_is_not():
    shown = [digits.duration(each) for each in (167.241667, 167.25, 0.020833, 1200, 0, 2.999999)]
    assert shown == ["167.2", "167.25", "0.021", "1,200", "0", "3"]


def test_a_nameplate_keeps_its_digits_and_a_history_shows_a_small_change():
    days = Number(0, 1000, "days")
    assert Number(0, 1000, "kV").show_rounded("7.967") == "7.967 kV"
    assert days.show_change("", "167.241667") == ("", "167.2 days")
    assert days.show_change("167.241667", "167.2") == ("167.241667 days", "167.2 days")
