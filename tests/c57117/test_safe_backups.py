"""A backup never costs a good archive, and its absence is noticed."""

import shlex
import shutil
import zipfile
from datetime import timedelta

import pytest
from django.core.management import CommandError
from django.utils import timezone

from c57117.backup.status import note_backup
from participants.models import User
from tests.support import ROOT, command, load, words


@pytest.fixture(autouse=True)
def own_folder(settings, tmp_path):
    settings.HOME = tmp_path


@pytest.fixture
def good(tmp_path):
    (path := tmp_path / "good.zip").write_bytes(b"PK last night")
    return path


def test_without_the_servers_settings_nothing_is_created_or_replaced(product, good):
    refusal = product.run("backup", good, status=1).stderr
    assert f"{product.home / 'c57117.sqlite3'}) does not exist" in refusal
    assert good.read_bytes() == b"PK last night" and not list(product.home.glob("*.sqlite3"))


def test_a_postgresql_database_without_tables_gets_none(product, postgres_url, good):
    product.env["DATABASE_URL"] = postgres_url
    assert "is empty" in product.run("backup", good, status=1).stderr
    assert product.python("from django.db import connection; print(connection.introspection.table_names())") == "[]\n"


def test_an_empty_database_is_refused(db, good):
    with pytest.raises(CommandError, match="is empty"):
        command("backup", good)
    assert good.read_bytes() == b"PK last night"


def test_an_archive_that_does_not_read_back_replaces_nothing(cast, good, monkeypatch):
    monkeypatch.setattr("os.fsync", lambda number: open(number, "wb", closefd=False).truncate(500))  # noqa: SIM115
    with pytest.raises(CommandError, match="does not read back"):
        command("backup", good)
    assert good.read_bytes() == b"PK last night" and list(good.parent.iterdir()) == [good]


def test_a_workbook_is_not_taken_for_an_archive(cast, tmp_path):
    command("export", "population", "--output", register := tmp_path / "register.xlsx")
    before = register.read_bytes()
    with pytest.raises(CommandError, match="is not a backup"):
        command("backup", register)
    assert register.read_bytes() == before


def test_another_installations_backup_is_neither_replaced_nor_deleted(cast, good, tmp_path):
    release = ROOT / "tests/operations/releases/0.1.0.zip"
    theirs, ours = tmp_path / "c57117-20200101T013000Z.zip", tmp_path / "c57117-20200102T013000Z.zip"
    shutil.copy(release, theirs)
    with pytest.raises(CommandError, match="another installation"):
        command("backup", theirs)
    for _ in range(2):
        command("backup", ours)
    command("backup", tmp_path, "--keep", 1)
    assert theirs.read_bytes() == release.read_bytes() and not ours.exists()


def test_a_missing_folder_does_not_become_a_file(cast, tmp_path):
    with pytest.raises(CommandError, match="no folder"):
        command("backup", f"{tmp_path}/nightly/")
    assert not (tmp_path / "nightly").exists()


def test_every_row_is_written_once_across_batches(cast, good, monkeypatch):
    monkeypatch.setattr("c57117.backup.tables.BATCH", 3)
    assert "Source: " in command("backup", good)[0]
    with zipfile.ZipFile(good) as archive:
        rows = archive.read("tables/participants_user.jsonl").splitlines()
    assert len(rows) == len(set(rows)) == 8


def test_the_timers_command_keeps_the_newest_thirty_and_other_files(cast, good, tmp_path):
    line = (ROOT / "deploy/c57117-backup.service").read_text().partition("ExecStart=")[2].splitlines()[0]
    _, name, _, *options = shlex.split(line)
    old = [tmp_path / f"c57117-202001{day:02}T013000Z.zip" for day in range(1, 32)]
    for path in old:
        path.touch()
    command(name, tmp_path, *options)
    assert [path.exists() for path in old] == [False] * 2 + [True] * 29
    assert good.exists() and len(list(tmp_path.glob("c57117-*.zip"))) == 30
    for wrong in ((tmp_path, "--keep", 0), (good, "--keep", 5)):
        with pytest.raises(CommandError, match="--keep"):
            command("backup", *wrong)


def test_whoever_looks_after_the_installation_sees_the_last_backups_age(cast, signed_in, good):
    def home(name):
        return words(signed_in(name).get("/"))

    load("population", "North", [{"serial": "1", "in_service": "1990"}])
    assert "No backup of these records" in home("admin")
    command("backup", good)
    assert "last backup was made 0 minutes ago" in home("admin") and "How to make one" not in home("admin")
    note_backup((timezone.now() - timedelta(days=3)).isoformat())
    assert "3 days ago. How to make one" in home("admin") and "backup" not in home("manager")
    User.objects.filter(role="admin").update(is_active=False)
    assert "3 days ago" in home("manager") and "backup" not in home("engineer")
