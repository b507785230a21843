"""Generate the pools, run each measurement on each database, and print a Markdown table."""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

import psycopg2

REPORT_ROWS = {
    **{
        f"example{number} {key}".strip(): label.format(number)
        for number in (1, 3)
        for key, label in {
            "": "Example {} (ms)",
            "table": "  its rows and total alone",
            "peer": "  pandas, reading the database",
            "pandas in memory": "  pandas, with the rows in memory",
            "duckdb": "  DuckDB, with the rows in memory",
            "after start": "  the first report after a start",
            "after save": "  the first report after a save",
        }.items()
    },
    "by maker": "Rates by manufacturer (ms)",
    "ledger load": "Loading the ledger (ms)",
    "ledger MB": "The ledger in memory (MB)",
    "home first": "Home page with its parts and chart, after a start (ms)",
    "home again": "  again",
    "review first": "Fleet review with its charts, after a start (ms)",
    "review again": "  again",
}
FILE_ROWS = {
    "import rows/s": "Import (rows a second)",
    "import rows/s peer": "  django-import-export",
    "import MB": "Import, peak memory (MB)",
    "export": "Export (ms)",
    "export peer": "  pandas",
    "export MB": "Export, peak memory (MB)",
    "export MB peer": "  pandas",
    "weibull": "Weibull fit with late entry (ms)",
    "weibull peer": "  lifelines",
}
PAGE_ROWS = {
    "list": "List of units (ms)",
    "search": "Search of units (ms)",
    "failures": "List of failures (ms)",
    "failures search": "Search of failures (ms)",
    "unit page": "A unit's page (ms)",
    "saving": "Saving a form (ms)",
}
# This work is timed once on each database, with FLEET units.
FLEET = 5000
FLEET_ROWS = {
    "fleet fit": "The fleet model's fit (ms)",
    "fleet fit peer": "  statsmodels",
    "forecast page": "The forecast's page, with its back-test (ms)",
    "risk page": "The risk list (ms)",
    "example1 page": "  Example 1's page",
    "register load": "Loading a register (CPU ms)",
    "register reconcile": "  reconciling the next, in which a tenth has changed",
    "register replace all": "  reconciling one in which every unit is replaced",
    "log rows/s": "Import of 100,000 log entries (rows a second)",
    "queue": "Review queue, with all of them waiting (ms)",
    "oil rows/s": "Import of 100,000 oil samples (rows a second)",
    "oil watch": "Oil watch list, with those samples (ms)",
    "oil slowest tab": "  its slowest other tab",
    "oil example1": "  Example 1's page",
    "form 2 with oil": "Saving a Form 2, with those samples (ms)",
    "form 2": "  for a unit with none",
}
PARTS = ("reports", "pages", "files", "fleet")
# Each column's figures, by the column's heading. Times are in seconds.
Columns = dict[str, dict[str, float]]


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
        figures = json.loads(subprocess.run(line, env=self.env, check=True, stdout=subprocess.PIPE).stdout)
        print(figures, file=sys.stderr)
        return figures


def run_reports(folder: Path, server: str | None, units: int) -> dict[str, float]:
    pool = Place(folder, server, f"pool{units}")
    return pool.measure("generate", units) | pool.measure("reports") | pool.measure("visits")


def run_menu(folder: Path, server: str | None, units: int) -> dict[str, float]:
    pool = Place(folder, server, f"pool{units}")
    return pool.measure("generate", units) | pool.measure("pages") | pool.measure("engineer")


def run_files(folder: Path, server: str | None, units: int) -> dict[str, float]:
    pool = Place(folder, server, f"pool{units}")
    register = folder / f"register{units}.csv"
    figures = pool.measure("generate", units)
    for piece in (["export", register], ["export_peer", register], ["weibull", units]):
        figures |= pool.measure(*piece)
    figures |= Place(folder, server, "import", fresh=True).measure("load", register, units)
    return figures | Place(folder, server, "import", fresh=True).measure("load_peer", register)


def run_fleet(folder: Path, server: str | None) -> dict[str, float]:
    pool = Place(folder, server, f"pool{FLEET}")
    register = folder / f"register{FLEET}.csv"
    figures = pool.measure("generate", FLEET) | pool.measure("fleet_model")
    pool.measure("export", register)
    utility = Place(folder, server, "import", fresh=True)
    utility.measure("load", register, FLEET)
    figures |= utility.measure("log", folder / "log.csv", 100_000)
    figures |= Place(folder, server, "import", fresh=True).measure("registers", folder / "complete.csv")
    return figures | Place(folder, server, "oil", fresh=True).measure("oil", folder / "oil.csv")


def print_table(heading: str, rows: dict[str, str], columns: Columns) -> None:
    print(f"\n| {heading} | {' | '.join(columns)} |\n|---|{'--:|' * len(columns)}")
    for key, label in rows.items():
        figures = (measured[key] * (1 if "MB" in key or "rows/s" in key else 1000) for measured in columns.values())
        cells = " | ".join(f"{figure:,.{int(figure < 10)}f}" for figure in figures)
        print(f"| {label.replace('  ', '– ')} | {cells} |")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--units", type=int, nargs="+", default=[10_000, 100_000])
    parser.add_argument("--postgres", metavar="URL", help="a server on which databases may be created")
    parser.add_argument(
        "--folder",
        type=Path,
        default=Path(tempfile.gettempdir()) / "c57117-benchmarks",
        help="pools are kept here for the next run",
    )
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS, help="the parts to measure")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    servers = {"SQLite": None} | ({"PostgreSQL": options.postgres} if options.postgres else {})

    def measured(run: Callable[[Path, str | None, int], dict[str, float]]) -> Columns:
        return {
            f"{name}, {units:,}": run(options.folder, server, units)
            for name, server in servers.items()
            for units in options.units
        }

    if "reports" in options.only:
        print_table("Reports, by units", REPORT_ROWS, measured(run_reports))
    if "pages" in options.only:
        columns = measured(run_menu)
        print_table("An admin's page, by units", PAGE_ROWS, columns)
        # These rows come from the menu.
        keys = [key for key in next(iter(columns.values())) if key.startswith("Engineer: ")]
        pages = {key: key.removeprefix("Engineer: ") for key in keys}
        print_table("An engineer's page (ms), by units in the pool", pages, columns)
    if "files" in options.only:
        print_table("Work, by units", FILE_ROWS, measured(run_files))
    if "fleet" in options.only:
        fleets = {name: run_fleet(options.folder, server) for name, server in servers.items()}
        print_table(f"Work, for {FLEET:,} units", FLEET_ROWS, fleets)


main()
