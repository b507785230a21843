"""When the last backup was made. The note is a file, because a backup must not wait for an import to write it."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

from django.conf import settings
from django.db import connection
from django.utils import timezone

from participants.models import Role, User
from reports.editions.returns import is_pool

# A nightly backup has been missed.
OVERDUE = timedelta(hours=36)


@dataclass(frozen=True)
class BackupStatus:
    made: datetime | None

    @property
    def overdue(self) -> bool:
        return self.made is None or timezone.now() - self.made > OVERDUE


def note_backup(made: str) -> None:
    _note().write_text(f"{made}\n{_database()}", encoding="utf-8")


def backup_status(user: User) -> BackupStatus | None:
    """Return the status for those who look after the installation: its admins or, without any, a utility's managers."""
    if settings.DEMO or not (user.is_admin or _manages_alone(user)):
        return None
    try:
        made, database = _note().read_text(encoding="utf-8").split("\n")
        return BackupStatus(datetime.fromisoformat(made) if database == _database() else None)
    except (OSError, ValueError):
        return BackupStatus(None)


def _manages_alone(user: User) -> bool:
    admins = User.objects.filter(role=Role.ADMIN, is_active=True)
    return user.role == Role.MANAGER and not admins.exists() and not is_pool()


def _note() -> Path:
    return settings.HOME / "last-backup"


def _database() -> str:
    return f"{connection.vendor} {Path(connection.settings_dict['NAME']).name}"
