"""Settings for folders, the database, apps and templates."""

import os
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import dj_database_url
import tzlocal

from c57117.data_folder import data_folder, is_demo, stored_secret
from c57117.settings_file import load_settings_file

SETTINGS_FILE = load_settings_file()
PACKAGE = Path(__file__).resolve().parent.parent
# In a wheel, templates/, fixtures/ and the manual are inside this package. In a checkout they are beside it.
RESOURCES = PACKAGE if (PACKAGE / "templates").is_dir() else PACKAGE.parent

# Our matrices are small, so more threads would only take cores from other requests. NumPy reads this when imported.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

DEMO = is_demo()
HOME = data_folder()
# The subfolders of HOME that hold uploaded files. Backups include them.
FILE_FOLDERS = ("attachments", "imports")
DEBUG = False
SECRET_KEY = stored_secret(HOME / "secret-key")

PUBLIC_URL = "" if DEMO else os.environ.get("C57117_URL", "").rstrip("/")
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
if PUBLIC_URL:
    ALLOWED_HOSTS.append(urlsplit(PUBLIC_URL).hostname or "")
    CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]

DATABASES: dict[str, Any]
if os.environ.get("DATABASE_URL") and not DEMO:
    DATABASES = {"default": dj_database_url.config(conn_max_age=60, conn_health_checks=True)}
    DATABASES["default"].setdefault("OPTIONS", {}).setdefault("connect_timeout", 10)
    # Such a cursor outlives its transaction, and PgBouncer may give the next one another connection.
    DATABASES["default"]["DISABLE_SERVER_SIDE_CURSORS"] = True
else:
    DATABASES = {
        "default": {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": HOME / ("demo.sqlite3" if DEMO else "c57117.sqlite3"),
            "OPTIONS": {
                "transaction_mode": "IMMEDIATE",
                "timeout": 30,
                "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA cache_size=-65536",
            },
        }
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

INSTALLED_APPS = [
    "c57117",
    "exchange",
    "planning.actions",
    "planning.ageing",
    "planning.risk",
    "planning.condition",
    "planning.forecast",
    "planning.mechanisms",
    "planning.oil",
    "planning.replacement",
    "planning.review",
    "planning.spares",
    "reports",
    "outage_log",
    "failures",
    "population",
    "records",
    "participants",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "bootstrap",
    "crispy_forms",
    "crispy_bootstrap5",
    "django_filters",
    "django_tables2",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "participants.middleware.keep_out_of_caches",
    "core.write_lock.read_without_waiting",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
ROOT_URLCONF = "c57117.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [RESOURCES / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": [
                "django.contrib.humanize.templatetags.humanize",
                "crispy_forms.templatetags.crispy_forms_filters",
            ],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "c57117.context_processors.site",
            ],
        },
    }
]
CRISPY_ALLOWED_TEMPLATE_PACKS = CRISPY_TEMPLATE_PACK = "bootstrap5"
DJANGO_TABLES2_TEMPLATE = "records/table.html"

# Long work runs in a thread, and its page shows progress.
BACKGROUND_WORK = True
# The page that matches a sheet's columns has a field or two for each, and a sheet may have 1,000.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 2500

STATIC_URL = "/static/"
# Files are served straight from the packages, so there is no collectstatic step.
WHITENOISE_USE_FINDERS = True
STATICFILES_DIRS = [("manual", RESOURCES / "docs" / "pictures")]

USE_I18N = False
USE_TZ = True
# The most that each process keeps between requests: the ledger's columns, results and charts. See `core.memory`.
MEMORY_MB = int(os.environ.get("C57117_MEMORY_MB") or 256)

TIME_ZONE = os.environ.get("C57117_TIME_ZONE") or tzlocal.get_localzone_name() or "UTC"

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "{asctime} {levelname} {name}: {message}", "style": "{"}},
    "filters": {"client_errors": {"()": "c57117.logs.HideClientErrorTracebacks"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain", "filters": ["client_errors"]}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {"c57117": {"level": "INFO"}, "django": {"level": "WARNING"}, "waitress.queue": {"level": "ERROR"}},
}
