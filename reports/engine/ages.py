"""Split counted service and failures into age bands, which start on each unit's anniversaries (rule 8)."""

from collections.abc import Iterator

import numpy as np

from core.arrays import Numbers
from population.counting import clock
from population.ledger_columns import LEAP_YEARS, Events, Service
from reports.dimensions import AgeBands
from reports.engine.aggregate import Failed, Served


def split_by_age(
    served: Served, service: Service, failed: Failed, failures: Events, bands: AgeBands
) -> Iterator[tuple[int | None, Served, Failed]]:
    """Yield each band's first age, with the service and the failures in that band. The last band has no end.

    `service` and `failures` are the rows of `served` and `failed`. Those of unknown age come first, under None.
    """
    if not (service.has_age.all() and failures.has_age.all()):
        yield None, served.only(~service.has_age), failed.only(~failures.has_age)
        served = served.only(service.has_age)
        failed = failed.only(failures.has_age)
        service = service[service.has_age]
        failures = failures[failures.has_age]
    first_bands = bands.band_of(service.age_at(service.low))
    last_bands = bands.band_of(service.age_at(service.high - 1))
    failure_bands = bands.band_of(failures.age_at(failures.at))
    low = served.low
    for band in range(max(last_bands.max(initial=-1), failure_bands.max(initial=-1)) + 1):
        high = served.high
        if band + 1 < len(bands.starts):
            high = np.minimum(high, service.anniversary(bands.starts[band + 1]))
        inside = np.flatnonzero((first_bands <= band) & (band <= last_bands))
        served_then = Served(*(column.take(inside) for column in (served.group, served.unit, low, high)))
        failed_then = failed.only(failure_bands == band)
        yield bands.starts[band], served_then, failed_then
        low = np.maximum(low, high)


def by_year_and_age(service: Service, failures: Events, bands: AgeBands) -> tuple[Numbers, Numbers]:
    """Return the failures and the ticks in each age band (a row) and calendar year (a column).

    The years run from the first to the last that has service or a failure, and there must be one. This gives what
    `split_by_age` would, much faster. A unit has one age before its anniversary in a year and one after it, so it is
    enough to add up those two parts of each year for all the units that entered service in one year.
    Units of unknown age are left out.
    """
    years = np.concatenate([service.low, service.high - 1, failures.at]) // clock.YEAR
    if not service.has_age.all():
        service = service[service.has_age]
    failures = failures[failures.has_age]
    first_year = int(years.min())
    shape = (len(bands.starts), int(years.max()) + 1 - first_year)
    failed = np.zeros(shape, np.int64)
    np.add.at(failed, (bands.band_of(failures.age_at(failures.at)), failures.at // clock.YEAR - first_year), 1)
    ticks = np.zeros(shape, np.int64)
    if len(service):
        cohorts = _Cohorts(service, first_year, shape[1])
        whole, early = cohorts.ticks_before(service.high) - cohorts.ticks_before(service.low)
        columns = np.arange(shape[1])
        ages = first_year + columns - cohorts.born_years[:, None]
        np.add.at(ticks, (bands.band_of(ages - 1), columns), early)
        np.add.at(ticks, (bands.band_of(ages), columns), whole - early)
    return failed, ticks


class _Cohorts:
    """Stretches, grouped by the year in which their unit entered service."""

    def __init__(self, service: Service, first_year: int, years: int) -> None:
        self.service = service
        self.first_year = first_year
        self.born_years = np.arange(service.born_year.min(), service.born_year.max() + 1)
        # A stretch may end at the very start of the year after the last.
        self.shape = (len(self.born_years), years + 1)
        self.first_cells = (service.born_year - self.born_years[0]) * self.shape[1] - first_year
        self.is_leap = LEAP_YEARS[first_year : first_year + years + 1]
        # How far into a common year, and into a leap year, each anniversary falls.
        self.common = service.born_common - service.born_year * clock.YEAR
        self.leap = service.born_leap - service.born_year * clock.YEAR

    def ticks_before(self, moments: Numbers) -> Numbers:
        """Add up all the time before a moment of each stretch, by cohort and year.

        Return two tables: all of that time, and the part that comes before the year's anniversary.
        """
        year = moments // clock.YEAR
        into_year = moments - year * clock.YEAR
        cells = self.first_cells + year

        def in_that_year(amounts: Numbers | int) -> Numbers:
            sums = np.zeros(self.shape, np.int64)
            np.add.at(sums.reshape(-1), cells, amounts)
            return sums

        def in_each_earlier_year(amounts: Numbers | int) -> Numbers:
            sums = in_that_year(amounts)
            return sums.sum(axis=1, keepdims=True) - sums.cumsum(axis=1)

        whole = in_each_earlier_year(clock.YEAR) + in_that_year(into_year)
        early = np.where(self.is_leap, in_each_earlier_year(self.leap), in_each_earlier_year(self.common))
        anniversary = self.service.anniversary(year - self.service.born_year)
        early += in_that_year(np.minimum(moments, anniversary) - year * clock.YEAR)
        return np.array([whole, early])[:, :, :-1]
