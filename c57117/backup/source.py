"""Which database a backup comes from, and whether it holds anything."""

from pathlib import Path

from django.conf import settings
from django.core.management import CommandError
from django.db import connection

from participants.models import Organisation, User


def describe_database() -> str:
    """Name the database, without its user or password."""
    given = connection.settings_dict
    host = ":".join(str(part) for part in (given["HOST"], given["PORT"]) if part)
    return f"{connection.display_name} {given['NAME']}" + (f" at {host}" if host else "")


def require_data() -> None:
    """Refuse a database that is missing or empty, without creating it. Such a one is usually not the server's."""
    if connection.vendor == "sqlite" and not Path(connection.settings_dict["NAME"]).exists():
        fault = "does not exist"
    else:
        # Every record belongs to an organisation. This asks for no column, so the database may be of an older version.
        tables = connection.introspection.table_names()
        if any(model._meta.db_table in tables and model.objects.exists() for model in (Organisation, User)):
            return
        fault = "is empty"
    read = f"The settings file is {settings.SETTINGS_FILE}." if settings.SETTINGS_FILE else "No settings file was read."
    raise CommandError(
        f"Nothing was backed up: the database ({describe_database()}) {fault}. {read} "
        "Run this with the server's settings and as its user (docs/operations.md)."
    )
