"""Run one measurement and print it as JSON. Each runs in its own process, so that its memory can be measured.

For the same reason, a measurement imports inside its function what only it needs.
"""

import csv
import json
import math
import os
import resource
import sys
from pathlib import Path
from typing import Any

import django

os.environ["DJANGO_SETTINGS_MODULE"] = "c57117.settings"
django.setup()

from django.db import connection  # noqa: E402
from django.test import Client  # noqa: E402

from benchmarks.fleet_model import fleet_model  # noqa: E402
from benchmarks.timing import command, timed  # noqa: E402
from participants.models import Organisation, User  # noqa: E402
from population.models import Unit  # noqa: E402

PEER_ROWS = 3000


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def generate(units: str) -> dict[str, float]:
    command("upgrade")
    if not Unit.objects.exists():
        command("generate", "--units", units)
    if connection.vendor == "postgresql":
        connection.cursor().execute("VACUUM ANALYZE")
    return {}


def reports() -> dict[str, float]:
    from benchmarks.reports import measure_reports

    return measure_reports()


def weibull(units: str) -> dict[str, float]:
    import numpy as np

    from benchmarks.peers import lifelines_weibull
    from lifestats.lifetimes import lifetimes
    from lifestats.weibull import Weibull, fit_weibull

    random = np.random.default_rng(1)
    count = int(units)
    entry = random.uniform(0, 30, count)
    life = 80 * ((entry / 80) ** 3 + random.exponential(size=count)) ** (1 / 3)
    data = (np.minimum(life, entry + 30), life < entry + 30, entry)
    ours, fit = timed(lambda: fit_weibull(lifetimes(*data)))
    theirs, (shape, scale) = timed(lambda: lifelines_weibull(*data), 2)
    assert isinstance(fit, Weibull)
    assert math.isclose(fit.shape.value, shape, rel_tol=1e-3) and math.isclose(fit.scale.value, scale, rel_tol=1e-3)
    return {"weibull": ours, "weibull peer": theirs}


def pages() -> dict[str, float]:
    """Time the pages as an admin, who sees the whole pool. A utility's own fleet does not grow with the pool."""
    client = Client(HTTP_HOST="localhost")
    unit = Unit.objects.exclude(h_kv=None).earliest("pk")
    client.force_login(User.objects.get_or_create(username="benchmark", role="admin")[0])

    def get(url: str) -> None:
        assert client.get(url).status_code == 200

    def save() -> None:
        installation = unit.installations.earliest("pk")
        typed = {name: text.split(";") for name, text in installation.snapshot().items()}
        typed |= {"station": [f"Station {installation.version}"], "version": [str(installation.version)]}
        assert client.post(f"/installations/{installation.uid}/edit/", typed).status_code == 302

    urls = {"list": "/units/", "search": f"/units/?q={unit.serial}", "unit page": unit.get_absolute_url()}
    urls |= {"failures": "/failures/", "failures search": f"/failures/?q={unit.serial}"}
    figures = {name: timed(lambda: get(url), 15)[0] for name, url in urls.items()}  # noqa: B023
    return figures | {"saving": timed(save, 15)[0]}


def engineer() -> dict[str, float]:
    from benchmarks.engineer import engineer_pages

    return engineer_pages(timed)


def visits() -> dict[str, float]:
    from benchmarks.visits import measure_visits

    return measure_visits()


def export(path: str) -> dict[str, float]:
    figures = {
        "export": timed(lambda: command("export", "population", "--output", f"{path}.all.csv"), 1)[0],
        "export MB": peak_megabytes(),
    }
    # Drop the utility column, so that the whole pool loads as one utility's file.
    with (
        Path(f"{path}.all.csv").open(encoding="utf-8-sig", newline="") as old,
        Path(path).open("w", encoding="utf-8", newline="") as new,
    ):
        rows = csv.DictReader(old)
        writer = csv.DictWriter(
            new, [name for name in rows.fieldnames or () if name != "utility"], extrasaction="ignore"
        )
        writer.writeheader()
        writer.writerows(rows)
    return figures


def export_peer(path: str) -> dict[str, float]:
    from benchmarks.peers import pandas_export

    seconds, rows = timed(lambda: pandas_export(f"{path}.pandas.csv"), 1)
    with Path(path).open(encoding="utf-8", newline="") as ours:
        assert rows == sum(1 for _ in csv.reader(ours)) - 1
    return {"export peer": seconds, "export MB peer": peak_megabytes()}


def load(path: str, units: str) -> dict[str, float]:
    command("org", "add", "One", "--kind", "utility")
    seconds = timed(lambda: command("load", "population", path, "--org", "One"), 1)[0]
    assert Unit.objects.count() == int(units)
    with Path(path).open(encoding="utf-8") as file:
        rows = sum(1 for _ in file) - 1
    return {"import": seconds, "import rows/s": rows / seconds, "import MB": peak_megabytes()}


def log(path: str, entries: str) -> dict[str, float]:
    from benchmarks.outage_log import measure_log

    return measure_log(Path(path), int(entries))


def oil(path: str) -> dict[str, float]:
    from benchmarks.oil import measure_oil

    return measure_oil(Path(path))


def registers(path: str) -> dict[str, float]:
    from benchmarks.registers import measure_registers

    return measure_registers(Path(path))


def load_peer(path: str) -> dict[str, float]:
    from benchmarks.peers import import_export_load

    command("org", "add", "One", "--kind", "utility")
    seconds, rows = timed(lambda: import_export_load(Path(path), Organisation.objects.get(), PEER_ROWS), 1)
    assert Unit.objects.count() > rows * 0.8
    return {"import rows/s peer": rows / seconds}


if __name__ == "__main__":
    every = (
        generate,
        reports,
        weibull,
        fleet_model,
        pages,
        engineer,
        visits,
        export,
        export_peer,
        load,
        log,
        oil,
        registers,
        load_peer,
    )
    pieces: dict[str, Any] = {measurement.__name__: measurement for measurement in every}
    print(json.dumps(pieces[sys.argv[1]](*sys.argv[2:])))
