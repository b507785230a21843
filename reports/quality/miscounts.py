"""The findings that the home page and the fleet review name even for one record: each is a miscount."""

from collections.abc import Iterator
from typing import NamedTuple

from participants.models import Organisation, User
from participants.remembering import remembered
from reports.quality.checks import CHECKS, Check
from reports.quality.fleet import CheckedFleet

# For each check, the words that follow a count of one, and of more.
WORDS = {
    "units-not-loaded": (
        "row of the register was not loaded, so its unit may be missing from every figure",
        "rows of the register were not loaded, so their units may be missing from every figure",
    ),
    "outside-installation": (
        "forced outage is left out of the rate: its unit has no service on record for that date",
        "forced outages are left out of the rate: their units have no service on record for those dates",
    ),
    "rows-not-loaded": (
        "row of an imported file may be a forced outage, but was not loaded",
        "rows of imported files may be forced outages, but were not loaded",
    ),
    "shared-position": (
        "unit is on record at a position together with a later one, so its service may be counted too long",
        "units are on record at a position together with a later one, so their service may be counted too long",
    ),
    "duplicate-failures": ("forced outage may be counted twice", "forced outages may be counted twice"),
}


class Miscount(NamedTuple):
    check: Check
    number: int
    what: str


def miscounts(user: User, utility: Organisation | None = None) -> Iterator[Miscount]:
    def count() -> dict[str, int]:
        fleet = CheckedFleet(user, utility)
        return {name: sum(1 for _ in CHECKS[name].find(fleet)) for name in WORDS}

    for name, number in remembered("miscounts", user, utility, count).items():
        one, many = WORDS[name]
        if number:
            yield Miscount(CHECKS[name], number, one if number == 1 else many)
