"""Life data as `(time, event, entry)`, with a row for each period of observation. All life estimators take it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True, eq=False)
class Lifetimes:
    """Life data. Build it with `lifetimes`.

    A row is at risk at the ages entry < t <= time, and `event` says whether it ends in a failure. If the observation of
    a unit was interrupted, the unit has one row for each period.
    """

    time: NDArray
    event: NDArray
    entry: NDArray

    @property
    def failures(self) -> int:
        return int(self.event.sum())

    @property
    def exposure(self) -> float:
        """The total time at risk."""
        return float((self.time - self.entry).sum())

    @property
    def oldest(self) -> float:
        """The greatest age observed."""
        return float(self.time.max(initial=0))

    def at_risk(self, ages: ArrayLike) -> NDArray:
        """Return the number of rows at risk at each of these ages."""
        return np.searchsorted(np.sort(self.entry), ages) - np.searchsorted(np.sort(self.time), ages)


def lifetimes(time: ArrayLike, event: ArrayLike, entry: ArrayLike | None = None) -> Lifetimes:
    """Check life data, and convert it to the form that the estimators take.

    Parameters
    ----------
    time
        The age at failure, or at the end of observation.
    event
        1 for a failure, and 0 otherwise.
    entry
        The age at the start of observation. By default, every unit was observed from age 0.

    Returns
    -------
    Lifetimes
        The data, without the rows whose `entry` equals their `time`.

    Raises
    ------
    ValueError
        If the lengths differ, a value is impossible, or a failure is not later than its entry.
    """
    ends = np.asarray(time, float)
    events = np.asarray(event, float)
    starts = np.zeros_like(ends) if entry is None else np.asarray(entry, float)
    if ends.ndim != 1 or not ends.shape == events.shape == starts.shape:
        raise ValueError("Time, event and entry must be lists of one length.")
    if not (np.isfinite(ends) & (starts >= 0) & (starts <= ends)).all():
        raise ValueError("Ages must be numbers, with 0 <= entry <= time.")
    if not ((events == 0) | (events == 1)).all():
        raise ValueError("An event must be 1 for a failure, or 0.")
    seen = starts < ends
    if events[~seen].any():
        raise ValueError("A failure must come after its entry. Place it half a step of its precision later.")
    return Lifetimes(ends[seen], events[seen] == 1, starts[seen])
