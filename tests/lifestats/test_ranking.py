import numpy as np
import pytest

from lifestats.ranking import dense_ranks, rank_by_aspects, risk_index
from tests.support import CASES

TABLE_1 = np.loadtxt(CASES / "ranking" / "kth-table-1.csv", delimiter=",", skiprows=1, usecols=range(1, 7))


def test_figure_10_puts_units_6_7_and_8_first():
    risk = rank_by_aspects(TABLE_1, [1, 1, 10, 10, 10, 1]).technical_risk
    priority = dense_ranks(-risk_index(risk, [1, 1, 5, 5, 5, 5, 9, 9]))
    assert (np.flatnonzero(priority <= 3) + 1).tolist() == [6, 7, 8]


def test_the_corners():
    assert risk_index([10, 0], [10, 1]) == pytest.approx([10, 0])


def test_rounding_breaks_no_tie():
    assert rank_by_aspects([[1, 1, 2], [2, 2, 1], [2, 2, 1.000001]], [0.1, 0.2, 0.3]).ranks.tolist() == [1, 1, 2]


def test_a_gap_matters_only_in_an_aspect_that_has_weight():
    ranks = rank_by_aspects([[2, None], [None, 1], [1, 1]], [1, 0]).ranks
    assert ranks == pytest.approx([2, np.nan, 1], nan_ok=True)


@pytest.mark.parametrize("weights", [[0, 0], [1, -1], [1, np.nan]])
def test_impossible_weights(weights):
    with pytest.raises(ValueError, match="weight"):
        rank_by_aspects([[1, 2]], weights)
