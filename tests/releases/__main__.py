"""Make a release's backup, freeze its public interface, or describe what is left of a frozen one.

    python -m tests.releases backup 0.2.0
    python -m tests.releases freeze 0.2.0

The files go to tests/operations/releases/. From then on, the tests hold the product to them.
"""

import argparse
import json
import os
import sys
import tempfile
import zipfile
from contextlib import chdir, contextmanager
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


@contextmanager
def scratch_installation(**variables):
    for name in [name for name in os.environ if name.startswith(("C57117_", "DATABASE_URL"))]:
        del os.environ[name]
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(variables, C57117_HOME=home, C57117_TIME_ZONE="UTC", DJANGO_SETTINGS_MODULE="c57117.settings")
        django.setup()
        try:
            yield
        finally:
            connections.close_all()


def collect_in_scratch_folder(backup, released=None):
    with scratch_installation():
        return collect(backup, released)


def make_backup(backup):
    if backup.exists():
        sys.exit(f"{backup.name} exists, and a released backup never changes.")
    with scratch_installation(C57117_DEMO="1"):
        from tests.releases.sample_backup import make

        make(backup)
    print(f"Wrote {backup}.")


def as_text(interface):
    """JSON with one line for each part."""
    sections = []
    for section, parts in interface.items():
        lines = ",\n".join(f"  {json.dumps(name)}: {json.dumps(parts[name])}" for name in sorted(parts))
        sections.append(f' "{section}": {{\n{lines}\n }}')
    return "{\n" + ",\n".join(sections) + "\n}\n"


def main():
    parser = argparse.ArgumentParser("python -m tests.releases", description=__doc__)
    parser.add_argument("action", choices=["backup", "freeze", "describe"])
    parser.add_argument("version")
    given = parser.parse_args()
    backup, frozen = RELEASES / f"{given.version}.zip", RELEASES / f"{given.version}-interface.json"
    if given.action == "backup":
        make_backup(backup)
        return
    if not backup.exists():
        sys.exit(f"First make the release's backup: python -m tests.releases backup {given.version}")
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
