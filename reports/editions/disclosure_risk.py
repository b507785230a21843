"""Find what a reader could learn by comparing a new edition with an earlier one."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from lifestats.withholding import FEWEST
from participants.models import Organisation
from reports.editions.build import TOTAL
from reports.models import Edition

# The figures of each pair of utility and manufacturer.
Contributions = dict[str, Counter[str]]


def disclosure_warnings(new: Edition) -> list[str]:
    """Return warnings for the pool's staff. Withdrawn editions are checked too, because readers have kept copies."""
    return [
        f"Beside the edition of {old.period} (published {old.published}{', since withdrawn' * old.withdrawn}), {what}"
        for old in Edition.objects.all()
        for what in _compare(new, old)
    ]


def _compare(new: Edition, old: Edition) -> Iterator[str]:
    both = (new.contributions, old.contributions)
    hidden = [set(each["withheld"]) for each in both]
    # Voltage classes can always be compared, even if empty in one edition. A year must be in both periods.
    shared = {
        name
        for name in both[0]["rows"].keys() | both[1]["rows"].keys()
        if all(_covers(each, name) for each in (new, old))
    }

    told: dict[str, list[str]] = {}
    for name in sorted(shared - hidden[0] - hidden[1]):
        if few := _too_few_contributors(*(_summed(each, [name]) for each in both)):
            told.setdefault(few, []).append(name)
    for example in ("Example 1", "Example 3"):
        # A reader can find the sum of the withheld rows, by subtracting the shown rows from the total.
        rests = [[name for name in each if name.startswith(example)] for each in hidden]
        if few := _too_few_contributors(*(_summed(each, rest) for each, rest in zip(both, rests, strict=True))):
            told.setdefault(few, []).append(f"the withheld rows of {example} together")
    for few, names in told.items():
        yield f"some rows differ by the records of {few} alone: {_first_few(names)}."

    swapped = (hidden[0] ^ hidden[1]) & shared
    if same := [
        name
        for name in sorted(swapped)
        if name.startswith("Example 3") or _summed(both[0], [name]) == _summed(both[1], [name])
    ]:
        yield f"some rows are shown in one and withheld in the other, which uncovers more: {_first_few(same)}."


def _covers(edition: Edition, name: str) -> bool:
    return not name.startswith("Example 3") or edition.first.year <= int(name.split()[-1]) <= edition.last.year


def _summed(contributions: Any, names: Iterable[str]) -> Contributions:
    total: Contributions = {}
    for name in names:
        for who, figures in contributions["rows"].get(name, {}).items():
            total.setdefault(who, Counter()).update(figures)
    return total


def _too_few_contributors(one: Contributions, other: Contributions) -> str | None:
    """Name the participants that cause a difference, if they are too few to stay anonymous. Otherwise return None."""
    differing = [
        who.split(" ") for who in one.keys() | other.keys() if one.get(who, Counter()) != other.get(who, Counter())
    ]
    for kind in (0, 1):
        ids = {who[kind] for who in differing} - {""}
        if differing and len(ids) < FEWEST:
            return (
                " and ".join(each.name for each in Organisation.objects.filter(pk__in=ids)) or "units of no known maker"
            )
    return None


def _first_few(names: list[str]) -> str:
    names = ["the total" if name == TOTAL else re.sub(r"(Example .): (.*)", r"\2 in \1", name) for name in names]
    return ", ".join(names[:4]) + (f" and {len(names) - 4} more rows" if len(names) > 4 else "")
