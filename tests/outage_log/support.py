import json

from outage_log.models import LoggedOutage
from tests.support import CASES, command, load, report

CASE = CASES / "outage-log"
HEADER = "reference,user_id,start,end,kind,component,cause,action"


def load_case():
    return command("load", "log", CASE / "log.csv", "--org", "North")


def load_rows(*rows, header=HEADER):
    return load("log", "North", "\n".join([header, *rows]))


def triage(*args):
    return command("triage", *args, "--org", "North")


def judge(verdict, *references):
    return triage("set", *references, "--verdict", verdict)[0]


def listed():
    return {row["reference"]: row for row in json.loads(triage("list", "--format", "json")[0])["rows"]}


def entry(reference):
    return LoggedOutage.objects.get(reference=reference)


def example1(*args):
    return report("example1", "--from", 2015, "--to", 2024, *args)


def figures():
    """The unreviewed entries, forced outages and service years."""
    document = example1()
    return document["unreviewed"], document["total"]["failures"], round(document["total"]["service_years"], 9)
