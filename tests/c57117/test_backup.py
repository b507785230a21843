import json
import shutil
import sqlite3
import subprocess
import zipfile
from contextlib import closing

import pytest

from tests.conftest import Installation
from tests.support import CASES, PASSWORD

ATTACH = """
from django.core.files.uploadedfile import SimpleUploadedFile
from failures.attachments import attach
from failures.models import Failure
from participants.models import User
attach(User.objects.get(), Failure.objects.earliest("pk"), [SimpleUploadedFile("sheet.txt", b"DGA")])
"""
READ = f"""
from django.contrib.auth import authenticate
from failures.models import Attachment
print(Attachment.objects.get().path.read_text(), authenticate(username="first", password="{PASSWORD}").role)
"""
EXTRAS = """
import json
from population.models import Installation
found = Installation.objects.get(user_id="Z9")
print(json.dumps([found.kept, found.unit.kept, found.unit.own]))
"""
NEWER = """
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
MigrationRecorder(connection).record_applied("population", "0099_later")
"""


def contents(path):
    with zipfile.ZipFile(path) as archive:
        return {
            name: [json.loads(line) for line in archive.read(name).splitlines()]
            for name in archive.namelist()
            if name.startswith("tables/")
        }


@pytest.fixture(scope="module")
def source(tmp_path_factory, sqlite_template):
    """An installation with a little of everything, and its backup."""
    product = Installation(tmp_path_factory.mktemp("source"))
    shutil.copy(sqlite_template, product.home)
    product.run("generate", "--units", 150)
    product.run("user", "add", "first", "--role", "admin", "--password-stdin", input=PASSWORD)
    (dirty := product.home / "dirty.csv").write_text("user_id,mva,in_service,Región\nZ9,30 ó 40,antaño,Sur\n", "utf-8")
    (oil := product.home / "oil.csv").write_text("user_id,sampled,h2,ch4\nZ9,2020-01-05,20,<1\n")
    (log := product.home / "log.csv").write_text("user_id,start,end,cause\nZ9,2015-03-01 10:15,2015-03-02,Bird\n")
    members = ("Alder Valley Power", "Brackenmoor Electric", "Cinder Ridge Energy")
    product.run_many(
        *(["returns", "confirm", name, "--through", 2020] for name in members),
        ["edition", "publish", "--from", 2011, "--to", 2020],
        ["load", "population", CASES / "ledger" / "population.csv", "--org", "Eastmarch Grid"],
        ["load", "population", dirty, "--org", "Eastmarch Grid", "--keep", "Región", "--keep-unreadable"],
        ["load", "oil", oil, "--org", "Eastmarch Grid"],
        ["load", "log", log, "--org", "Eastmarch Grid"],
    )
    product.python(ATTACH)
    product.run("backup", product.home / "all.zip")
    return product


def test_a_backup_moves_everything_to_either_database(source, installed_on_each_database, tmp_path):
    target = installed_on_each_database
    target.run("restore", source.home / "all.zip")
    target.run("backup", tmp_path / "again.zip")
    assert contents(tmp_path / "again.zip") == contents(source.home / "all.zip")
    assert target.python(READ).split() == ["DGA", "admin"]
    assert json.loads(target.python(EXTRAS)) == [{"in_service": "antaño"}, {"mva": "30 ó 40"}, {"Región": "Sur"}]
    line = ("report", "example3", "--format", "json")
    assert target.run(*line).stdout == source.run(*line).stdout
    # New rows get new keys.
    target.run("load", "failures", CASES / "ledger" / "failures.csv", "--org", "Eastmarch Grid")
    assert "agrees" in target.run("ledger", "check").stdout
    assert "holds data" in target.run("restore", source.home / "all.zip", status=1).stderr


def rewritten(original, path, change):
    with zipfile.ZipFile(original) as old, zipfile.ZipFile(path, "w") as new:
        members = {name: old.read(name) for name in old.namelist()}
        change(members)
        for name, content in members.items():
            new.writestr(name, content)


def test_a_damaged_or_newer_archive_is_refused_before_anything_is_touched(source, product, tmp_path):
    good, bad = source.home / "all.zip", tmp_path / "bad.zip"
    whole, table = good.read_bytes(), "tables/population_unit.jsonl"

    def refusal():
        return product.run("restore", bad, status=1).stderr

    for content in (b"", whole[:-100], whole[:9000] + bytes(50) + whole[9050:]):
        bad.write_bytes(content)
        assert "is damaged" in refusal()
    for change in (
        lambda members: members.pop(table),
        lambda members: members.update({table: members[table].replace(b"230.0", b"345.0")}),
    ):
        rewritten(good, bad, change)
        assert "is damaged" in refusal()
    rewritten(
        good,
        bad,
        lambda members: members.update(
            {"manifest.json": members["manifest.json"].replace(b"0001_initial", b"0099_later")}
        ),
    )
    assert "newer version" in refusal()
    assert product.run("org", "list").stdout == "" and not (product.home / "attachments").exists()


def test_a_backup_does_not_replace_some_other_file(source):
    assert "not replaced" in source.run("backup", source.home / "c57117.sqlite3", status=1).stderr


@pytest.mark.slow
def test_the_ledger_check_finds_a_wrong_row_and_a_rebuild_mends_it(source, tmp_path):
    product = Installation(shutil.copytree(source.home, tmp_path / "copy"))
    with closing(sqlite3.connect(product.home / "c57117.sqlite3")) as database, database:
        database.execute('UPDATE population_stretch SET "start" = "start" - 1 WHERE id = 7')
    assert "differs from their records: 1." in product.run("ledger", "check", status=1).stderr
    product.run("ledger", "rebuild")
    product.run("ledger", "check")


def test_an_upgrade_copies_sqlite_first(installed):
    installed.run("org", "add", "East", "--kind", "utility")
    installed.run("migrate", "exchange", "zero")
    done = installed.run("org", "list")
    (copy,) = (installed.home / "backups").iterdir()
    assert "East" in done.stdout and str(copy) in done.stderr
    with closing(sqlite3.connect(copy)) as database:
        assert database.execute("SELECT name FROM participants_organisation").fetchall() == [("East",)]
        assert not database.execute("SELECT 1 FROM django_migrations WHERE app = 'exchange'").fetchall()


def test_an_older_database_is_backed_up_as_it_is_and_upgraded_as_it_is_restored(installed, tmp_path):
    installed.run("org", "add", "East", "--kind", "utility")
    installed.run("migrate", "exchange", "zero")
    installed.run("backup", tmp_path / "old.zip")
    assert not [name for name in contents(tmp_path / "old.zip") if "exchange" in name]
    with closing(sqlite3.connect(installed.home / "c57117.sqlite3")) as database:
        assert not database.execute("SELECT 1 FROM django_migrations WHERE app = 'exchange'").fetchall()
    later = Installation(tmp_path / "later")
    later.run("restore", tmp_path / "old.zip")
    assert "East" in later.run("org", "list").stdout and later.run("imports", "list").stderr == ""


def test_processes_may_start_together_but_none_opens_a_newer_database(on_each_database):
    product = on_each_database
    starts = [subprocess.Popen(product.line("upgrade"), env=product.env, stdout=subprocess.DEVNULL) for _ in range(2)]
    assert [each.wait() for each in starts] == [0, 0]
    product.python(NEWER)
    assert "newer version" in product.run("org", "list", status=1).stderr
