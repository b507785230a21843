"""The real settings, in a data folder that is thrown away."""

import atexit
import os
import shutil
import tempfile

os.environ["C57117_HOME"] = tempfile.mkdtemp(prefix="c57117-tests-")
atexit.register(shutil.rmtree, os.environ["C57117_HOME"], ignore_errors=True)
for name in [name for name in os.environ if name.startswith("C57117_") and name != "C57117_HOME"]:
    if not name.startswith("C57117_TEST_"):
        del os.environ[name]

from c57117.settings import *  # noqa: E402, F403
from c57117.settings import DATABASE_CACHE, DATABASES, HOME  # noqa: E402

if "sqlite" in DATABASES["default"]["ENGINE"]:
    # A file, as in production: threads then have connections of their own.
    DATABASES["default"]["TEST"] = {"NAME": str(HOME / "test.sqlite3")}
    # It need not survive a power cut, so nothing waits for the disk.
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
DATABASES["default"]["CONN_MAX_AGE"] = 0
# In the database, sessions and rate limits are rolled back with each test. test_during_an_import.py uses SQLite's own.
CACHES, SESSION_ENGINE = {"default": DATABASE_CACHE}, "django.contrib.sessions.backends.db"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
# A thread would not see a test's open transaction.
BACKGROUND_WORK = False
