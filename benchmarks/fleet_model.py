"""Time the fleet model beside statsmodels, and its pages beside Example 1's."""

import math
import warnings
from functools import partial

import numpy as np
from django.test import Client

from benchmarks.timing import timed, timed_in_turns
from core.memory import memory
from lifestats.fleet_cells import DECADES, Failures, Service, cells, family_codes
from lifestats.fleet_model import AGE_SDS, BAND_EDGES, DRIFT_SD, FAMILY_SD, WALK_SD, fit_fleet
from participants.models import Organisation, User

NOW = 2020
RECORDED = 28
UNITS = 5000


def fleet_model() -> dict[str, float]:
    return _fits() | _pages()


def _fits() -> dict[str, float]:
    """Ours starts from the units. The peer gets its table of unit-years ready made."""
    # Not at the top: every measurement loads this module, and the peer would add to its memory.
    import statsmodels.api as sm

    random = np.random.default_rng(1)
    maker = random.integers(5, size=UNITS)
    born = random.integers(NOW - 60, NOW, UNITS).astype(float)
    start = np.maximum(born, NOW - RECORDED)
    life = born + 100 * (((start - born) / 100) ** 2.5 + random.exponential(size=UNITS)) ** (1 / 2.5)
    end = np.minimum(life, NOW)
    failed = life < NOW
    service = Service(maker, born, start, end)
    failures = Failures(maker[failed], born[failed], life[failed])
    ours, model = timed(lambda: fit_fleet(cells(service, failures), NOW), 7)

    years = np.arange(NOW - RECORDED, NOW)
    unit, place = np.nonzero((start[:, None] <= years) & (years < end[:, None]))
    year = years[place]
    family = family_codes(maker, born)[unit]
    exposure = np.minimum(end[unit] - year, 1)
    age = year + exposure / 2 - born[unit]
    log_age = np.log(age.clip(0.5) / 25)
    bands = np.eye(len(BAND_EDGES) + 1)[np.digitize(age, BAND_EDGES)]
    groups = np.hstack([codes[:, None] == np.unique(codes) for codes in (family // DECADES, family)])
    design = np.column_stack([age * 0 + 1, log_age, bands, age < 1, age < 5, year - NOW, year[:, None] > years, groups])
    sds = np.array([*AGE_SDS, DRIFT_SD, *[WALK_SD] * years.size, *[FAMILY_SD] * groups.shape[1]])
    peer = sm.GLM(life[unit] < year + 1, design, sm.families.Poisson(), offset=log_age + np.log(exposure))
    # Of its two ways, take the faster: with the same priors as a ridge penalty, or with none.
    ridge, fit = timed(lambda: peer.fit_regularized(alpha=sds**-2 / unit.size, L1_wt=0), 2)
    with warnings.catch_warnings(action="ignore"):
        # Without priors, the terms overlap.
        plain, _ = timed(peer.fit, 2)
    last = peer.predict(fit.params)[year == NOW - 1].sum()
    assert math.isclose(model.expected[model.cells.year == NOW - 1].sum(), last, rel_tol=0.01)
    return {"fleet fit": ours, "fleet fit peer": min(ridge, plain)}


def _pages() -> dict[str, float]:
    """Time an admin's first view of the whole pool's forecast, and of the first utility's risk list."""
    client = Client(HTTP_HOST="localhost")
    utility = Organisation.objects.utilities().earliest("pk")
    client.force_login(User.objects.get_or_create(username="benchmark", role="admin")[0])

    def first_view(url: str) -> None:
        memory.clear()
        assert client.get(url).status_code == 200

    urls = {"example1": "/reports/example1/", "forecast": "/reports/forecast/", "risk": f"/risk/?utility={utility.uid}"}
    return timed_in_turns({f"{name} page": partial(first_view, url) for name, url in urls.items()})
