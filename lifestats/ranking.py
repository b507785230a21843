"""Ranking by weighted aspects, and risk against importance (Franzén and Karlsson, KTH, chapter 5).

A missing value is NaN, and gives NaN.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

# Figures this close, relatively, differ only by rounding in the arithmetic.
TIE = 1e-12


@dataclass(frozen=True, eq=False)
class Ranking:
    scores: "NDArray"
    ranks: "NDArray"
    # The scores turned round: 10 for a unit that is first in every aspect, 0 for one with the greatest number in all.
    technical_risk: "NDArray"


def dense_ranks(values: "NDArray") -> "NDArray":
    """1 for the least. Ties share a rank, and the next rank follows with no gap."""
    import numpy as np

    order = values.argsort()[: np.count_nonzero(~np.isnan(values))]
    ordered, ranks = values[order], np.full(values.size, np.nan)
    ranks[order] = np.cumsum(np.diff(ordered, prepend=-np.inf) > TIE * abs(ordered))
    return ranks


def rank_by_aspects(numbers: "ArrayLike", weights: "ArrayLike") -> Ranking:
    """Equation 4: score_j = sum(w_i a_ij) / sum(w_i), from a row for each unit. The lowest is the worst unit."""
    import numpy as np

    given = np.asarray(weights, float)
    if not (np.isfinite(given) & (given >= 0)).all() or not given.any():
        raise ValueError("No weight may be negative, and at least one must be more than 0.")
    used = np.asarray(numbers, float)[:, given > 0]
    scores = (used * given[given > 0]).sum(axis=1) / given.sum()
    best = np.nanmax(used, initial=1)
    return Ranking(scores, dense_ranks(scores), (10 - 10 * (scores - 1) / (best - 1 or 1)).clip(0, 10))


def risk_index(technical_risk: "ArrayLike", importance: "ArrayLike") -> "NDArray":
    """Section 5.2: nearness to the corner of highest risk (0 to 10) and importance (1 to 10).

    The source gives no scale. Ours is 10 at that corner and 0 at the opposite one, with both axes of one length.
    """
    import numpy as np

    distance = np.hypot(1 - np.asarray(technical_risk) / 10, (10 - np.asarray(importance)) / 9)
    return 10 * (1 - distance / np.sqrt(2))
