"""Measure time in whole numbers, called ticks.

Every month is 1/12 of a year, and a day is an equal share of its month. The number of ticks in a month is divisible by
28, 29, 30 and 31. So service adds up exactly, in any order and on either database.
"""

import calendar
import math
from datetime import date, timedelta
from functools import lru_cache

from tabular.partial_date import PartialDate

MONTH = math.lcm(28, 29, 30, 31)
YEAR = 12 * MONTH
ALWAYS = 0
# The ledger's place for a report whose date could not be read.
UNDATED = ALWAYS
FOREVER = 9999 * YEAR


def days_in(year: int, month: int) -> int:
    if month == 2:
        return 29 if calendar.isleap(year) else 28
    return 30 if month in (4, 6, 9, 11) else 31


def tick(when: date | PartialDate) -> int:
    """Return the tick at which a day, month or year starts."""
    month = when.month or 1
    day = when.day or 1
    return when.year * YEAR + (month - 1) * MONTH + (day - 1) * (MONTH // days_in(when.year, month))


def tick_after(month: PartialDate) -> int:
    """Return the tick at which a month or year ends. Periods and records windows include their last month."""
    return tick(month) + (MONTH if month.month else YEAR)


def day_of(moment: int) -> date:
    year, rest = divmod(moment, YEAR)
    month, rest = divmod(rest, MONTH)
    return date(year, month + 1, rest * days_in(year, month + 1) // MONTH + 1)


def years(ticks: int) -> float:
    return ticks / YEAR


def add_months(day: date, months: int) -> date:
    """Return the same day of a later month, or that month's last day: 30 November plus three months ends February."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, days_in(year, month + 1)))


def add_days(start: date, days: float) -> int:
    whole, fraction = divmod(days, 1)
    last = start + timedelta(days=whole)
    return tick(last) + round(fraction * MONTH / days_in(last.year, last.month))


@lru_cache(2**16)
def anniversary_bases(born: date) -> tuple[int, int]:
    """Return two ticks to which whole years are added to get an anniversary: for a common year, and for a leap year.

    They differ only for a date in February, whose days have fewer ticks in a leap year.
    """

    def base(sample_year: int) -> int:
        shift = sample_year - born.year
        return tick(add_months(born, 12 * shift)) - shift * YEAR

    return base(2001), base(2004)
