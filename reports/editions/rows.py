"""The names of an edition's rows, as `Edition.contributions` stores them."""

import re

from reports.editions.bands import Bands, group_of

# Examples 1 and 3 have the same total. Example 2 counts as one row, since all its rows use the same service.
TOTAL = "All"
EXAMPLE_2 = "Example 2"
CLASS = "Example 1: "
YEAR = "Example 3: "


def row_name(example: str, group: str) -> str:
    if example == "example2":
        return EXAMPLE_2
    if group == "All":
        return TOTAL
    if example == "example1":
        return f"{CLASS}{group}"
    return f"{YEAR}{group}"


def merged(name: str, bands: Bands) -> str:
    """Return the name of the band's row for a class that is merged. Any other name stays as it is."""
    return CLASS + group_of(name.removeprefix(CLASS), bands) if name.startswith(CLASS) else name


def short_name(name: str) -> str:
    """Return a row's name as the analyst types it: "230", "345 to 765", "1995" or "Example 2"."""
    return name.removeprefix(CLASS).removeprefix(YEAR)


def in_words(name: str) -> str:
    return "the total" if name == TOTAL else re.sub(r"(Example .): (.*)", r"\2 in \1", name)
