"""The JSON keys and file columns, found by using the product on a release's backup.

A probe is a command line, or `GET address`. Commands run in `inputs/`, whose files must stay as they are.
"""

import csv
import io
import json
import re
import shlex

from django.apps import apps
from django.conf import settings
from django.contrib.auth import get_user_model
from django.core.management import call_command
from django.test import Client

from tests.releases.promises import promise

# Each report and each export is probed without being listed here. These need arguments, or show further keys.
COMMANDS = (
    "calc ageing hours.csv --paper kraft",
    "calc ageing timestamps.csv --paper upgraded",
    "calc compare --failures 6 --years 162 --second-failures 20 --second-years 200",
    "calc dga gases.csv",
    "calc hazard --age 40 --condition yellow",
    "calc hazard --age 40 --test yellow",
    "calc life life.csv",
    "calc limit --failures 6 --years 162",
    "calc ranking ranking.csv",
    "calc spares spares.csv --growth 0 --on-hand 4",
    "edition preview",
    "quality",
    "report compare --first 'h_kv >= 230'",
    "report concurrence --by manufacturer --by year",
    "report defects --by cause --by year",
    "report rates --by voltage_class --by year",
    "report forecast --model weibull",
    "report reliability --mission-years 20",
    "report risk --model published --as manager",
    "triage list --org 'Alder Valley Power'",
)
RISK_PAGES = ("risk", "aspects", "calibration")
API_LISTS = ("units", "installations", "failures", "deenergizations", "reports", "changes", "editions")


def run_command(*args):
    out = io.StringIO()
    call_command(*map(str, args), stdout=out, stderr=io.StringIO())
    return out.getvalue()


def json_keys(value, path=""):
    """Every key as a path, such as `rows[].rate`."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield (inner_path := f"{path}.{key}" if path else key)
            yield from json_keys(inner, inner_path)
    elif isinstance(value, list):
        for inner in value:
            yield from json_keys(inner, f"{path}[]")


def columns(text):
    return next(csv.reader(io.StringIO(text.removeprefix("\ufeff"))))


class Prober:
    """Runs probes. In the pages and the API it is the backup's manager."""

    def __init__(self):
        self.manager = get_user_model().objects.get(username="manager")
        self.client = Client(SERVER_NAME="localhost")
        self.client.force_login(self.manager)
        page = self.client.post("/tokens/", {"name": "interface"}, follow=True).content.decode()
        self.token = re.search(r"c57117_[\w-]{40,}", page)[0]

    def get(self, address):
        response = self.client.get(address, headers={"Authorization": f"Bearer {self.token}"})
        if response.status_code != 200:
            raise LookupError(f"status {response.status_code}")
        return response.getvalue().decode()

    def describe(self, probe):
        words = shlex.split(probe)
        if words[0] == "load":
            return promise(self._loaded_columns(words[1], words[2:]))
        text = self.get(words[1]) if words[0] == "GET" else run_command(*words)
        return promise(columns(text) if probe.endswith("csv") else list(json_keys(json.loads(text))))

    def _loaded_columns(self, kind, names):
        """Check an exported file with each column named in a --map, which refuses a column that it does not know."""
        utility, file = self.manager.organisation.name, settings.HOME / f"{kind}.csv"
        run_command("export", kind, "--org", utility, "--output", file)
        run_command("load", kind, file, "--org", utility, "--dry-run", *(f"--map={name}={name}" for name in names))
        return names

    def probes(self, commands):
        """The probes of a new release, given the description of its commands."""

        def choices(command):
            return [fact.split(" = ")[1] for fact in commands[command]["offers"] if fact.startswith("argument 1 = ")]

        if missed := [name for name in choices("calc") if not any(f"calc {name} " in line for line in COMMANDS)]:
            raise LookupError(f"Add a line to COMMANDS for calc {missed[0]}.")
        reports = [each["name"] for each in json.loads(self.get("/api/v1/reports/"))]
        found = [f"{line} --format json" for line in COMMANDS]
        found += [f"report {name} --as manager --format {end}" for name in reports for end in ("json", "csv")]
        found += [f"export {kind} --format csv" for kind in choices("export")]
        found += [f"GET /export/{kind}.csv" for kind in choices("export")]
        for kind in choices("load"):
            # Names with a colon are one utility's own columns and kept text.
            fixed = (name for name in columns(run_command("export", kind)) if ":" not in name)
            found.append(shlex.join(["load", kind, *fixed]))
        return found + [f"GET {address}" for address in self._addresses()]

    def _addresses(self):
        def uids(model, field="uid", owner="utility"):
            rows = apps.get_model(model).objects.filter(**{owner: self.manager.organisation} if owner else {})
            return sorted(set(rows.values_list(field, flat=True)))

        yield from ("/health/", "/reports/example1.json", "/api/v1/reports/example1/")
        yield from (f"/api/v1/{name}/" for name in API_LISTS)
        yield from (f"/risk/{name}.{end}" for name in RISK_PAGES for end in ("json", "csv"))
        yield from (f"/editions/{uid}.json" for uid in uids("reports.Edition", owner=None))
        yield from (f"/spares/{uid}/plan.json" for uid in uids("spares.Group"))
        yield from (f"/fmea/{uid}/worksheet.csv" for uid in uids("mechanisms.Worksheet"))
        for model in ("ageing.Series", "ageing.Term"):
            yield from (f"/units/{uid}/ageing/report.json" for uid in uids(model, "unit__uid", "unit__utility"))
