"""A folder of dated backups, of which only the newest are kept."""

import re
from pathlib import Path

from django.utils import timezone

from c57117.backup.replacing import reason_to_keep

# In UTC, so that the names stay in order when the clocks change.
NAME = "c57117-%Y%m%dT%H%M%SZ.zip"
PATTERN = re.compile(r"c57117-\d{8}T\d{6}Z\.zip")


def next_in(folder: Path) -> Path:
    return folder / timezone.now().strftime(NAME)


def prune(newest: Path, keep: int) -> list[Path]:
    """Delete all but `keep` of this installation's dated backups. The newest always stays. Return those deleted."""
    others = sorted(path for path in newest.parent.iterdir() if PATTERN.fullmatch(path.name) and path != newest)
    old = [path for path in reversed(others) if not reason_to_keep(path)][keep - 1 :]
    for path in old:
        path.unlink()
    return old
