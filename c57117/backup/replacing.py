"""Which files a new backup may replace or delete: only earlier backups of the same installation."""

import json
import zipfile
from pathlib import Path

from c57117.backup.archive import DAMAGE
from c57117.backup.tables import table_of
from participants.models import Organisation, User

NOT_A_BACKUP = "is not a backup"
FROM_ELSEWHERE = "is the backup of another installation"


def reason_to_keep(path: Path) -> str | None:
    """Say why this file must stay. A damaged archive need not."""
    with path.open("rb") as file:
        if file.read(2) not in (b"PK", b""):
            return NOT_A_BACKUP
    try:
        with zipfile.ZipFile(path) as archive:
            # A workbook is a zip file too.
            if "manifest.json" not in archive.namelist():
                return NOT_A_BACKUP
            return FROM_ELSEWHERE if _is_from_elsewhere(archive) else None
    except DAMAGE:
        return None


def _is_from_elsewhere(archive: zipfile.ZipFile) -> bool:
    """Return whether the archive has organisations or accounts, and this database has none of them."""
    tables = json.loads(archive.read("manifest.json"))["tables"]
    theirs = set()
    ours = set()
    for model in (Organisation, User):
        place = tables[table_of(model)]["columns"].index("uid")
        theirs |= {json.loads(line)[place] for line in archive.read(f"tables/{table_of(model)}.jsonl").splitlines()}
        ours |= set(map(str, model._base_manager.values_list("uid", flat=True)))
    return bool(theirs) and theirs.isdisjoint(ours)
