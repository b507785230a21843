"""Loads EPRI's Tables 3-1 and 3-2: where and how a transformer degrades, how soon, and what detects it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from planning.mechanisms.parts import fixture, location_names

KINDS = {"UW": "Wear-out of every unit", "W": "Wear-out once triggered", "R": "Random"}
# The usual words for some of the tables' words. A search finds a row by either.
SYNONYMS = {"aging": "ageing", "arrestors": "arresters", "dga": "dissolved gas analysis", "gasses": "gases"}


@dataclass(frozen=True)
class Mechanism:
    tables: Sequence[str]
    location: str
    mechanism: str
    influence: str
    code: str
    tests: Sequence[str]
    # The fields below are added by c57117. They are not in EPRI's tables.
    part: str
    form2: Sequence[int]
    function: str
    effect: str
    needs: str = ""
    note: str = ""
    unclear: str = ""

    @property
    def kind(self) -> str:
        return self.code.rstrip("0123456789_")

    @property
    def years(self) -> list[int]:
        """The years until the earliest failures: one number, the two ends of a range, or none if it is random."""
        return [int(figure) for figure in re.findall(r"\d+", self.code)]

    @property
    def timing(self) -> str:
        if not self.years:
            return "At any age"
        years = "–".join(map(str, self.years))
        if self.kind == "W":
            return f"{years} years once triggered"
        return f"{years} years"

    @property
    def form2_names(self) -> str:
        return location_names(self.form2)

    @property
    def source(self) -> str:
        return f"EPRI {', '.join(self.tables)}"

    def matches(self, search: str) -> bool:
        """Say whether every word of the search is the start of a word in this row."""
        own = _words(" ".join([self.location, self.mechanism, self.influence, self.code, *self.tests]))
        own += _words(" ".join([self.form2_names, *(SYNONYMS.get(word, "") for word in own)]))
        return all(any(word.startswith(wanted) for word in own) for wanted in _words(search))


@dataclass(frozen=True)
class Catalogue:
    source: str
    unclear: Sequence[str]
    # Entries of the tables' last column that prevent a failure and do not detect it.
    preventions: Sequence[str]
    # Sorted by location, and then in the tables' order.
    rows: Sequence[Mechanism]


@cache
def catalogue() -> Catalogue:
    given = fixture("mechanisms")
    rows = [
        Mechanism(**ours | row)
        for location, ours in given["locations"].items()
        for row in given["rows"]
        if row["location"] == location
    ]
    return Catalogue(given["source"], given["unclear"], given["preventions"], rows)


def _words(text: str) -> list[str]:
    return re.findall(r"\w+", text.casefold())
