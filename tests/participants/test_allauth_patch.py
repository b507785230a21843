"""participants.sign_in_writes wraps allauth's internals: only in the release that it was written for, and on SQLite."""

import json
import os
import subprocess
import sys
import tomllib
from urllib.parse import quote

from packaging.requirements import Requirement
from packaging.version import Version

from tests.support import ROOT

# Start Django, which opens no connection, and print where the code of each method comes from.
PROBE = """
import json
from pathlib import Path

import django

django.setup()

from allauth.mfa.models import Authenticator
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.socialaccount.models import SocialAccount
from django.db import connection

from participants.models import User

methods = [RecoveryCodes.validate_code, User.save, Authenticator.save, SocialAccount.save]
patched = [Path(method.__code__.co_filename).name == "sign_in_writes.py" for method in methods]
print(json.dumps({"database": connection.vendor, "patched": patched}))
"""


def allauth_requirement(lines):
    (line,) = [line for line in lines if line.startswith("django-allauth")]
    return Requirement(line)


def after_starting(home, database_url):
    variables = {"DJANGO_SETTINGS_MODULE": "c57117.settings", "C57117_HOME": str(home), "DATABASE_URL": database_url}
    printed = subprocess.check_output([sys.executable, "-c", PROBE], cwd=ROOT, env=os.environ | variables)
    return json.loads(printed)


def test_the_bound_holds_the_pinned_release_and_no_other_minor_release():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    bound = allauth_requirement(project["dependencies"]).specifier
    (pin,) = allauth_requirement((ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()).specifier
    pinned = Version(pin.version)
    assert pinned in bound
    assert f"{pinned.major}.{pinned.minor + 1}.0" not in bound
    assert f"{pinned.major + 1}.0.0" not in bound
    assert f"{pinned.major - 1}.{pinned.minor}.0" not in bound


def test_the_writes_of_a_sign_in_are_patched_on_sqlite(tmp_path):
    assert after_starting(tmp_path, "") == {"database": "sqlite", "patched": [True] * 4}


def test_nothing_is_patched_on_postgresql(tmp_path):
    no_server = f"postgres://{quote(str(tmp_path), safe='')}/unused"
    assert after_starting(tmp_path, no_server) == {"database": "postgresql", "patched": [False] * 4}
