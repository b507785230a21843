"""Counting and listing things in a sentence."""

import pytest

from core.wording import counted, listed


@pytest.mark.parametrize(
    ("names", "sentence"),
    [
        ("", ""),
        ("A", "A"),
        ("AB", "A and B"),
        ("ABCD", "A, B, C and D"),
        ("ABCDE", "A, B, C, D and 1 more"),
        ("ABCDEF", "A, B, C, D and 2 more"),
        ("ABCDEFGHIJKLMNOPQRST", "A, B, C, D and 16 more"),
    ],
)
def test_a_long_list_ends_with_the_number_of_the_rest(names, sentence):
    assert listed(list(names)) == sentence


def test_a_list_of_which_only_the_first_names_are_known():
    assert listed(list("ABCDE"), total=1204) == "A, B, C, D and 1,200 more"


def test_a_list_can_name_everything():
    assert listed(list("ABCDEF"), None) == "A, B, C, D, E and F"


def test_a_number_with_its_noun():
    assert [counted(number, "unit") for number in (0, 1, 1200)] == ["0 units", "1 unit", "1,200 units"]
    assert counted(2, "entry", "entries") == "2 entries"
