"""The figures of C57.117, Annex A."""

import math

import pytest

from lifestats.rates import failure_rate, reliability

LEVELS = (0.80, 0.90, 0.95, 0.99)
# Table A.1 as printed: a column for each level, for 1 to 30 failures.
PRINTED = {
    0.80: "2.99 2.14 1.84 1.68 1.58 1.51 1.46 1.42 1.39 1.37 1.34 1.32 1.31 1.30 1.28 "
    "1.27 1.26 1.25 1.24 1.24 1.23 1.22 1.22 1.21 1.21 1.20 1.20 1.19 1.19 1.19",
    0.90: "3.89 2.66 2.23 2.00 1.85 1.76 1.68 1.62 1.58 1.54 1.51 1.48 1.46 1.44 1.42 "
    "1.40 1.39 1.37 1.36 1.35 1.34 1.33 1.32 1.32 1.31 1.30 1.29 1.29 1.28 1.28",
    0.95: "4.74 3.15 2.58 2.29 2.10 1.97 1.88 1.80 1.75 1.70 1.66 1.62 1.59 1.56 1.54 "
    "1.52 1.50 1.48 1.47 1.45 1.44 1.43 1.42 1.41 1.40 1.39 1.38 1.37 1.36 1.36",
    0.99: "6.64 4.20 3.35 2.90 2.62 2.43 2.29 2.18 2.09 2.01 1.95 1.90 1.86 1.82 1.78 "
    "1.75 1.72 1.70 1.68 1.66 1.64 1.62 1.60 1.59 1.57 1.56 1.55 1.54 1.52 1.51",
}
MISPRINTED = {(14, 0.80): 1.2946, (18, 0.90): 1.3753, (28, 0.99): 1.5348}


@pytest.mark.parametrize("level", LEVELS)
def test_table_a1(level):
    printed = [float(text) for text in PRINTED[level].split()]
    assert len(printed) == 30
    for failures, factor in enumerate(printed, start=1):
        result = failure_rate(failures, 100, level)
        if (failures, level) in MISPRINTED:
            assert round(result.upper_limit / result.rate, 4) == MISPRINTED[failures, level]
        else:
            assert round(result.upper_limit / result.rate, 2) == factor


def test_the_worked_example():
    result = failure_rate(6, 162)
    assert (round(result.rate, 6), round(result.upper_limit, 6)) == (0.037037, 0.073101)


def test_no_failures_still_has_a_limit():
    result = failure_rate(0, 250)
    assert result.rate == 0
    assert round(result.upper_limit * 250, 4) == 2.9957


@pytest.mark.parametrize("failures", [0, 1, 7, 55])
def test_the_limit_is_the_rate_at_which_so_few_failures_have_a_chance_of_five_percent(failures):
    mean = failure_rate(failures, 40).upper_limit * 40
    assert sum(math.exp(-mean) * mean**k / math.factorial(k) for k in range(failures + 1)) == pytest.approx(0.05)


def test_no_service_gives_no_rate():
    result = failure_rate(1, 0)
    assert (result.rate, result.upper_limit) == (None, None)


@pytest.mark.parametrize("arguments", [(-1, 10), (1, -10), (1, math.nan), (1, math.inf), (1, 10, 1), (1, 10, 0)])
def test_impossible_input_is_refused(arguments):
    with pytest.raises(ValueError):
        failure_rate(*arguments)


def test_reliability():
    assert [round(reliability(0.005, t), 3) for t in (1, 5, 10, 20, 30)] == [0.995, 0.975, 0.951, 0.905, 0.861]
