"""Count units of unknown age in the fleet model, by spreading their service and failures over each year's cells.

A register lists today's units, so those that were destroyed are the ones whose age nobody knows. A fit without them is
a fit to survivors, and its level is far too low.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lifestats.fleet_cells import MIN_SERVICE, NOT_STATED, ROUNDING, Cells
from lifestats.fleet_model import REFERENCE_AGE, FleetModel


@dataclass(frozen=True, eq=False)
class Earlier:
    """The stretches of counted service, from `start` to `end`, and the counted failures of units of unknown age."""

    start: NDArray
    end: NDArray
    failed_at: NDArray

    @property
    def is_empty(self) -> bool:
        return not (self.start.size or self.failed_at.size)


def spread_earlier(known: FleetModel, earlier: Earlier) -> Cells:
    """Return the known units' cells, with the earlier units' service and failures added to them year by year.

    In each calendar year, every cell's service grows by the same factor. The year's earlier failures are shared in
    proportion to the failures that `known` expects. Their age is the geometric mean of the cells' middle ages, with the
    same weights. A year with no known service takes the ages and families of the nearest year that has some.

    Fit the result with `fit_fleet`, and forecast from that. Take the shape from `known`: the shared failures follow its
    age curve, so the second fit is too sure of that curve.

    Parameters
    ----------
    known
        The fit to the units whose age is known.
    earlier
        The other units' records, up to the date of the forecast.

    Returns
    -------
    Cells
        Their failures are fractions. In each year they add up to all the failures, and likewise the service.
    """
    times = np.concatenate([earlier.start, earlier.end, earlier.failed_at])
    if not np.isfinite(times).all():
        raise ValueError("Every date must be a number.")
    if (earlier.end < earlier.start).any():
        raise ValueError("Service must not end before it starts.")
    if earlier.is_empty:
        return known.cells

    years = set(range(int(times.min()), int(times.max()) + 1)) | set(known.cells.year.tolist())
    parts = []
    for year in sorted(years):
        service = (np.minimum(earlier.end, year + 1) - np.maximum(earlier.start, year)).clip(0).sum()
        failures = np.count_nonzero(np.floor(earlier.failed_at) == year)
        if service > ROUNDING or failures or year in known.cells.year:
            parts.append(_one_year(known, year, float(service), int(failures)))
    if not parts:
        return known.cells
    return Cells(
        year=np.concatenate([part.year for part in parts]),
        age=np.concatenate([part.age for part in parts]),
        family=np.concatenate([part.family for part in parts]),
        exposure=np.concatenate([part.exposure for part in parts]),
        failures=np.concatenate([part.failures for part in parts]),
        failure_ages=np.sort(np.concatenate([known.cells.failure_ages, *(part.failure_ages for part in parts)])),
    )


def _one_year(known: FleetModel, year: int, service: float, failures: int) -> Cells:
    """Return one year's cells with this much added. Its `failure_ages` are those of the added failures alone."""
    cells = known.cells
    if not cells.year.size:
        return Cells(
            year=np.array([year]),
            age=np.array([REFERENCE_AGE]),
            family=np.array([NOT_STATED]),
            exposure=np.array([max(service, failures * MIN_SERVICE)]),
            failures=np.array([float(failures)]),
            failure_ages=np.full(failures, REFERENCE_AGE + 0.5),
        )
    nearest = cells.year[np.abs(cells.year - year).argmin()]
    these = cells.year == nearest
    share_of_service = cells.exposure[these] / cells.exposure[these].sum()
    share_of_failures = known.expected[these] / known.expected[these].sum()
    exposure = max(service, failures * MIN_SERVICE) * share_of_service
    failed = failures * share_of_failures
    if nearest == year:
        exposure += cells.exposure[these]
        failed += cells.failures[these]
    ages = cells.age[these]
    age_at_failure = math.exp(share_of_failures @ np.log(ages + 0.5))
    return Cells(
        np.full(ages.size, year), ages, cells.family[these], exposure, failed, np.full(failures, age_at_failure)
    )
