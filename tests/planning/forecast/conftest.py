import numpy as np
import pytest
from django.utils import timezone

from tests.support import load


@pytest.fixture
def ageing_fleet(cast):
    """North's 120 synthetic units of two makers, which wear out as a Weibull of shape 4. Returns those in service."""
    random, year = np.random.default_rng(1), timezone.localdate().year
    born, lives = year - 1 - random.integers(60, size=120), (55 * random.weibull(4, 120)).astype(int)
    units = [{"manufacturer": ("Acme", "Bolt")[n % 2], "serial": f"N{n}"} for n in range(120)]
    load("population", "North", [each | {"in_service": born[n], "mva": 10 + n} for n, each in enumerate(units)])
    failed = born + lives < year
    ended = {"reason": 1, "disposition": "scrapped"}
    load(
        "failures",
        "North",
        [units[n] | ended | {"failure_date": f"{born[n] + lives[n]}-07"} for n in np.flatnonzero(failed)],
    )
    return sorted(
        (each | {"age": year - born[n]} for n, each in enumerate(units) if not failed[n]),
        key=lambda each: each.pop("age"),
    )
