"""Years that have too few failures to be chance, judged against the other years of the same fleet."""

from collections.abc import Mapping
from dataclasses import dataclass

# An ageing fleet's rate does drift, and a large fleet would prove it. Only a gross shortfall suggests lost records.
AT_MOST_OF_EXPECTED = 1 / 3


@dataclass(frozen=True)
class Silence:
    first: int
    last: int
    failures: int
    # At the rate of the years that it was compared with.
    expected: float
    # Multiplied by the number of tests (Bonferroni).
    p_value: float


def silences(service: Mapping[int, float], failures: Mapping[int, int], level: float = 0.01) -> list[Silence]:
    """Test each year, each run of first years and each run of last years. Both mappings are by calendar year.

    Two Poisson counts are compared exactly: given n failures in all, those in a share s of the service are
    binomial(n, s). The least likely run is set aside and the rest are tested again. A fleet with one constant rate
    gives any result at all with a probability of at most `level`.
    """
    years = sorted(year for year, amount in service.items() if amount > 0)
    tests = len(_runs(years))
    found: list[Silence] = []
    while len(years) > 1:
        judged = (_judged(run, years, service, failures, tests) for run in _runs(years))
        short = [each for each in judged if each.failures < AT_MOST_OF_EXPECTED * each.expected]
        worst = min(short, key=lambda each: (each.p_value, each.failures - each.expected), default=None)
        if worst is None or worst.p_value > level:
            break
        found.append(worst)
        years = [year for year in years if not worst.first <= year <= worst.last]
    return sorted(found, key=lambda each: each.first)


def _runs(years: list[int]) -> list[list[int]]:
    ends = [run for length in range(2, len(years)) for run in (years[:length], years[-length:])]
    return [[year] for year in years] + ends


def _judged(
    run: list[int], years: list[int], service: Mapping[int, float], failures: Mapping[int, int], tests: int
) -> Silence:
    from scipy.special import bdtr

    seen, seen_in_all = (sum(failures.get(year, 0) for year in each) for each in (run, years))
    inside = sum(service[year] for year in run)
    outside = sum(service[year] for year in years if not run[0] <= year <= run[-1])
    chance = float(bdtr(seen, seen_in_all, inside / (inside + outside)))
    return Silence(run[0], run[-1], seen, (seen_in_all - seen) * inside / outside, min(1, chance * tests))
