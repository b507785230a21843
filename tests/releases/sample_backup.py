"""Make a release's backup: a small synthetic pool with every kind of record, and the reports that it gives."""

import json
from unittest import mock
from uuid import UUID

from django.conf import settings
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from c57117.demo.accounts import build_demo
from exchange.models import Token
from failures.attachments import attach
from failures.models import Failure
from participants.models import User
from planning.oil.models import OilLimits
from planning.oil.standings import save_limits
from population import bulk_edit
from population.models import Unit
from reports.models import SavedReport
from tests.releases.outputs import run_command

UNITS = 250
REGISTER = "manufacturer,serial,h_kv,mva,in_service,Region\nOther Works,K-1,138,about 30,1999,Høy\n"
MISSED = "manufacturer,serial,start,kind\nOther Works,K-2,2020-01-05,Forced\n"
FIGURES = ("group", "units", "service_years", "failures", "rate", "upper_limit")


def make(backup):
    run_command("upgrade")
    with mock.patch("c57117.demo.accounts.UNITS", UNITS):
        build_demo(int)
    add_what_the_demo_lacks(User.objects.get(username="manager"))
    run_command("backup", backup)
    last = timezone.localdate().year - 1
    lines = [f"report example{number} --to {last}-12" for number in (1, 2)]
    lines.append(f"report example3 --from {last - 9} --to {last}-12")
    reports = ",\n".join(f" {json.dumps(line)}: [\n{figures(line)}\n ]" for line in lines)
    backup.with_suffix(".json").write_text(f"{{\n{reports}\n}}\n", encoding="utf-8")


def figures(line):
    report = json.loads(run_command(*line.split(), "--format", "json"))
    rows = ({key: row[key] for key in FIGURES if key in row} for row in [*report["rows"], report["total"]])
    return ",\n".join(f"  {json.dumps(row)}" for row in rows)


def add_what_the_demo_lacks(manager):
    utility, register = manager.organisation, settings.HOME / "register.csv"
    register.write_text(REGISTER, encoding="utf-8")
    run_command("load", "population", register, "--org", utility.name, "--keep", "Region", "--keep-unreadable")
    register.write_text(MISSED, encoding="utf-8")
    run_command("load", "log", register, "--org", utility.name)
    run_command("triage", "rule", "--contains", "cause=kite", "--verdict", "not-a-failure", "--org", utility.name)
    unit = Unit.objects.get(serial="K-1")
    plan = bulk_edit.Plan(utility, Unit, [(unit.pk, unit.uid)], {"plant": "Upper works"}, "Plant: Upper works")
    bulk_edit.carry_out(manager, plan, UUID(bulk_edit.preview(manager, plan).fingerprint))
    failure = Failure.objects.filter(unit__utility=utility).earliest("pk")
    attach(manager, failure, [SimpleUploadedFile("teardown.txt", b"A synthetic teardown report.\n")])
    limits = OilLimits.of(utility, manager)
    save_limits(manager, utility, limits.given | {"water_limit": "25"}, limits.version)
    SavedReport.objects.create(owner=manager, name="By region", report="rates", parameters={"by": "own:Region"})
    Token.issue(manager, "Asset system")
