"""Load a synthetic outage log against a register that is already loaded, and time its review queue."""

import csv
import random
from datetime import datetime, timedelta
from pathlib import Path

from django.db import connection
from django.test import Client

from benchmarks.timing import command, timed
from outage_log.models import LoggedOutage
from participants.models import User
from population.models import Unit

ENTRIES_A_UNIT = 50
CAUSES = ["Upstream line fault", "Relay misoperation", "Bird contact", "Routine maintenance", "Oil leak", "Lightning"]


def measure_log(path: Path, entries: int) -> dict[str, float]:
    rng = random.Random(1)
    units = Unit.objects.filter(known_as="", manufactured__lt="2000").order_by("pk")
    named = list(units.values_list("manufacturer__name", "serial")[: max(1, entries // ENTRIES_A_UNIT)])
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(
            ["Event No", "Manufacturer", "Serial", "Trip Time", "Restore Time", "Outage Type", "Cause", "Comments"]
        )
        for number in range(entries):
            start = datetime(2000, 1, 1) + timedelta(minutes=rng.randrange(20 * 365 * 1440))
            end = start + timedelta(minutes=round(rng.lognormvariate(4.5, 1.5)))
            moments = (f"{moment:%d/%m/%Y %H:%M}" for moment in (start, end))
            kind = rng.choice(["Forced", "Planned"])
            writer.writerow(
                [f"E-{number}", *rng.choice(named), *moments, kind, rng.choice(CAUSES), f"Crew {number % 997}"]
            )
    seconds = timed(lambda: command("load", "log", path, "--org", "One"), 1)[0]
    assert LoggedOutage.objects.count() == entries
    if connection.vendor == "postgresql":
        connection.cursor().execute("VACUUM ANALYZE")
    client = Client(HTTP_HOST="localhost")
    client.force_login(User.objects.get_or_create(username="benchmark", role="admin")[0])

    def queue() -> None:
        assert client.get("/log/?verdict=unreviewed").status_code == 200

    return {"log rows/s": entries / seconds, "queue": timed(queue, 15)[0]}
