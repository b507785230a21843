"""Time the oil watch list beside Example 1, and a Form 2 for units with and without samples."""

import csv
import random
import statistics
import time
from pathlib import Path

from django.db import connection
from django.test import Client
from django.urls import reverse

from benchmarks.timing import command, seconds_to_answer, timed
from participants.models import Organisation, User
from planning.oil.models import OilSample
from population.models import Unit

UNITS = 5000
UNSAMPLED = 30
SAMPLES_EACH = 20
REPEATS = 15
# The median of each gas in a healthy unit, in ppm.
USUAL = {"h2": 15, "ch4": 10, "c2h6": 8, "c2h4": 6, "co": 250, "co2": 2500, "o2": 5000, "n2": 60_000}


def measure_oil(path: Path) -> dict[str, float]:
    """Fill an empty installation with one utility's synthetic units and samples, and time its engineer's pages."""
    command("org", "add", "One", "--kind", "utility")
    _load("population", path, _units())
    client = Client(HTTP_HOST="localhost")
    client.force_login(
        User.objects.create(username="oil", role="engineer", organisation=Organisation.objects.get(name="One"))
    )
    units = list(Unit.objects.order_by("pk"))

    def get(url: str) -> float:
        return seconds_to_answer(lambda: client.get(url), times=REPEATS)

    def form_2(unit: Unit) -> float:
        url = reverse("failure_new", args=[unit.uid])
        return seconds_to_answer(lambda: client.post(url, {"failure_date": 2015, "reason": 3}), 302)

    figures = {"oil rows/s": UNITS * SAMPLES_EACH / timed(lambda: _load("oil", path, _samples()), 1)[0]}
    assert OilSample.objects.count() == UNITS * SAMPLES_EACH
    if connection.vendor == "postgresql":
        connection.cursor().execute("VACUUM ANALYZE")
    # The two kinds of unit take turns, so that a busy moment slows them alike.
    turns = [(form_2(sampled), form_2(bare)) for sampled, bare in zip(units, units[UNITS:], strict=False)]
    return figures | {
        "form 2 with oil": statistics.median(turn[0] for turn in turns),
        "form 2": statistics.median(turn[1] for turn in turns),
        "oil example1": get("/reports/example1/"),
        "oil watch": get("/oil/"),
        "oil slowest tab": max(get(f"/oil/?show={part}") for part in ("changed", "overdue", "undecided", "all")),
    }


def _load(kind: str, path: Path, rows: list[dict[str, object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    command("load", kind, path, "--org", "One")


def _units() -> list[dict[str, object]]:
    return [
        {"manufacturer": "Acme", "serial": f"S{n}", "h_kv": (69, 138, 230)[n % 3], "in_service": 1960 + n % 40}
        | {"station": f"Station {n // 3}", "user_id": f"T{n % 3 + 1}"}
        for n in range(UNITS + UNSAMPLED)
    ]


def _samples() -> list[dict[str, object]]:
    """A sample a year for each unit. One unit in ten is gassing."""
    chance = random.Random(1)
    last = time.localtime().tm_year - 1
    rows = []
    for n in range(UNITS):
        for year in range(SAMPLES_EACH):
            growth = 1.25 ** max(0, year - 8) if n % 10 == 0 else 1
            gases = {
                gas: round(ppm * chance.uniform(0.9, 1.1) * (growth if ppm < 100 else 1)) for gas, ppm in USUAL.items()
            }
            rows.append(
                {"serial": f"S{n}", "sampled": f"{last - SAMPLES_EACH + year + 1}-12-15", "c2h2": "<1", **gases}
            )
    return rows
