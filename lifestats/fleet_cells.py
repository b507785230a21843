"""Add up a fleet's service and failures in cells of calendar year, age and family.

A time is a calendar year with a fraction, so 1990.5 is the middle of 1990. A manufacturer is a whole number, zero or
more, or NOT_STATED. A family is one manufacturer's units that first went into service in one decade.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

NOT_STATED = -1
# A family's code is its manufacturer times this, plus its decade: 196 for the 1960s.
DECADES = 1000
# A failure on energization has no service before it, so it is given half a day.
MIN_SERVICE = 0.5 / 365
# Less than this many years is rounding error.
ROUNDING = 1e-8


def family_codes(makers: ArrayLike, born: ArrayLike) -> NDArray:
    """Return each unit's family, from its manufacturer and its first in-service date, which may be NaN.

    Units whose manufacturer is NOT_STATED belong to no family, and get that code too.
    """
    makers = np.asarray(makers, int)
    decades = np.nan_to_num(np.asarray(born, float)) // 10
    return np.where(makers < 0, NOT_STATED, makers * DECADES + decades.astype(int))


@dataclass(frozen=True, eq=False)
class Service:
    """Stretches of counted service, as arrays of equal length. `born` is the unit's first in-service date."""

    maker: NDArray
    born: NDArray
    start: NDArray
    end: NDArray


@dataclass(frozen=True, eq=False)
class Failures:
    """Counted failures, as arrays of equal length. A unit may have several."""

    maker: NDArray
    born: NDArray
    at: NDArray


@dataclass(frozen=True, eq=False)
class Cells:
    """The service years (`exposure`) and failures in each cell. `year` and `age` are whole numbers."""

    year: NDArray
    age: NDArray
    family: NDArray
    exposure: NDArray
    failures: NDArray
    # For each failure: the middle of the unit's last year of age, which ends early, at the failure.
    failure_ages: NDArray


def cells(service: Service, failures: Failures) -> Cells:
    """Split service at each new year and each unit's anniversary, and merge equal cells.

    The number of cells depends on the years and families, and not on the number of units.

    Parameters
    ----------
    service, failures
        What was counted, up to the date of the forecast.

    Returns
    -------
    Cells
        Only cells that have service or a failure.
    """
    born = np.append(service.born, failures.born)
    maker = np.append(service.maker, failures.maker).astype(int)
    times = np.concatenate([service.start, service.end, failures.at])
    served = len(service.born)
    if not (np.isfinite(times).all() and np.isfinite(born).all()):
        raise ValueError("Every date must be a number.")
    if (service.end < service.start).any() or (service.start < service.born - ROUNDING).any():
        raise ValueError("Service must not end before it starts, or start before the unit's first in-service date.")
    if not born.size:
        whole = np.zeros(0, int)
        real = np.zeros(0)
        return Cells(whole, whole, whole, real, real, real)

    # A cohort is one manufacturer's units of one year. In a calendar year it has two ages: see `_exposure`.
    cohorts, cohort = np.unique(np.maximum(maker, NOT_STATED) * 10_000 + born.astype(int), return_inverse=True)
    first = int(times.min())
    shape = (2, cohorts.size, int(times.max()) - first + 1)
    exposure = _exposure(service, cohort[:served], first, shape)

    year = failures.at.astype(int)
    counts = np.zeros(shape)
    age = np.maximum(failures.at - failures.born + ROUNDING, 0)
    np.add.at(counts, ((age >= year - failures.born // 1).astype(int), cohort[served:], year - first), 1)

    kept = (exposure > ROUNDING) | (counts > 0)
    after, cohort, year = np.nonzero(kept)
    makers, years = np.divmod(cohorts, 10_000)
    ages = np.maximum(year + first - years[cohort] - 1 + after, 0)
    exposure = np.maximum(exposure[kept], counts[kept] * MIN_SERVICE)
    families = family_codes(makers, years)[cohort]
    return _merged(Cells(year + first, ages, families, exposure, counts[kept], np.sort(age + age // 1) / 2))


def _merged(parts: Cells) -> Cells:
    """Merge the cells that neighbouring cohorts of one family share."""
    keys, place = np.unique((parts.family * 10_000 + parts.year) * 1000 + parts.age, return_inverse=True)
    exposure, failures = (np.bincount(place, amounts, keys.size) for amounts in (parts.exposure, parts.failures))
    return Cells(keys // 1000 % 10_000, keys % 1000, keys // 10_000_000, exposure, failures, parts.failure_ages)


def _exposure(service: Service, cohort: NDArray, first: int, shape: tuple[int, int, int]) -> NDArray:
    """Return each cohort's service in each year, before its units' anniversaries and after them.

    A stretch is the time from its start on, less the time from its end on. So no stretch is cut into years.
    """
    anniversary = service.born % 1
    exposure = np.zeros(shape)

    def summed(places: NDArray, weights: NDArray) -> NDArray:
        return np.bincount(places, weights, shape[1] * shape[2]).reshape(shape[1:])

    for sign, times in ((1, service.start), (-1, service.end)):
        places = cohort * shape[2] + times.astype(int) - first
        gone = times % 1
        missed = np.minimum(gone, anniversary)
        exposure[0] += sign * (summed(places, anniversary).cumsum(axis=1) - summed(places, missed))
        exposure[1] += sign * (summed(places, 1 - anniversary).cumsum(axis=1) - summed(places, gone - missed))
    return exposure
