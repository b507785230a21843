"""Add synthetic hot-spot series to two demo units: a hot one with a faulty logger, and a cool one."""

import math
import random
from datetime import datetime, timedelta
from typing import Any

from django.utils import timezone

from participants.models import Role, User
from planning.ageing.choices import Effect, Family, Paper, Part
from planning.ageing.hot_spot_upload import add_series
from planning.ageing.models import Factor, Term
from population import presence
from population.dossier import open_dossiers
from population.models import Unit
from population.writing import save
from tabular.partial_date import PartialDate

TERMS: list[dict[str, Any]] = [
    {"part": Part.DESIGN, "family": Family.WEIBULL, "typical": 50, "deviation": 12},
    {
        "part": Part.FAULT,
        "name": "through faults",
        "family": Family.LOGNORMAL,
        "typical": 0.8,
        "deviation": 0.6,
        "times": 5,
    },
    {"part": Part.FAULT, "name": "water ingress", "family": Family.UNIFORM, "least": 3, "most": 10, "chance": 20},
    {"part": Part.MAINTENANCE, "name": "drying out", "family": Family.TRIANGULAR, "least": 1, "typical": 3, "most": 6},
]


def add_ageing() -> None:
    engineer = User.objects.get(role=Role.ENGINEER)
    year = timezone.localdate().year - 1
    since = (PartialDate(year - 40), PartialDate(year - 15))
    running = Unit.objects.filter(presence.in_service(Unit), utility=engineer.organisation, pending_transfer=False)
    hot, cool = running.filter(position__installation__in_service__range=since).order_by("pk")[:2]
    add_series(engineer, hot, f"synthetic-{year - 1}.csv", _year(year - 1, 80), {"paper": Paper.KRAFT})
    add_series(engineer, hot, f"synthetic-{year}.csv", _year(year, 85, faulty=True), {"paper": Paper.KRAFT})
    add_series(engineer, cool, f"synthetic-{year}.csv", _year(year, 72), {"paper": Paper.UPGRADED})
    dossier = open_dossiers([hot.pk])[0]
    for name, ago, effect, years in (
        ("Close-in fault", 9, Effect.CONSUMES, 4),
        ("Oil reclaimed", 4, Effect.EXTENDS, 1.5),
    ):
        dossier.add(Factor, {"name": name, "happened": PartialDate(year - ago), "effect": effect, "years": years})
    for values in TERMS:
        dossier.add(Term, values)
    save(engineer, [dossier])


def _year(year: int, mean: float, *, faulty: bool = False) -> bytes:
    """Return a year of hourly readings as CSV. They vary with the season, the time of day and the weather."""
    chance = random.Random(mean)
    weather = 0.0
    lines = ["timestamp,hot_spot"]
    start = datetime(year, 1, 1)
    for hour in range((datetime(year + 1, 1, 1) - start).days * 24 + 1):
        weather = 0.99 * weather + chance.gauss(0, 0.6)
        value = (
            mean - 14 * math.cos(math.tau * (hour - 500) / 8766) - 10 * math.cos(math.tau * (hour - 4) / 24) + weather
        )
        value = -999 if faulty and 6000 <= hour < 6008 else value
        if not (faulty and 2400 < hour < 2700):
            lines.append(f"{start + timedelta(hours=hour):%Y-%m-%d %H:%M},{value:.1f}")
    return "\n".join(lines).encode()
