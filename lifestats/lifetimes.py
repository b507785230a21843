"""The one shape of life data: `(time, event, entry)`, a row for each spell of observation."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True, eq=False)
class Lifetimes:
    """A row is at risk at the ages entry < t <= time, and `event` says whether it ends in a failure.

    A unit that was out of sight for a while has a row for each spell. Build it with `lifetimes`.
    """

    time: "NDArray"
    event: "NDArray"
    entry: "NDArray"

    @property
    def failures(self) -> int:
        return int(self.event.sum())

    @property
    def exposure(self) -> float:
        return float((self.time - self.entry).sum())

    @property
    def oldest(self) -> float:
        return float(self.time.max(initial=0))

    def at_risk(self, ages: "ArrayLike") -> "NDArray":
        import numpy as np

        return np.searchsorted(np.sort(self.entry), ages) - np.searchsorted(np.sort(self.time), ages)


def lifetimes(time: "ArrayLike", event: "ArrayLike", entry: "ArrayLike | None" = None) -> Lifetimes:
    """Checked data, without the rows that were never at risk. With no `entry`, all were observed from new."""
    import numpy as np

    ends, events = np.asarray(time, float), np.asarray(event, float)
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
