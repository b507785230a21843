"""Scores occurrence from 1 to 10, from the recorded rate of forced outages at a row's locations."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from urllib.parse import urlencode

from django.urls import reverse

from failures.choices import Reason
from lifestats.rates import Rate, failure_rate
from participants.models import User
from planning.mechanisms.models import Worksheet, member_of
from planning.mechanisms.parts import location_names
from population.counting.facts import Exclusion
from population.scope import Scope, months
from reports.engine.tabulate import count_failures
from reports.selection import Selection
from reports.where import read_conditions

# Scores 2 to 10 start at one forced outage in this many transformer-years.
ONE_IN = (20_000, 10_000, 5_000, 2_000, 1_000, 500, 200, 100, 50)
MIN_FAILURES = 5
UNRATED = (Reason.SCHEDULED_OUTAGE, Reason.DEFECT)


def score(rate: float | None) -> int | None:
    return None if rate is None else 1 + sum(rate >= 1 / years for years in ONE_IN)


def select(user: User, worksheet: Worksheet) -> Selection:
    """Select the worksheet's service and failures.

    Raises CellError if a condition is no longer valid, for example if no unit has its manufacturer any more.
    """
    # Include rebuilt and overloaded units, as all planning does. They are the most likely to fail.
    scope = Scope(months(worksheet.first, worksheet.last), included=Exclusion.UNTANKED | Exclusion.OVERLOADED)
    conditions = read_conditions(worksheet.where, member_of(worksheet.utility), stored=True)
    return Selection(user, scope, worksheet.utility, conditions=conditions)


def parameters(worksheet: Worksheet, condition: str = "") -> dict[str, str]:
    """Return the worksheet's selection as a report's URL parameters, with an optional extra condition."""
    given = {
        "utility": worksheet.utility.uid,
        "where": " and ".join(filter(None, [condition, worksheet.where])),
        "from": worksheet.first,
        "to": worksheet.last,
        "include_untanked": "on",
        "include_overloaded": "on",
    }
    return {name: str(value) for name, value in given.items() if value}


@dataclass(frozen=True)
class Occurrence:
    """The failures and their rate at some Form 2 locations, or with no location stated.

    A failure report that names several of the locations counts once (rule 11).
    """

    worksheet: Worksheet
    locations: tuple[int, ...]
    failures: int
    # Scheduled outages and defects, which are never rated (rule 10).
    unrated: int
    estimate: Rate

    @classmethod
    def at(cls, worksheet: Worksheet, locations: tuple[int, ...], selection: Selection, years: float) -> "Occurrence":
        conditions = selection.conditions + read_conditions(_condition(locations), selection.user)
        there = replace(selection, conditions=conditions)
        failures, unrated = (count_failures(chosen, [])[()] for chosen in (there, replace(there, reasons=UNRATED)))
        return cls(worksheet, locations, failures, unrated, failure_rate(failures, years))

    @property
    def name(self) -> str:
        return location_names(self.locations) or "Not stated"

    @property
    def score(self) -> int | None:
        return score(self.estimate.rate)

    @property
    def could_be(self) -> int | None:
        """The score at the 95 % upper limit, if there are few failures and that score is higher. Otherwise None."""
        highest = score(self.estimate.upper_limit)
        return highest if self.failures < MIN_FAILURES and highest != self.score else None

    @property
    def url(self) -> str:
        return self._records("rates")

    @property
    def unrated_url(self) -> str:
        return self._records("defects")

    def _records(self, report: str) -> str:
        given = parameters(self.worksheet, _condition(self.locations)) | {"show": "failures"}
        return f"{reverse('report_records', args=[report])}?{urlencode(given)}"


def _condition(locations: Collection[int]) -> str:
    return f"locations = {'; '.join(map(str, locations)) or 'not stated'}"
