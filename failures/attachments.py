"""Store uploaded files as attachments to a Form 2."""

import hashlib
import os
import tempfile
from collections.abc import Sequence
from pathlib import Path

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from failures.models import Attachment, Failure
from participants.models import User
from population.dossier import open_dossiers
from population.writing import Saved, save
from records.exceptions import Problem, RefusedError
from tabular.words import tidy

MAX_MB = 25
IMAGE_TYPES = {b"\xff\xd8\xff": "image/jpeg", b"\x89PNG\r\n\x1a\n": "image/png", b"GIF8": "image/gif"}


@transaction.atomic
def attach(user: User, failure: Failure, uploads: Sequence[UploadedFile]) -> Saved:
    """Attach all of the files or none. Skip a file that the user's side has already attached under that name."""
    if problem := _problem(failure, uploads):
        raise RefusedError([Problem(failure, None, problem)])
    dossier = open_dossiers([failure.unit_id])[0]
    maker = user.organisation if user.at_maker else None
    added = []
    for upload in uploads:
        digest = hashlib.sha256()
        for chunk in upload.chunks():
            digest.update(chunk)
        key = (failure.pk, tidy(upload.name or "")[-200:] or "file", digest.hexdigest())
        own = (stored for stored in dossier.live(Attachment) if stored.maker_id == (maker and maker.pk))
        if key not in {(stored.failure_id, stored.name, stored.sha256) for stored in own}:
            attachment = dossier.add(Attachment, {"name": key[1]})
            attachment.failure = failure
            attachment.size = upload.size or 0
            attachment.sha256 = key[2]
            attachment.maker = maker
            start = next(iter(upload.chunks()))
            attachment.image_type = next((kind for magic, kind in IMAGE_TYPES.items() if start.startswith(magic)), "")
            added.append((upload, attachment))
    saved = save(user, [dossier])
    for upload, attachment in added:
        _keep(upload, attachment.path)
    return saved


def _problem(failure: Failure, uploads: Sequence[UploadedFile]) -> str | None:
    if failure.withdrawn:
        return "This report has been withdrawn. Restore it first."
    for upload in uploads:
        if not upload.size:
            return f"“{upload.name}” is empty."
        if upload.size > MAX_MB * 2**20:
            return f"“{upload.name}” is larger than the limit of {MAX_MB} MB."
    return None if uploads else "Choose a file."


def _keep(upload: UploadedFile, path: Path) -> None:
    """Write the file to disk atomically. This must finish before its record is committed."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        with (draft := Path(folder) / "draft").open("wb") as file:
            file.writelines(upload.chunks())
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
