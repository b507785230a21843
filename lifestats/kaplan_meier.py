"""The Kaplan-Meier survival curve, with late entry. It assumes no distribution."""

from bisect import bisect_right
from dataclasses import dataclass

import numpy as np

from lifestats.estimates import normal_factor
from lifestats.lifetimes import Lifetimes

# If fewer units than this are at risk, one failure lowers the curve by more than 10 %.
THIN = 10


@dataclass(frozen=True)
class Step:
    """The survival just after one age at which units failed, with its limits."""

    age: float
    at_risk: int
    failures: int
    survival: float
    # None where survival is 0.
    lower: float | None
    upper: float | None


@dataclass(frozen=True)
class KaplanMeier:
    """The result of `kaplan_meier`."""

    # One for each age at which a unit failed.
    steps: tuple[Step, ...]
    # Up to this age too few units were at risk, and more entered later. This makes all later steps uncertain too.
    thin_until: float | None

    def at(self, age: float) -> Step | None:
        """Return the last step at or before this age, or None before the first failure."""
        place = bisect_right(self.steps, age, key=lambda step: step.age)
        return self.steps[place - 1] if place else None


def kaplan_meier(data: Lifetimes, confidence: float = 0.95) -> KaplanMeier:
    """Estimate the survival curve S = prod(1 - d / n), for d failures among the n rows with entry < t <= time.

    The log-log limits are S ** exp(± z sqrt(V) / log S), with Greenwood's V = sum(d / (n (n - d))).

    Parameters
    ----------
    data
        The result of `lifetimes`.
    confidence
        The level of the two-sided limits, between 0 and 1.

    Returns
    -------
    KaplanMeier
        One step for each age at which a unit failed.

    References
    ----------
    Kaplan and Meier (1958).
    """
    ages, failed = np.unique(data.time[data.event], return_counts=True)
    at_risk = data.at_risk(ages)
    survival = np.cumprod(1 - failed / at_risk)
    with np.errstate(all="ignore"):
        greenwood = np.cumsum(failed / at_risk / (at_risk - failed))
        power = np.exp(normal_factor(confidence) * np.sqrt(greenwood) / -np.log(survival))
        limits = [np.where(survival > 0, survival**exponent, np.array(None)) for exponent in (power, 1 / power)]
    columns = (column.tolist() for column in (ages, at_risk, failed, survival, *limits))
    return KaplanMeier(tuple(Step(*row) for row in zip(*columns, strict=True)), _thin_until(data))


def _thin_until(data: Lifetimes) -> float | None:
    """Return the last early age at which new entries raise the number at risk from too few to enough."""
    entries = np.unique(data.entry)
    before = data.at_risk(entries)
    after = data.at_risk(np.nextafter(entries, np.inf))
    enough = min(THIN, after.max(initial=0))
    filled = entries[(before < enough) & (after >= enough)]
    if not filled.size:
        return None
    # At high ages, the number at risk may cross THIN several times. Ignore that: the limits already show it.
    early = filled[filled <= entries[after.argmax()]]
    return float(early[-1]) or None
