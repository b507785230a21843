"""Find years with suspiciously few failures, compared with the other years of the same fleet."""

from collections.abc import Mapping
from dataclasses import dataclass

# SciPy is imported only where needed, because it is slow to load and would delay the start of commands.

# The rate of an ageing fleet really changes, and in a large fleet the test would detect that. So a period is reported
# only if it has far fewer failures than expected.
AT_MOST_OF_EXPECTED = 1 / 3


@dataclass(frozen=True)
class Silence:
    """A period with too few failures, from the year `first` to the year `last`."""

    first: int
    last: int
    failures: int
    # The failures expected at the rate of the other years.
    expected: float
    # Multiplied by the number of tests (Bonferroni).
    p_value: float


def silences(service: Mapping[int, float], failures: Mapping[int, int], level: float = 0.01) -> list[Silence]:
    """Find periods that have so few failures that records are probably missing.

    The function tests each single year, each run of years from the first year, and each run up to the last year. The
    test is exact: of n failures in total, the number in a share s of the service is binomial(n, s). The least likely
    period is removed, and the remaining years are tested again.

    Parameters
    ----------
    service, failures
        The service years and the number of failures, by calendar year.
    level
        The greatest probability of a false alarm, for a fleet with a constant rate.

    Returns
    -------
    list of Silence
        The periods in order of time. Each has less than AT_MOST_OF_EXPECTED of its expected failures.
    """
    years = sorted(year for year, amount in service.items() if amount > 0)
    tests = len(_runs(years))
    silent: list[Silence] = []
    while len(years) > 1:
        judged = (_judged(run, years, service, failures, tests) for run in _runs(years))
        short = [silence for silence in judged if silence.failures < AT_MOST_OF_EXPECTED * silence.expected]
        worst = min(short, key=lambda silence: (silence.p_value, silence.failures - silence.expected), default=None)
        if worst is None or worst.p_value > level:
            break
        silent.append(worst)
        years = [year for year in years if not worst.first <= year <= worst.last]
    return sorted(silent, key=lambda silence: silence.first)


def _runs(years: list[int]) -> list[list[int]]:
    ends = [run for length in range(2, len(years)) for run in (years[:length], years[-length:])]
    return [[year] for year in years] + ends


def _judged(
    run: list[int], years: list[int], service: Mapping[int, float], failures: Mapping[int, int], tests: int
) -> Silence:
    from scipy.special import bdtr

    seen, seen_in_all = (sum(failures.get(year, 0) for year in period) for period in (run, years))
    inside = sum(service[year] for year in run)
    outside = sum(service[year] for year in years if not run[0] <= year <= run[-1])
    chance = float(bdtr(seen, seen_in_all, inside / (inside + outside)))
    return Silence(run[0], run[-1], seen, (seen_in_all - seen) * inside / outside, min(1, chance * tests))
