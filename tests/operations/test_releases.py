"""Each release leaves a backup of a small synthetic pool in `releases/`, and the reports that it gave then.

`initial-schema` has only each app's first migration, and so is upgraded as it is restored.
"""

import json
import zipfile
from pathlib import Path

import pytest

BACKUPS = sorted((Path(__file__).parent / "releases").glob("*.zip"))


def sizes(path):
    """The lines in each table and file."""
    with zipfile.ZipFile(path) as archive:
        return {name: len(archive.read(name).splitlines()) for name in archive.namelist() if name != "manifest.json"}


@pytest.mark.parametrize("backup", BACKUPS, ids=lambda path: path.stem)
def test_a_release_s_backup_opens_whole(on_each_database, backup, tmp_path):
    product = on_each_database
    product.run("restore", backup)
    released = json.loads(backup.with_suffix(".json").read_text(encoding="utf-8"))
    lines = [[*line.split(), "--format", "json"] for line in released]
    _, *reports, _ = product.run_many(["ledger", "check"], *lines, ["backup", tmp_path / "again.zip"])
    for (line, expected), printed in zip(released.items(), reports, strict=True):
        report = json.loads(printed)
        for row, then in zip([*report["rows"], report["total"]], expected, strict=True):
            for key, value in then.items():
                assert row[key] == pytest.approx(value), (line, key)
    then, now = sizes(backup), sizes(tmp_path / "again.zip")
    # An upgrade gives each agreement the causes that it agreed to.
    agreed_causes = "tables/failures_concurrencetick.jsonl"
    assert then.pop(agreed_causes) <= now[agreed_causes] and then.items() <= now.items()


def test_the_backup_of_0_2_0_has_every_kind_of_record_that_it_added():
    added = "outage_log_loggedoutage outage_log_rule oil_oilsample oil_oillimits oil_colourdecision actions_action"
    added += " replacement_plan replacement_pin population_owncolumn population_bulkedit population_transferclaim"
    added += " outage_log_missedrow"
    lines = sizes(Path(__file__).parent / "releases" / "0.2.0.zip")
    assert [table for table in added.split() if not lines[f"tables/{table}.jsonl"]] == []


def test_an_upgrade_fills_the_ledger_s_columns_for_scans(installed_on_each_database, tmp_path):
    product, register = installed_on_each_database, tmp_path / "register.csv"
    register.write_text(
        "manufacturer,serial,h_kv,in_service,station,user_id\nAcme,0-A,138,1990,Øst,STRAßE Ω\nAcme,B,,,,\n", "utf-8"
    )
    product.run_many(["org", "add", "North", "--kind", "utility"], ["load", "population", register, "--org", "North"])
    product.run("migrate", "population", "0001")
    product.run("upgrade")
    product.run("ledger", "check")
