"""Freeze a release's public interface, or describe what is left of a frozen one.

    python -m tests.releases freeze 0.2.0

needs that release's backup, tests/operations/releases/0.2.0.zip, with the demo's accounts and records of every kind.
It writes 0.2.0-interface.json beside it. From then on test_interface.py holds the product to that file.
"""

import argparse
import json
import os
import sys
import tempfile
import zipfile
from contextlib import chdir
from datetime import datetime
from pathlib import Path
from unittest import mock

import django
from django.db import connections

from tests.releases import declarations, outputs, python_names
from tests.releases.promises import RELEASES, attempt


def collect(backup, released=None):
    """Describe the interface. Given a `released` one, try its probes and names, and look for no new ones."""
    with zipfile.ZipFile(backup) as archive:
        made = datetime.fromisoformat(json.loads(archive.read("manifest.json"))["made"])
    # Some rows, and so their keys, appear only while the records are recent.
    with mock.patch("django.utils.timezone.now", return_value=made), chdir(Path(__file__).parent / "inputs"):
        outputs.run_command("restore", backup)
        prober, commands = outputs.Prober(), declarations.commands()
        probes = released["outputs"] if released else prober.probes(commands)
        names = released["python"] if released else python_names.public_names()
        return {
            "routes": declarations.routes(),
            "commands": commands,
            "api": declarations.api(json.loads(prober.get("/api/v1/schema/"))),
            "outputs": {probe: attempt(prober.describe, probe) for probe in probes},
            "python": {name: attempt(python_names.describe_name, name) for name in names},
        }


def collect_in_scratch_folder(backup, released=None):
    for name in [name for name in os.environ if name.startswith(("C57117_", "DATABASE_URL"))]:
        del os.environ[name]
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(C57117_HOME=home, C57117_TIME_ZONE="UTC", DJANGO_SETTINGS_MODULE="c57117.settings")
        django.setup()
        try:
            return collect(backup, released)
        finally:
            connections.close_all()


def as_text(interface):
    """JSON with one line for each part."""
    sections = []
    for section, parts in interface.items():
        lines = ",\n".join(f"  {json.dumps(name)}: {json.dumps(parts[name])}" for name in sorted(parts))
        sections.append(f' "{section}": {{\n{lines}\n }}')
    return "{\n" + ",\n".join(sections) + "\n}\n"


def main():
    parser = argparse.ArgumentParser("python -m tests.releases", description=__doc__)
    parser.add_argument("action", choices=["freeze", "describe"])
    parser.add_argument("version")
    given = parser.parse_args()
    backup, frozen = RELEASES / f"{given.version}.zip", RELEASES / f"{given.version}-interface.json"
    if not backup.exists():
        sys.exit(f"First save the release's backup as {backup}.")
    if given.action == "describe":
        print(as_text(collect_in_scratch_folder(backup, json.loads(frozen.read_bytes()))), end="")
        return
    if frozen.exists():
        sys.exit(f"{frozen.name} exists, and a released interface never changes.")
    interface = collect_in_scratch_folder(backup)
    errors = [
        f"{name}: {part['error']}" for parts in interface.values() for name, part in parts.items() if "error" in part
    ]
    if errors:
        sys.exit("\n".join(["Nothing was written.", *errors]))
    frozen.write_text(as_text(interface), encoding="utf-8")
    print(f"Wrote {frozen}.")


if __name__ == "__main__":
    main()
