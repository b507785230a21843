"""The counting rules that depend on a report's parameters: period, records windows, age cut-off and MVA range.

They are applied to the ledger's columns. Service and events meet the same conditions (rule 12).
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

import numpy as np
from django.db.models import Q
from django.utils import timezone

from core.arrays import Mask, Numbers
from participants.models import Organisation
from population.counting import clock
from population.counting.deenergized import Interval
from population.counting.facts import Exclusion
from population.ledger_columns import Events, LedgerColumns, Service, Stretches
from population.omissions import Omission
from tabular.partial_date import PartialDate

ALL_TIME = (clock.ALWAYS, clock.FOREVER)
# NumPy's function for each of Django's lookups.
COMPARISONS = {"gt": np.greater, "lte": np.less_equal}


def months(first: PartialDate | None, last: PartialDate | None) -> Interval:
    """Return the ticks from the start of the first month to the end of the last. None means no limit."""
    start = clock.tick(first) if first else clock.ALWAYS
    end = clock.tick_after(last) if last else clock.FOREVER
    return start, end


def records_windows() -> dict[int, Interval]:
    rows = Organisation.objects.utilities().values_list("pk", "records_from", "records_to")
    return {pk: months(first, last) for pk, first, last in rows if first or last}


class Bounds(NamedTuple):
    """Spans of time from `low` up to but not including `high`. One is empty unless `low` is the lower."""

    low: Numbers
    high: Numbers

    def within(self, start: Any, end: Any) -> "Bounds":
        return Bounds(np.maximum(self.low, start), np.minimum(self.high, end))

    def hold(self, at: Numbers) -> Mask:
        return (self.low <= at) & (at < self.high)

    @property
    def ticks(self) -> Numbers:
        return np.maximum(self.high - self.low, 0)


class LostService(NamedTuple):
    """The stretches that lose time for one reason, by their places, and how many ticks each loses."""

    places: Numbers
    ticks: Numbers

    @classmethod
    def of(cls, ticks: Numbers, among: Mask | bool = True) -> "LostService":
        places = np.flatnonzero((ticks > 0) & among)
        return cls(places, ticks[places])


@dataclass(frozen=True)
class Scope:
    period: Interval = ALL_TIME
    max_age: int | None = None
    mva_over: float | None = None
    mva_up_to: float | None = None
    included: Exclusion = Exclusion.NONE
    windows: Mapping[int, Interval] = field(default_factory=records_windows)
    today: date = field(default_factory=timezone.localdate)
    # Used only to split counted service and events into age bands. What it removes is not reported as left out.
    min_age: int = 0
    # True keeps only the units whose age is known, as any limit on age does. False keeps only the others.
    age_known: bool | None = None

    # Service

    def counted_service(self, stretches: Stretches) -> Service:
        """Return the stretches of which a part counts, with that part."""
        service = self.with_bounds(stretches)
        return service[self.eligible(stretches) & (service.low < service.high)]

    def with_bounds(self, stretches: Stretches) -> Service:
        """Return every stretch with the part that would count if it were eligible. That part may be empty."""
        low, high = self._in_period(stretches).within(*self.window(stretches.utility)).within(*self._ages(stretches))
        return Service(**stretches.columns, low=low, high=high)

    def omitted_service(self, stretches: Stretches) -> dict[Omission, LostService]:
        """Return the time that is left out for each reason. With the counted service, it is all time until today."""
        in_period = self._in_period(stretches)
        eligible = self.eligible(stretches)
        in_window = in_period.within(*self.window(stretches.utility))
        period_ticks = in_period.ticks
        window_ticks = in_window.ticks
        lost = {Omission.OUTSIDE_WINDOW: LostService.of(period_ticks - window_ticks, eligible)}
        if self.period != ALL_TIME:
            lost[Omission.OUTSIDE_PERIOD] = LostService.of(self._until_today(stretches).ticks - period_ticks)
        if self._needs_age:
            lost[Omission.AGE_UNKNOWN] = LostService.of(window_ticks, eligible & ~stretches.has_age)
        if self.max_age is not None:
            young = in_window.within(*self._ages(stretches))
            lost[Omission.PAST_AGE] = LostService.of(window_ticks - young.ticks, eligible & stretches.has_age)
        whole = LostService.of(period_ticks, ~eligible)
        unexplained = np.ones(len(whole.places), bool)
        for omission, applies in self._ineligibility(stretches[whole.places]).items():
            first_reason = applies & unexplained
            lost[omission] = LostService(whole.places[first_reason], whole.ticks[first_reason])
            unexplained &= ~applies
        return lost

    def counted_ticks(self, utility_id: int, start: int, end: int) -> int:
        """Return how many ticks of a span would count for a utility, whatever the unit."""
        span = Bounds(np.array([start]), np.array([end]))
        return int(span.within(*self._served_period).within(*self.window(np.array([utility_id]))).ticks[0])

    # Events

    def objections(self, events: Events) -> dict[Omission, Mask]:
        """Return the events to which each reason applies. `failures.count_status` picks the first."""
        # A report with no date may belong to any period, so every report lists it as unmended.
        dated = events.at != clock.UNDATED
        return {
            Omission.OUTSIDE_PERIOD: dated & ~self.in_period(events.at),
            **self._ineligibility(events),
            Omission.OUTSIDE_WINDOW: ~self.window(events.utility).hold(events.at),
            Omission.AGE_UNKNOWN: ~events.has_age & self._needs_age,
            Omission.PAST_AGE: ~self._ages(events).hold(events.at),
        }

    def in_period(self, at: Numbers) -> Mask:
        # Service ends at the start of today, but a failure dated today counts.
        return (self.period[0] <= at) & (at < min(self.period[1], clock.tick(self.today) + 1))

    # Both

    def eligible(self, rows: LedgerColumns) -> Mask:
        """Return which rows are in the MVA range, and have no exclusion that the report has not lifted."""
        return (rows.exclusions & self._excluding == 0) & self.has_mva_in_range(rows)

    def window(self, utilities: Numbers) -> Bounds:
        """Return the records window of each of these utilities (rule 7)."""
        edges = np.full((max(utilities.max(initial=0), *self.windows, 0) + 1, 2), ALL_TIME)
        for utility, window in self.windows.items():
            edges[utility] = window
        return Bounds(edges[:, 0].take(utilities), edges[:, 1].take(utilities))

    def has_mva_in_range(self, rows: LedgerColumns) -> Mask:
        in_range = np.ones(len(rows), bool)
        for lookup, limit in self._mva_limits.items():
            in_range &= COMPARISONS[lookup](rows.top_mva, limit)
        return in_range

    @property
    def in_mva_range(self) -> Q:
        """The MVA range as a filter on rows that have a `unit` and are not in the ledger, such as log entries."""
        return Q(**{f"unit__top_mva__{lookup}": limit for lookup, limit in self._mva_limits.items()})

    @property
    def _mva_limits(self) -> dict[str, float]:
        limits = {"gt": self.mva_over, "lte": self.mva_up_to}
        return {lookup: limit for lookup, limit in limits.items() if limit is not None}

    @property
    def _excluding(self) -> int:
        return int(~self.included)

    def _ineligibility(self, rows: LedgerColumns) -> dict[Omission, Mask]:
        """Return the rows that each reason leaves out whole, in order of precedence."""
        excluded = rows.exclusions & self._excluding
        reasons = {Omission[str(flag.name)]: excluded & int(flag) != 0 for flag in Exclusion}
        if self._mva_limits:
            reasons[Omission.MVA_NOT_STATED] = np.isnan(rows.top_mva)
            reasons[Omission.OUTSIDE_MVA_RANGE] = ~self.has_mva_in_range(rows)
        return reasons

    @property
    def _served_period(self) -> Interval:
        return self.period[0], min(self.period[1], clock.tick(self.today))

    def _until_today(self, stretches: Stretches) -> Bounds:
        return Bounds(stretches.start, np.minimum(stretches.end, clock.tick(self.today)))

    def _in_period(self, stretches: Stretches) -> Bounds:
        return Bounds(stretches.start, stretches.end).within(*self._served_period)

    @property
    def _needs_age(self) -> bool:
        return bool(self.age_known or self.min_age or self.max_age is not None)

    def _ages(self, rows: LedgerColumns) -> Bounds:
        """Return the time in which each row's unit is old enough, and under the age cut-off (rule 8)."""
        low: Any = rows.anniversary(self.min_age) if self.min_age else clock.ALWAYS
        high: Any = clock.FOREVER if self.max_age is None else rows.anniversary(self.max_age)
        if self._needs_age:
            high = np.where(rows.has_age, high, clock.ALWAYS)
        if self.age_known is False:
            high = np.where(rows.has_age, clock.ALWAYS, high)
        return Bounds(low, high)
