"""Split counted service and failures into age bands, which start on each unit's anniversaries (rule 8)."""

import calendar
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from population.counting import clock
from reports.engine.aggregate import Failed, Served
from reports.engine.fetch_arrays import Numbers

# The ledger's columns from which anniversaries follow. See `clock.anniversary_bases`.
BIRTH = ("born_year", "born_common", "born_leap")
# Whether each year is a leap year. Looking that up is faster than dividing.
_LEAP_YEARS = np.array([calendar.isleap(year) for year in range(3000)])


class Births(NamedTuple):
    """The BIRTH columns of the service, and those of the failures."""

    served: Sequence[Numbers]
    failed: Sequence[Numbers]


def split_by_age(
    served: Served, failed: Failed, births: Births, starts: Sequence[int]
) -> Iterator[tuple[int, Served, Failed]]:
    """Yield each band's first age, with the service and the failures in that band. The last band has no end."""
    served_born, failed_born = births
    for start, end in zip(starts, [*starts[1:], None], strict=True):
        if not len(served.low) + len(failed.at):
            return
        ends, young = _anniversaries(served_born, end), failed.at < _anniversaries(failed_born, end)
        inside, beyond = served.low < ends, served.high > ends
        yield (
            start,
            Served(*_rows(served._replace(high=np.minimum(served.high, ends)), inside)),
            Failed(*_rows(failed, young)),
        )
        served = Served(*_rows(served._replace(low=np.maximum(served.low, ends)), beyond))
        failed = Failed(*_rows(failed, ~young))
        served_born, failed_born = _rows(served_born, beyond), _rows(failed_born, ~young)


def _rows(columns: Sequence[Numbers], chosen: np.ndarray) -> list[Numbers]:
    places = np.flatnonzero(chosen)
    return [column.take(places) for column in columns]


def _anniversaries(born: Sequence[Numbers], age: int | None) -> Numbers:
    year, common, leap = born
    if age is None:
        return np.full_like(year, clock.FOREVER)
    return np.where(_LEAP_YEARS.take(year + age), leap, common) + age * clock.YEAR
