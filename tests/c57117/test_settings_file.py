import os

import pytest
from django.core.exceptions import ImproperlyConfigured

from c57117 import settings_file
from tests.support import ROOT


@pytest.fixture
def usual(tmp_path, monkeypatch):
    """The usual file, in an empty environment."""
    monkeypatch.setattr(os, "environ", {})
    monkeypatch.setattr(settings_file, "SYSTEM_FILE", tmp_path / "c57117.env")
    monkeypatch.setattr(settings_file, "default_folder", lambda: tmp_path)
    return tmp_path / "c57117.env"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le"])
def test_values_are_taken_as_written_and_the_environment_wins(usual, encoding):
    usual.write_bytes(
        '\ufeff# Notepad\r\n\r\nA = C:\\new $x#=é  # why\r\nB="two # words" # "why"\r\nC=file\r\nD= # none\r\n'.encode(
            encoding
        )
    )
    os.environ["C"] = "environment"
    settings_file.load_settings_file()
    assert [os.environ[name] for name in "ABCD"] == ["C:\\new $x#=é", "two # words", "environment", ""]


@pytest.mark.parametrize("variable", ["C57117_HOME", "C57117_DEMO"])
def test_an_experiment_does_not_read_the_usual_file(usual, variable):
    usual.write_bytes((ROOT / "deploy/c57117.env").read_bytes())
    os.environ[variable] = "1"
    assert settings_file.load_settings_file() is None and "DATABASE_URL" not in os.environ
    os.environ["C57117_SETTINGS"] = str(usual)
    assert settings_file.load_settings_file() == usual and os.environ["DATABASE_URL"] == "postgres:///c57117"


@pytest.mark.parametrize(
    ("content", "message"), [(None, "cannot be read"), (b"A=1\nhush", "Line 2 of"), ("A=é".encode("cp1252"), "UTF-8")]
)
def test_a_bad_file_stops_the_program(usual, content, message):
    os.environ["C57117_SETTINGS"] = str(usual)
    if content:
        usual.write_bytes(content)
    with pytest.raises(ImproperlyConfigured, match=message) as refusal:
        settings_file.load_settings_file()
    assert "hush" not in str(refusal.value).replace(str(usual), "")


def test_a_command_finds_its_database_through_the_file(product, tmp_path):
    (path := tmp_path / "server.env").write_text(f"C57117_HOME={tmp_path / 'served'}\n")
    del product.env["C57117_HOME"]
    product.env["C57117_SETTINGS"] = str(path)
    refusal = product.run("backup", tmp_path / "all.zip", status=1).stderr
    assert str(tmp_path / "served" / "c57117.sqlite3") in refusal and str(path) in refusal
