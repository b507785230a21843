"""Generate the pools, run each measurement on each database, and print a Markdown table."""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

import psycopg2

ROWS = {
    "example1": "Example 1 (ms)",
    "example1 table": "  its rows and total alone",
    "example1 peer": "  pandas",
    "example3": "Example 3 (ms)",
    "example3 table": "  its rows and total alone",
    "example3 peer": "  pandas",
    "import rows/s": "Import (rows a second)",
    "import rows/s peer": "  django-import-export",
    "import MB": "Import, peak memory (MB)",
    "log rows/s": "Outage log of 100,000 entries (rows a second)",
    "weibull": "Weibull fit with late entry (ms)",
    "weibull peer": "  lifelines",
    "fleet fit": "Fleet model's fit, 5,000 units (ms)",
    "fleet fit peer": "  statsmodels",
    "example1 page": "Example 1's page (ms)",
    "forecast page": "The forecast's page (ms)",
    "risk page": "The risk list (ms)",
    "list": "List of units (ms)",
    "search": "Search of units (ms)",
    "failures": "List of failures (ms)",
    "queue": "Review queue, with 100,000 entries waiting (ms)",
    "failures search": "Search of failures (ms)",
    "unit page": "A unit's page (ms)",
    "saving": "Saving a form (ms)",
    "oil watch": "Oil watch list, 5,000 units with 100,000 samples (ms)",
    "oil slowest tab": "  its slowest other tab",
    "oil example1": "  Example 1's page, for those units",
    "form 2 with oil": "Saving a Form 2, with those samples (ms)",
    "form 2": "  before they were loaded",
    "oil rows/s": "Import of oil samples (rows a second)",
    "export": "Export (ms)",
    "export peer": "  pandas",
    "export MB": "Export, peak memory (MB)",
    "export MB peer": "  pandas",
}


class Place:
    """An installation to measure: a data folder and, on PostgreSQL, its own database."""

    def __init__(self, folder: Path, server: str | None, name: str, *, fresh: bool = False) -> None:
        home = folder / f"{name}-{'postgresql' if server else 'sqlite'}"
        if fresh:
            shutil.rmtree(home, ignore_errors=True)
        self.env = {key: value for key, value in os.environ.items() if not key.startswith(("C57117_", "DATABASE_URL"))}
        self.env["C57117_HOME"] = str(home)
        if server:
            database = f"c57117_benchmark_{name}"
            self.env["DATABASE_URL"] = urlsplit(server)._replace(path=f"/{database}").geturl()
            if not home.exists():
                with closing(psycopg2.connect(server)) as connection:
                    connection.autocommit = True
                    connection.cursor().execute(f"DROP DATABASE IF EXISTS {database}")
                    connection.cursor().execute(f"CREATE DATABASE {database}")

    def measure(self, *args: object) -> dict[str, float]:
        print(self.env["C57117_HOME"], *args, file=sys.stderr)
        line = [sys.executable, "-m", "benchmarks.measure", *map(str, args)]
        found = json.loads(subprocess.run(line, env=self.env, check=True, stdout=subprocess.PIPE).stdout)
        print(found, file=sys.stderr)
        return found


def run(folder: Path, server: str | None, units: int) -> dict[str, float]:
    pool, register = Place(folder, server, f"pool{units}"), folder / f"register{units}.csv"
    found = pool.measure("generate", units)
    for piece in (["reports"], ["pages"], ["weibull", units], ["fleet_model"], ["export", register]):
        found |= pool.measure(*piece)
    found |= pool.measure("engineer")
    found |= pool.measure("export_peer", register)
    found |= Place(folder, server, "import", fresh=True).measure("load", register, units)
    found |= Place(folder, server, "import").measure("log", folder / "log.csv", 100_000)
    found |= Place(folder, server, "oil", fresh=True).measure("oil", folder / "oil.csv")
    return found | Place(folder, server, "import", fresh=True).measure("load_peer", register)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--units", type=int, nargs="+", default=[10_000, 100_000, 1_000_000])
    parser.add_argument("--postgres", metavar="URL", help="a server on which databases may be created")
    parser.add_argument(
        "--folder",
        type=Path,
        default=Path(tempfile.gettempdir()) / "c57117-benchmarks",
        help="pools are kept here for the next run",
    )
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    servers = {"SQLite": None} | ({"PostgreSQL": options.postgres} if options.postgres else {})
    columns = {
        f"{name}, {units:,}": run(options.folder, server, units)
        for name, server in servers.items()
        for units in options.units
    }
    print(f"| Work | {' | '.join(columns)} |\n|---|{'--:|' * len(columns)}")
    # These rows come from the menu.
    pages = {key: f"{key} (ms)" for key in next(iter(columns.values())) if key.startswith("Engineer:")}
    for key, label in (ROWS | pages).items():
        figures = (each[key] * (1 if "MB" in key or "rows/s" in key else 1000) for each in columns.values())
        print(f"| {label.replace('  ', '– ')} | {' | '.join(f'{each:,.{int(each < 10)}f}' for each in figures)} |")


main()
