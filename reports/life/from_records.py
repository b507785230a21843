"""Convert the ledger to life data: each transformer's counted service as ages, split at its failures."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import compress
from typing import TYPE_CHECKING, NamedTuple

from django.db.models import F, Q, QuerySet
from django.db.models.lookups import Exact

from core.snapshot import read_snapshot
from failures.choices import Reason
from failures.models import Event
from failures.repairs import SCRAPPED_OR_OFF_SITE
from lifestats.lifetimes import Lifetimes, lifetimes
from population.counting import clock
from population.counting.deenergized import Interval
from population.counting.facts import Exclusion
from population.ledger_columns import Events, Service
from reports.result import RecordKeys
from reports.selection import Selection
from reports.unknowns import Unknowns, before_unknowns_drop_out
from tabular.partial_date import PartialDate, Precision

if TYPE_CHECKING:
    from numpy.typing import NDArray

# A Form 2 with one of these exclusions took no unit out of service, as far as the records show.
NOT_FROM_SERVICE = (
    Exclusion.DURING_INSTALLATION | Exclusion.NOT_INSTALLED | Exclusion.PENDING_TRANSFER | Exclusion.UNMENDED
)


@dataclass(frozen=True)
class Ending:
    """Defines which Form 2 reports count as the failure that ends a life."""

    label: str
    plural: str
    reasons: tuple[Reason, ...]
    where: Q


ENDINGS = {
    "forced_outage": Ending("Forced outage", "forced outages", (Reason.FORCED_OUTAGE,), Q()),
    "end_of_life": Ending(
        "End of life",
        "ends of life",
        (Reason.FORCED_OUTAGE, Reason.SCHEDULED_OUTAGE),
        SCRAPPED_OR_OFF_SITE,
    ),
}


class Failed(NamedTuple):
    age: int
    uncounted: bool
    half_precision: int
    # The keys of its Form 2, and of the unit.
    failure: int
    unit: int


class Spell(NamedTuple):
    time: int
    event: bool
    entry: int
    # The key of the Form 2 that ends it, if `event` is true.
    failure: int = 0


@dataclass(frozen=True)
class Lives:
    data: Lifetimes
    units: int
    # Counted service and failures after a transformer's first failure. These are not in `data`.
    later_years: float
    later_failures: int
    # For each row of `data`: the key of its unit, and that of the Form 2 which ends it.
    unit_keys: Sequence[int]
    failure_keys: Sequence[int]

    def records(self, label: str, at_risk: "NDArray", failed: "NDArray") -> RecordKeys:
        """Return the units of the rows of `data` that are marked `at_risk`, and the failures of those `failed`."""
        return RecordKeys(label, set(compress(self.unit_keys, at_risk)), list(compress(self.failure_keys, failed)))


@read_snapshot()
def lives(selection: Selection, ending: Ending, *, repeats: bool = False) -> Lives:
    """Return the life data of a selection.

    A life ends at the first failure on record, even one that is not counted. With `repeats`, the life continues after a
    failure, at the same age. Units of unknown age are left out.
    """
    selection = selection.of_known_age()
    service: dict[int, list[Interval]] = defaultdict(list)
    # A transformer that was sold has a unit for each owner. The one entered last stands for it.
    unit_of: dict[int, int] = defaultdict(int)
    served = selection.service().values_list("transformer", "unit", "low", "high", "born")
    for transformer, unit, low, high, born in served:
        unit_of[transformer] = max(unit_of[transformer], unit)
        service[transformer].append((low - born, high - born))

    counted = set(selection.failures(ending.where).pk.tolist())
    failed: dict[int, list[Failed]] = defaultdict(list)
    stored = on_record(selection, ending)
    dates = dict(stored.values_list("pk", "failure__failure_date"))
    events = Events.read(stored.exclude(born_year=None)).values_list(
        "pk", "transformer", "failure", "unit", "at", "born"
    )
    for pk, transformer, failure, unit, at, born in events:
        failed[transformer].append(Failed(at - born, pk not in counted, _half_precision(dates[pk]), failure, unit))

    rows: list[Spell] = []
    unit_keys: list[int] = []
    units = 0
    later = 0
    for transformer in sorted(service.keys() | failed.keys()):
        stretches = sorted(service.get(transformer, ()))
        failures = sorted(failed.get(transformer, ()))
        spells = list(_spells(stretches, failures, repeats))
        rows += spells
        unit_keys += [unit_of[transformer] or failures[0].unit] * len(spells)
        units += bool(spells)
        if failures and not repeats:
            later += sum(high - low for low, high in _between(stretches, failures[0].age, clock.FOREVER))
    data = lifetimes(
        [clock.years(row.time) for row in rows], [row.event for row in rows], [clock.years(row.entry) for row in rows]
    )
    return Lives(
        data, units, clock.years(later), len(counted) - data.failures, unit_keys, [row.failure for row in rows]
    )


def unknown_ages(selection: Selection, ending: Ending) -> Unknowns:
    """Count the failures of this kind that `lives` leaves out for want of an age."""
    return Unknowns.of_age(selection, before_unknowns_drop_out(selection).failures(ending.where))


def on_record(selection: Selection, ending: Ending) -> QuerySet:
    """Return all failures of this kind that the user may see, ignoring the period, records window and filters."""
    from_service = Q(Exact(F("exclusions").bitand(int(NOT_FROM_SERVICE)), 0))
    return Event.objects.visible_to(selection.user).filter(ending.where, from_service, reason__in=ending.reasons)


def stretches_at_end(selection: Selection) -> Service:
    """Return the stretches in service at the period's end, or today.

    Records windows and the age cut-off are ignored. This reads the ledger, so that it can answer for a past date.
    `population.presence` says which units are here today.
    """
    scope = selection.scope
    last = min(scope.period[1] - 1, clock.tick(scope.today))
    then = replace(
        scope,
        period=(last, last + 1),
        today=scope.today + timedelta(days=1),
        windows={},
        max_age=None,
        age_known=None,
        included=scope.included | Exclusion.NOT_OBSERVED,
    )
    return then.counted_service(selection.held_stretches())


def _spells(service: Sequence[Interval], failures: Sequence[Failed], repeats: bool) -> Iterator[Spell]:
    since = 0
    for age, uncounted, half, failure, _ in failures:
        spans = _between(service, since, age)
        if not uncounted and not spans:
            # The failure is at age zero, or at the start of observation. Move it later by half its date's precision.
            since = max(since, age)
            age = since + half
            spans = [(since, age)]
        elif not uncounted and spans[-1][1] < age:
            # The failure is dated after service ended (rule 9). Keep its age, but the gap is not time at risk.
            spans.append((max(spans[-1][1], age - half), age))
        yield from (Spell(high, high == age and not uncounted, low, failure) for low, high in spans)
        if not repeats:
            return
        since = max(since, age)
    yield from (Spell(high, False, low) for low, high in _between(service, since, clock.FOREVER))


def _between(service: Sequence[Interval], start: int, end: int) -> list[Interval]:
    return [(max(low, start), min(high, end)) for low, high in service if max(low, start) < min(high, end)]


def _half_precision(when: PartialDate) -> int:
    if when.precision is Precision.DAY:
        return clock.MONTH // clock.days_in(when.year, when.month or 1) // 2
    if when.precision is Precision.MONTH:
        return clock.MONTH // 2
    return clock.YEAR // 2
