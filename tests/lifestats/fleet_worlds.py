"""Synthetic fleets whose true hazard is known. Each is built over 60 years, and has records for the last ones."""

from dataclasses import dataclass

import numpy as np

from lifestats.fleet_cells import Failures, Service, cells, family_codes
from lifestats.fleet_model import fit_fleet

NOW, BUILT, AHEAD, MAKERS = 2020, 60, 5, 5
# Lives are simulated in steps of a quarter of a year of age.
STEP = 0.25
AGES = np.arange(STEP / 2, BUILT + AHEAD, STEP)


def weibull(shape, scale, ages=AGES):
    return shape / scale * (ages / scale) ** (shape - 1)


def one_weibull(random, maker, born):
    return weibull(2.5, 100) * np.ones((born.size, 1))


def bathtub(random, maker, born):
    return (0.002 + 0.015 * (AGES < 1) + 0.0006 * (AGES - 40).clip(0)) * np.ones((born.size, 1))


def bad_family(random, maker, born):
    usual = weibull(2.5, 100) * random.lognormal(0, 0.6, MAKERS)[maker, None]
    return np.where(((maker == 0) & (born > NOW - 20))[:, None], weibull(5, 24), usual)


def drifting(random, maker, born):
    return weibull(2.5, 100) * 1.05 ** (born[:, None] + AGES - (NOW - 14))


def stormy(random, maker, born):
    return weibull(2.5, 100) * random.gamma(4, 1 / 4, 200)[(born[:, None] + AGES - NOW + BUILT).astype(int)]


WORLDS = {
    "Weibull": {},
    "Small fleet": {"units": 150},
    "Bathtub": {"hazard": bathtub},
    "A bad family": {"hazard": bad_family},
    "Drift": {"hazard": drifting},
    "Unrecorded failures": {"unrecorded": 0.5},
    "Storm years": {"hazard": stormy},
}


@dataclass
class World:
    """A fitted fleet. The arrays are for the units in service, and `alive` selects those from all that were built."""

    model: object
    alive: np.ndarray
    ages: np.ndarray
    families: np.ndarray
    fails: np.ndarray


def simulate(random, hazard=one_weibull, units=750, recorded=28, unrecorded=0):
    maker, born = random.integers(MAKERS, size=units), random.uniform(NOW - BUILT, NOW, units)
    steps = (hazard(random, maker, born).cumsum(axis=1) * STEP < random.exponential(size=(units, 1))).sum(axis=1)
    end = born + (steps + random.random(units)) * STEP
    start, stop = np.maximum(born, NOW - recorded), np.minimum(end, NOW)
    served = start < stop
    lost = (end < NOW - recorded / 2) & (random.random(units) < unrecorded)
    failed, alive = served & (end < NOW) & ~lost, end >= NOW
    service = Service(maker[served], born[served], start[served], stop[served])
    model = fit_fleet(cells(service, Failures(maker[failed], born[failed], end[failed])), NOW)
    return World(model, alive, NOW - born[alive], family_codes(maker, born)[alive], end[alive] < NOW + AHEAD)
