"""Synthetic fleets of positions whose truth is known. A destroyed unit is replaced the next day."""

import csv
import io
from dataclasses import dataclass, field
from datetime import date, timedelta

import numpy as np

POSITIONS, FIRST_YEAR, YEARS, AHEAD = 400, 2010, 15, 5
NOW = FIRST_YEAR + YEARS
MAKERS = ("Acme", "Bolt", "Cedar")


def constant(ages):
    return np.full(ages.shape, 0.0135)


def wearing(ages):
    return 0.004 + 0.009 * (ages / 25) ** 1.5


@dataclass(frozen=True)
class World:
    hazard: object = constant
    # The chance that a failure destroys a unit under 30, and an older one.
    destroys: tuple = (0.7, 0.7)
    # The share of units that are replaced by plan each year, and of positions that are built during the records.
    planned: float = 0
    new: float = 0
    # Entries a year that are no failure. With none, the log is a log of failures.
    routine: float = 1


WORLDS = {
    "Constant hazard": World(),
    "Wear-out, and old units are destroyed more often": World(wearing, destroys=(0.4, 0.9)),
    "Planned replacements and new positions": World(wearing, planned=0.01, new=0.15),
    "A log of failures only": World(routine=0),
    "The same, with planned replacements and new positions": World(wearing, planned=0.01, new=0.15, routine=0),
}


@dataclass
class Position:
    """What the register and the log say of one position."""

    maker: int
    in_service: date
    failures: list = field(default_factory=list)
    routine: list = field(default_factory=list)


@dataclass
class Fleet:
    positions: list
    # The truth: the failures to expect over the true service, and how many of today's units fail in five years.
    rate: float
    service_years: float
    failures: int
    fail_ahead: int


def day_in(month, day):
    return date(FIRST_YEAR + month // 12, month % 12 + 1, day)


def simulate(random, world):
    """Step through the months. Failures and replacements come in the middle of one."""
    months = YEARS * 12
    born = -random.integers(1, 50 * 12, POSITIONS).astype(float)
    is_new = random.random(POSITIONS) < world.new
    born[is_new] = random.integers(1, months, is_new.sum())
    positions = [Position(int(random.integers(len(MAKERS))), day_in(int(month), 1)) for month in born]
    opened = born.copy()
    expected = service = 0
    for month in range(months):
        serving = opened <= month
        ages = (month + 0.5 - born).clip(0) / 12
        chance = world.hazard(ages) / 12 * serving
        expected += chance.sum()
        service += serving.sum() / 12
        fails, destroys, retires, is_logged = random.random((4, POSITIONS))
        fails = fails < chance
        destroyed = fails & (destroys < np.where(ages < 30, *world.destroys))
        for place in np.flatnonzero(fails):
            positions[place].failures.append(day_in(month, 14))
        for place in np.flatnonzero(serving & (is_logged < world.routine / 12)):
            positions[place].routine.append(day_in(month, 5))
        for place in np.flatnonzero(destroyed | (serving & (retires < world.planned / 12))):
            born[place] = month + 0.5
            positions[place].in_service = day_in(month, 15)
    ages = (months + 0.5 + np.arange(AHEAD * 12) - born[:, None]) / 12
    fail_ahead = (random.random(ages.shape) < world.hazard(ages) / 12).any(axis=1).sum()
    failures = sum(len(position.failures) for position in positions)
    return Fleet(positions, expected / service, service, failures, int(fail_ahead))


def register_file(fleet):
    rows = [
        [*_name(place), MAKERS[position.maker], f"S{place}", 138, 60, position.in_service]
        for place, position in enumerate(fleet.positions)
    ]
    return _csv(["user_id", "station", "manufacturer", "serial", "h_kv", "mva", "in_service"], rows)


def log_file(fleet):
    """The references of failures start with F."""
    rows = []
    for place, position in enumerate(fleet.positions):
        for kind, letter, days in (("Forced", "F", position.failures), ("Planned", "P", position.routine)):
            rows += [[f"{letter}{place}-{day}", *_name(place), day, day + timedelta(days=1), kind] for day in days]
    return _csv(["reference", "user_id", "station", "start", "end", "kind"], rows)


def _name(place):
    return f"T{place % 4 + 1}", f"Station {place // 4}"


def _csv(headings, rows):
    out = io.StringIO()
    csv.writer(out).writerows([headings, *rows])
    return out.getvalue()
