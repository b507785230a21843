"""The counting rules, applied one day at a time. It is slow and plain on purpose, and shares no code with the product.

A date on a form is a tuple: (1990,), (1990, 3) or (1990, 3, 17). Fields are named as the columns of the files.
"""

import calendar
from collections import Counter
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from fractions import Fraction
from functools import cache

DAY = timedelta(days=1)
# Log entries start and end on the quarters of a day.
QUARTER = DAY / 4

FORCED, SCHEDULED, DEFECT = 1, 2, 3
DURING_INSTALLATION = 1
REPAIRED, SCRAPPED, USE_AS_IS, USE_AS_SPARE, DERATED = 1, 2, 3, 4, 5
MAKER, OTHER_MANUFACTURER, OWNER, CONTRACTOR = 1, 2, 3, 4
FACTORY, ON_SITE, REPAIR_SHOP = 1, 2, 3


@dataclass(eq=False)
class Installation:
    in_service: tuple | None
    removed: tuple | None = None
    observed_from: tuple | None = None


@dataclass(eq=False)
class Deenergization:
    deenergized: tuple
    reenergized: tuple | None = None


@dataclass(eq=False)
class LogEntry:
    start: datetime
    end: datetime | None = None


@dataclass(eq=False)
class Form2:
    failure_date: tuple
    reason: int = FORCED
    discovered: int | None = None
    disposition: int | None = None
    repaired_by: int | None = None
    where_repaired: int | None = None
    untanked: bool | None = None
    total_outage_days: int | None = None
    waiting_days: int | None = None
    repair_days: int | None = None

    @property
    def day(self):
        return first_day(self.failure_date)

    @property
    def ends_service(self):
        return self.reason != DEFECT and self.disposition in (SCRAPPED, USE_AS_SPARE)

    @property
    def days_out(self):
        if self.reason == DEFECT:
            return 0
        if self.total_outage_days is not None:
            return self.total_outage_days
        return (self.waiting_days or 0) + (self.repair_days or 0)

    @property
    def presumed_untanked(self):
        return self.repaired_by in (OTHER_MANUFACTURER, CONTRACTOR) and self.where_repaired in (FACTORY, REPAIR_SHOP)

    @property
    def leaves_population(self):
        if self.reason == DEFECT or self.repaired_by == MAKER:
            return False
        return self.presumed_untanked if self.untanked is None else self.untanked


@dataclass(eq=False)
class Unit:
    serial: str
    installations: list = field(default_factory=list)
    deenergizations: list = field(default_factory=list)
    forms: list = field(default_factory=list)
    log: list = field(default_factory=list)
    overloaded: bool = False
    out_of_scope: bool = False


@dataclass(frozen=True)
class Question:
    """The period and the records window are each a first and a last month, as (year, month) or None."""

    period: tuple = (None, None)
    window: tuple = (None, None)
    max_age: int | None = None
    include: frozenset = frozenset()


def first_day(when):
    return date(*(*when, 1, 1)[:3])


@cache
def month_length(year, month):
    return calendar.monthrange(year, month)[1]


def months_after(day, months):
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, month_length(year, month + 1)))


def days(start, end):
    """From the start of one day to the start of another."""
    return set(map(date.fromordinal, range(start.toordinal(), end.toordinal())))


def years(some_days):
    lengths = Counter(month_length(day.year, day.month) for day in some_days)
    return sum((Fraction(count, 12 * length) for length, count in lengths.items()), Fraction(0))


def runs(some_days):
    """The first day of each unbroken run, and the day after its last."""
    starts = sorted(day for day in some_days if day - DAY not in some_days)
    ends = sorted(day + DAY for day in some_days if day + DAY not in some_days)
    return list(zip(starts, ends, strict=True))


def logged_days(log):
    """Rule 14: the days of each run of entries that lasts a day or more.

    No random run ends later in the day than it starts, so none leaves part of a day over.
    """
    ended = (each for each in log if each.end)
    off = {each.start + step * QUARTER for each in ended for step in range((each.end - each.start) // QUARTER)}
    starts = sorted(moment for moment in off if moment - QUARTER not in off)
    ends = sorted(moment + QUARTER for moment in off if moment + QUARTER not in off)
    return set().union(*(days(start, end) for start, end in zip(starts, ends, strict=True) if end - start >= DAY))


def before(one, other):
    shared = min(len(one), len(other))
    return one[:shared] < other[:shared]


def matches(one, other):
    return not before(one, other) and not before(other, one)


def within(day, months):
    first, last = months
    return (first is None or first <= (day.year, day.month)) and (last is None or (day.year, day.month) <= last)


class Life:
    """Which days and forms of one unit are left out for which reasons, before any question is asked."""

    def __init__(self, unit, today):
        self.unit, self.today = unit, today
        # Far enough on that a span which is still running today shows whether it is long.
        self.horizon = today + 200 * DAY
        dated = [each for each in unit.installations if each.in_service]
        self.stays = sorted(dated, key=lambda each: each.in_service)
        self.born = first_day(self.stays[0].in_service) if self.stays else None
        self.ends = {stay: stay.removed for stay in self.stays}
        self._end_at_scrapping()
        self.untanked = min((form.day for form in unit.forms if form.leaves_population), default=None)
        self.marks = {name for name in ("overloaded", "out_of_scope") if getattr(unit, name)}
        self.off_spans, self.on_record, self.excluded = [], set(), {}
        if self.stays:
            self._sort_days()

    def _end_at_scrapping(self):
        """Rule 2."""
        for form in sorted(self.unit.forms, key=lambda each: each.failure_date):
            stay = self.owner(form.failure_date) if form.ends_service else None
            if stay and (self.ends[stay] is None or form.day < first_day(self.ends[stay])):
                self.ends[stay] = form.failure_date

    def candidates(self, when):
        """Rule 9: the installations that a date is inside, or shares a month with an end of."""
        return [
            stay
            for stay in self.stays
            if not before(when[:2], stay.in_service) and not (self.ends[stay] and before(self.ends[stay], when[:2]))
        ]

    def owner(self, when):
        found = None
        for later in self.candidates(when):
            if found is None or before(later.in_service, when):
                found = later
            elif matches(when, later.in_service):
                end = self.ends[found]
                same_day = len(when) == 3 and when == later.in_service
                if (end and before(end, when)) or (same_day and end != when):
                    found = later
        return found

    def _back_on(self, pause, starts):
        if pause.reenergized:
            return first_day(pause.reenergized)
        if stay := self.owner(pause.deenergized):
            later = self.stays[self.stays.index(stay) + 1 :]
        else:
            later = [each for each in self.stays if before(pause.deenergized, each.in_service)]
        return starts[self.stays.index(later[0])] if later else self.horizon

    def _sort_days(self):
        installed, starts, reached = set(), [], self.born
        for stay in self.stays:
            # Where dates of mixed precision cross, the later installation starts when the earlier ends.
            start = max(first_day(stay.in_service), reached)
            reached = max(start, first_day(self.ends[stay]) if self.ends[stay] else self.horizon)
            installed |= days(start, reached)
            starts.append(start)
        self.on_record = days(self.born, min(reached, self.today))

        # Rules 3 and 4.
        off = days(self.born - 200 * DAY, self.horizon) - installed
        for pause in self.unit.deenergizations:
            off |= days(first_day(pause.deenergized), self._back_on(pause, starts))
        for form in self.unit.forms:
            off |= days(form.day, form.day + form.days_out * DAY)
        off |= logged_days(self.unit.log)
        self.off_spans = runs(off)
        long_off = set().union(*(days(start, end) for start, end in self.off_spans if end > months_after(start, 3)))

        # Rule 7. A gap goes with the installation before it.
        unobserved = set()
        for stay, start, end in zip(self.stays, starts, [*starts[1:], self.today], strict=True):
            if watched := self._watched_from(stay):
                unobserved |= days(start, min(watched, end))

        self.excluded = {
            "untanked": days(self.untanked, self.today) if self.untanked else set(),
            "not_installed": long_off - installed,
            "deenergized": long_off & installed,
            "not_observed": unobserved,
            **dict.fromkeys(self.marks, self.on_record),
        }

    @staticmethod
    def _watched_from(stay):
        if stay.observed_from and first_day(stay.observed_from) > first_day(stay.in_service):
            return first_day(stay.observed_from)
        return None

    def cut_off(self, question):
        """Rule 8."""
        return months_after(self.born, 12 * question.max_age) if question.max_age and self.born else date.max

    def service(self, question):
        """The days that count."""
        kept = self.on_record.difference(*(lost for why, lost in self.excluded.items() if why not in question.include))
        cut_off = self.cut_off(question)
        return {day for day in kept if day < cut_off and within(day, question.period) and within(day, question.window)}

    def objections(self, form, question):
        """Every reason for which this form does not enter the rate (rule 10)."""
        stay = self.owner(form.failure_date)
        watched = stay and self._watched_from(stay)
        applies = {
            "outside_period": not within(form.day, question.period),
            "defect": form.reason == DEFECT,
            "scheduled_outage": form.reason == SCHEDULED,
            "untanked": self.untanked and form.day > self.untanked,
            "during_installation": form.discovered == DURING_INSTALLATION,
            "not_installed": stay is None,
            "not_observed": watched and form.day < watched,
            "outside_records_window": not within(form.day, question.window),
            "past_age_cut_off": form.day >= self.cut_off(question),
        }
        return ({why for why, so in applies.items() if so} | self.marks) - question.include

    def failures(self, question):
        """The forms that count."""
        return [form for form in self.unit.forms if not self.objections(form, question)]
