"""Rank units by weighted aspects, and combine risk with importance (Franzén and Karlsson, KTH, chapter 5).

Use NaN for a missing value. The results for that unit are then NaN.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

# Values whose relative difference is smaller than this count as equal. They differ only by rounding error.
TIE = 1e-12


@dataclass(frozen=True, eq=False)
class Ranking:
    """The result of `rank_by_aspects`. Each array has one value for each unit."""

    scores: NDArray
    ranks: NDArray
    # The scores on a reversed scale: 10 for a unit with place 1 in every aspect, 0 for the highest place in all.
    technical_risk: NDArray


def dense_ranks(values: NDArray) -> NDArray:
    """Rank values so that equal values share a rank, and no rank is skipped.

    Parameters
    ----------
    values
        An array of numbers.

    Returns
    -------
    array
        The rank of each value. The smallest value has rank 1.
    """
    order = values.argsort()[: np.count_nonzero(~np.isnan(values))]
    ordered = values[order]
    ranks = np.full(values.size, np.nan)
    ranks[order] = np.cumsum(np.diff(ordered, prepend=-np.inf) > TIE * abs(ordered))
    return ranks


def rank_by_aspects(numbers: ArrayLike, weights: ArrayLike) -> Ranking:
    """Score and rank units by the weighted mean of their aspects: score_j = sum(w_i a_ij) / sum(w_i).

    Parameters
    ----------
    numbers
        A row for each unit, with its place in each aspect. Place 1 is the worst.
    weights
        The weight of each aspect. No weight may be negative, and at least one must be positive.

    Returns
    -------
    Ranking
        The unit with the lowest score is the worst, and has rank 1.

    References
    ----------
    Franzén and Karlsson, equation 4.
    """
    given = np.asarray(weights, float)
    if not (np.isfinite(given) & (given >= 0)).all() or not given.any():
        raise ValueError("No weight may be negative, and at least one must be more than 0.")
    used = np.asarray(numbers, float)[:, given > 0]
    scores = (used * given[given > 0]).sum(axis=1) / given.sum()
    best = np.nanmax(used, initial=1)
    return Ranking(scores, dense_ranks(scores), (10 - 10 * (scores - 1) / (best - 1 or 1)).clip(0, 10))


def risk_index(technical_risk: ArrayLike, importance: ArrayLike) -> NDArray:
    """Combine technical risk and importance into one index.

    On a chart of the two, with axes of equal length, the index measures how near a unit is to the corner where both are
    highest.

    Parameters
    ----------
    technical_risk
        From 0 to 10, as `rank_by_aspects` gives it.
    importance
        From 1 to 10.

    Returns
    -------
    array
        10 at that corner, and 0 at the opposite corner.

    References
    ----------
    Franzén and Karlsson, 5.2. They give no scale, so we chose this one.
    """
    distance = np.hypot(1 - np.asarray(technical_risk) / 10, (10 - np.asarray(importance)) / 9)
    return 10 * (1 - distance / np.sqrt(2))
