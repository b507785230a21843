"""The counting rules that depend on the question asked: period, records windows, age cut-off and MVA range.

They are applied to the stored ledger in SQL. Service and events go through the same conditions (rule 12).
"""

import calendar
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.db.models import BigIntegerField, Case, ExpressionWrapper, F, Q, QuerySet, Value, When
from django.db.models.functions import Greatest, Least
from django.db.models.lookups import Exact
from django.utils import timezone

from participants.models import Organisation
from population.counting import clock
from population.counting.deenergized import Interval
from population.counting.facts import Exclusion
from population.omissions import Omission
from tabular.partial_date import PartialDate

# A report may bring these back in.
OPTIONAL = (Exclusion.UNTANKED, Exclusion.OVERLOADED, Exclusion.OUT_OF_SCOPE)


def months(first: PartialDate | None, last: PartialDate | None) -> Interval:
    """Whole months, both ends included."""
    return clock.tick(first) if first else clock.ALWAYS, clock.tick_after(last) if last else clock.FOREVER


def records_windows() -> dict[int, Interval]:
    rows = Organisation.objects.utilities().values_list("pk", "records_from", "records_to")
    return {pk: months(first, last) for pk, first, last in rows if first or last}


@dataclass(frozen=True)
class Part:
    """Some of the ledger's time: the stretches that meet `where`, each giving `ticks`."""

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
    # Only for splitting counted service and events into age bands. What it leaves out is not accounted for.
    min_age: int = 0

    def counted_service(self, stretches: QuerySet) -> QuerySet:
        """The stretches that count, each with the `low` and `high` ticks of the part that does."""
        low, high = self.counted_bounds()
        return stretches.filter(self._eligible).annotate(low=low, high=high).filter(low__lt=F("high"))

    def counted_bounds(self) -> tuple[Any, Any]:
        low, high = self._bounds(self._window(0), self._window(1), self._cut_off())
        return Greatest(low, self.anniversary(self.min_age)) if self.min_age else low, high

    def counted_events(self) -> Q:
        old_enough = Q(at__gte=self.anniversary(self.min_age)) if self.min_age else Q()
        return self._in_period & self._eligible & self._in_window & self._young & old_enough

    def omitted_service(self) -> dict[Omission, Part]:
        """With the counted service, these parts add up to all time on record until today."""
        in_period = _length(*self._bounds())
        in_window = _length(*self._bounds(self._window(0), self._window(1)))
        parts = {omission: Part(where, in_period) for omission, where in self._ineligible().items()}
        if self.period != (clock.ALWAYS, clock.FOREVER):
            until_today = _length(F("start"), Least("end", _ticks(clock.tick(self.today))))
            parts[Omission.OUTSIDE_PERIOD] = Part(Q(), until_today - in_period)
        if self.windows:
            parts[Omission.OUTSIDE_WINDOW] = Part(self._eligible, in_period - in_window)
        if self.max_age is not None:
            parts[Omission.PAST_AGE] = Part(self._eligible, in_window - _length(*self.counted_bounds()))
        return parts

    def omitted_events(self) -> dict[Omission, Q]:
        """With the counted events, these add up to all events on record."""
        found = {omission: self._in_period & where for omission, where in self._ineligible().items()}
        found[Omission.OUTSIDE_PERIOD] = ~self._in_period
        if self.windows:
            found[Omission.OUTSIDE_WINDOW] = self._in_period & self._eligible & ~self._in_window
        if self.max_age is not None:
            found[Omission.PAST_AGE] = self._in_period & self._eligible & self._in_window & ~self._young
        return found

    @property
    def _not_excluded(self) -> Q:
        return Q(exclusions__in=[bits for bits in range(self.included + 1) if bits | self.included == self.included])

    @property
    def _in_mva_range(self) -> Q:
        limits = {"unit__top_mva__gt": self.mva_over, "unit__top_mva__lte": self.mva_up_to}
        return Q(**{lookup: limit for lookup, limit in limits.items() if limit is not None})

    @property
    def _eligible(self) -> Q:
        return self._not_excluded & self._in_mva_range

    def _ineligible(self) -> dict[Omission, Q]:
        found = {}
        for flag in Exclusion:
            if flag not in self.included:
                this_and_earlier = (2 * flag - 1) & ~int(self.included)
                found[Omission[str(flag.name)]] = Q(Exact(F("exclusions").bitand(this_and_earlier), int(flag)))
        if self._in_mva_range:
            found[Omission.MVA_NOT_STATED] = self._not_excluded & Q(unit__top_mva=None)
            found[Omission.OUTSIDE_MVA_RANGE] = (
                self._not_excluded & Q(unit__top_mva__isnull=False) & ~self._in_mva_range
            )
        return found

    @property
    def _in_period(self) -> Q:
        # Service runs to the start of today, and a failure dated today counts.
        return Q(at__gte=self.period[0], at__lt=min(self.period[1], clock.tick(self.today) + 1))

    @property
    def _in_window(self) -> Q:
        return Q(at__gte=self._window(0), at__lt=self._window(1)) if self.windows else Q()

    @property
    def _young(self) -> Q:
        return Q() if self.max_age is None else Q(at__lt=self._cut_off())

    def _bounds(self, opens: Any = None, *closes: Any) -> tuple[Any, Any]:
        low = Greatest(
            "start", _ticks(self.period[0]), *([] if opens is None else [opens]), output_field=BigIntegerField()
        )
        last = _ticks(min(self.period[1], clock.tick(self.today)))
        return low, Least("end", last, *(each for each in closes if each is not None), output_field=BigIntegerField())

    def _window(self, side: int) -> Any:
        """Rule 7: where each row's records window opens (side 0) or closes (side 1)."""
        default = (clock.ALWAYS, clock.FOREVER)[side]
        utilities = defaultdict(list)
        for utility_id, window in self.windows.items():
            if window[side] != default:
                utilities[window[side]].append(utility_id)
        cases = [When(utility_id__in=ids, then=_ticks(edge)) for edge, ids in utilities.items()]
        return Case(*cases, default=_ticks(default))

    def _cut_off(self) -> Any:
        """Rule 8."""
        return None if self.max_age is None else self.anniversary(self.max_age)

    def anniversary(self, age: int) -> Any:
        """When each row's unit reaches this age."""
        reach_it_in_a_leap_year = [year for year in range(1880, self.today.year + 1) if calendar.isleap(year + age)]
        base = Case(When(born_year__in=reach_it_in_a_leap_year, then="born_leap"), default="born_common")
        return ExpressionWrapper(base + _ticks(age * clock.YEAR), output_field=BigIntegerField())


def _ticks(value: int) -> Value:
    return Value(value, output_field=BigIntegerField())


def _length(low: Any, high: Any) -> Any:
    return Greatest(high - low, _ticks(0), output_field=BigIntegerField())
