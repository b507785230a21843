"""Apply the counting rules that depend on a report's parameters: period, records windows, age cut-off, MVA range.

They are applied to the stored ledger in SQL. Service and events use the same conditions (rule 12).
"""

import calendar
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any

from django.db.models import BigIntegerField, Case, ExpressionWrapper, F, Q, QuerySet, Value, When
from django.db.models.functions import Greatest, Least
from django.db.models.lookups import Exact, GreaterThan
from django.utils import timezone

from participants.models import Organisation
from population.counting import clock
from population.counting.deenergized import Interval
from population.counting.facts import Exclusion
from population.expressions import Mapped, first_met
from population.omissions import Omission
from tabular.partial_date import PartialDate

# SQL expressions in ticks. A limit that can have no effect is left out, because it would slow every row.
Limits = Sequence[Any]


def months(first: PartialDate | None, last: PartialDate | None) -> Interval:
    """Return the ticks from the start of the first month to the end of the last. None means no limit."""
    return clock.tick(first) if first else clock.ALWAYS, clock.tick_after(last) if last else clock.FOREVER


def records_windows() -> dict[int, Interval]:
    rows = Organisation.objects.utilities().values_list("pk", "records_from", "records_to")
    return {pk: months(first, last) for pk, first, last in rows if first or last}


@dataclass(frozen=True)
class Part:
    """A part of the ledger's time: `where` selects the stretches, and `ticks` is the length taken from each."""

    where: Q
    ticks: Any


@dataclass(frozen=True)
class Scope:
    period: Interval = (clock.ALWAYS, clock.FOREVER)
    max_age: int | None = None
    mva_over: float | None = None
    mva_up_to: float | None = None
    included: Exclusion = Exclusion.NONE
    windows: Mapping[int, Interval] = field(default_factory=records_windows)
    today: date = field(default_factory=timezone.localdate)
    # Used only to split counted service and events into age bands. What it removes is not reported as left out.
    min_age: int = 0

    def counted_service(self, stretches: QuerySet) -> QuerySet:
        """Return the stretches that count, annotated with the `low` and `high` ticks of their counted part."""
        low, high = self.counted_bounds()
        return self.eligible(stretches).annotate(low=low, high=high).filter(low__lt=F("high"))

    def eligible(self, stretches: QuerySet) -> QuerySet:
        """Return the stretches that count between their `counted_bounds`. That range may be empty."""
        return stretches.filter(self._eligible)

    def counted_bounds(self) -> tuple[Any, Any]:
        opens, closes = self._window
        return self._bounds([*opens, *self._at_age(self.min_age or None)], [*closes, *self._at_age(self.max_age)])

    def counted_events(self) -> Q:
        old_enough = Q(at__gte=self.anniversary(self.min_age)) if self.min_age else Q()
        return self._in_period & self._eligible & self._in_window & self._young & old_enough

    def ineligible_service(self) -> Part:
        """Return the stretches that are left out completely. `ineligibility` gives the reasons."""
        return Part(~self._eligible, _length(*self._bounds()))

    def ineligibility(self) -> dict[Omission, Q]:
        """Return the condition for each reason to leave out a whole row. The first one that it meets is its reason."""
        found = {
            Omission[str(flag.name)]: Q(GreaterThan(F("exclusions").bitand(int(flag)), 0))
            for flag in Exclusion
            if flag not in self.included
        }
        if self.in_mva_range:
            found |= {Omission.MVA_NOT_STATED: Q(unit__top_mva=None), Omission.OUTSIDE_MVA_RANGE: ~self.in_mva_range}
        return found

    def trimmed_service(self) -> dict[Omission, Part]:
        """Return the time cut off by the period, the records window and the age cut-off.

        These parts, the counted service and the ineligible service add up to all time on record until today.
        """
        opens, closes = self._window
        in_period, in_window = _length(*self._bounds()), _length(*self._bounds(opens, closes))
        parts = {}
        if self.period != (clock.ALWAYS, clock.FOREVER):
            until_today = _length(F("start"), Least("end", _ticks(clock.tick(self.today))))
            parts[Omission.OUTSIDE_PERIOD] = Part(Q(), until_today - in_period)
        if self._in_window:
            crosses = Q(*(("start__lt", each) for each in opens)) | Q(*(("end__gt", each) for each in closes))
            parts[Omission.OUTSIDE_WINDOW] = Part(self._eligible & crosses, in_period - in_window)
        if self.max_age is not None:
            parts[Omission.PAST_AGE] = Part(self._eligible, in_window - _length(*self.counted_bounds()))
        return parts

    def omitted_service(self, omission: Omission) -> Part | None:
        """Return the service that is left out for one reason."""
        reasons = {each.value: where for each, where in self.ineligibility().items()}
        if omission.value in reasons:
            return Part(Q(Exact(first_met(reasons), omission.value)), self.ineligible_service().ticks)
        return self.trimmed_service().get(omission)

    def omitted_events(self) -> dict[Omission, Q]:
        """Return the condition for each reason to leave out an event, in order. An event that meets none is counted."""
        # A report with no date may belong to any period, so every report lists it as unmended.
        found = {Omission.OUTSIDE_PERIOD: ~self._in_period & ~Q(at=clock.UNDATED), **self.ineligibility()}
        found |= {Omission.OUTSIDE_WINDOW: ~self._in_window, Omission.PAST_AGE: ~self._young}
        return {omission: where for omission, where in found.items() if where}

    @property
    def _not_excluded(self) -> Q:
        return Q(Exact(F("exclusions").bitand(~int(self.included)), 0)) if self.included else Q(exclusions=0)

    @property
    def in_mva_range(self) -> Q:
        limits = {"unit__top_mva__gt": self.mva_over, "unit__top_mva__lte": self.mva_up_to}
        return Q(**{lookup: limit for lookup, limit in limits.items() if limit is not None})

    @property
    def _eligible(self) -> Q:
        return self._not_excluded & self.in_mva_range

    @property
    def _in_period(self) -> Q:
        # Service ends at the start of today, but a failure dated today counts.
        return Q(at__gte=self.period[0], at__lt=min(self.period[1], clock.tick(self.today) + 1))

    @property
    def _in_window(self) -> Q:
        opens, closes = self._window
        return Q(*(("at__gte", each) for each in opens), *(("at__lt", each) for each in closes))

    @property
    def _young(self) -> Q:
        return Q(*(("at__lt", each) for each in self._at_age(self.max_age)))

    def _bounds(self, opens: Limits = (), closes: Limits = ()) -> tuple[Any, Any]:
        """Return the start and end of the part of a stretch that is within the period and the given limits."""
        opens = [*opens, *([] if self.period[0] == clock.ALWAYS else [_ticks(self.period[0])])]
        low = Greatest("start", *opens, output_field=BigIntegerField()) if opens else F("start")
        last = _ticks(min(self.period[1], clock.tick(self.today)))
        return low, Least("end", last, *closes, output_field=BigIntegerField())

    @cached_property
    def _window(self) -> tuple[Limits, Limits]:
        """Return expressions for the start and the end of each row's records window (rule 7)."""

        def edge(side: int, default: int) -> Limits:
            edges = {utility: window[side] for utility, window in self.windows.items() if window[side] != default}
            return [Mapped("utility_id", edges, default)] if edges else []

        return edge(0, clock.ALWAYS), edge(1, clock.FOREVER)

    def _at_age(self, age: int | None) -> Limits:
        """Return the limit at this age, or no limit for None (rule 8)."""
        return [] if age is None else [self.anniversary(age)]

    def anniversary(self, age: int) -> Any:
        """Return an expression for the tick at which each row's unit reaches this age."""
        reach_it_in_a_leap_year = [year for year in range(1880, self.today.year + 1) if calendar.isleap(year + age)]
        base = Case(When(born_year__in=reach_it_in_a_leap_year, then="born_leap"), default="born_common")
        return ExpressionWrapper(base + _ticks(age * clock.YEAR), output_field=BigIntegerField())


def _ticks(value: int) -> Value:
    return Value(value, output_field=BigIntegerField())


def _length(low: Any, high: Any) -> Any:
    return Greatest(high - low, _ticks(0), output_field=BigIntegerField())
