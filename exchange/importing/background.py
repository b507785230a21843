"""Run the long steps of an import in a server thread, so that no request times out.

Progress is written to a file, which any server process can read. In the database, the import's own transaction would
hide it. The file is also a heartbeat: if the server dies, the transaction is rolled back and the file stops changing.
"""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.db import Error, connection

from core.db_errors import diagnose
from exchange.importing.undo import CannotUndoError
from exchange.models import Import, Stage
from exchange.models.imports import WORKING
from tabular.errors import FileError

log = logging.getLogger(__name__)

# How long a request waits for its work. A small file is done by then, and needs no progress page.
WAIT_SECONDS = 3
HEARTBEAT_SECONDS = 5
MAX_SILENCE_SECONDS = 120

Work = Callable[[Callable[[int, int], None]], None]


def start(job: Import, stage: Stage, work: Work, **fields: Any) -> bool:
    """Move the import to `stage` and start the work. Return False if another user or a second click did so first."""
    _write_progress(job, 0)
    if not Import.objects.filter(pk=job.pk, stage=job.stage).update(stage=stage, error="", **fields):
        return False
    job.refresh_from_db()
    if settings.BACKGROUND_WORK:
        thread = threading.Thread(target=_run, args=(job, work, True), daemon=True)
        thread.start()
        thread.join(WAIT_SECONDS)
    else:
        _run(job, work, False)
    return True


def percent_done(job: Import) -> int:
    """Return the progress of a running import. If its server has died, put the import back one stage."""
    path = job.folder / "progress"
    if not path.exists() or time.time() - path.stat().st_mtime > MAX_SILENCE_SECONDS:
        _record_failure(job, "The server stopped before this was finished. Nothing was changed; try again.")
        job.refresh_from_db()
        return 0
    return int(path.read_text() or 0)


def _run(job: Import, work: Work, in_thread: bool) -> None:
    finished = threading.Event()
    done = 0

    def progress(count: int, total: int) -> None:
        nonlocal done
        done += count
        _write_progress(job, 100 * done // max(total, done, 1))

    def keep_beating() -> None:
        while not finished.wait(HEARTBEAT_SECONDS):
            (job.folder / "progress").touch()

    threading.Thread(target=keep_beating, daemon=True).start()
    try:
        work(progress)
    except (FileError, CannotUndoError) as error:
        _record_failure(job, str(error))
    except Exception as error:
        if not in_thread:
            raise
        log.exception("Import %s failed", job.uid)
        service_error = diagnose(error)
        why = (
            f"{service_error.title}. {service_error.advice}"
            if service_error
            else "Something went wrong, and it is in the server’s log."
        )
        # If this write fails too, the heartbeat stops, and the page then puts the import back one stage.
        with suppress(Error):
            _record_failure(job, f"{why} Nothing was changed.")
    finally:
        finished.set()
        if in_thread:
            connection.close()


def _write_progress(job: Import, percent: int) -> None:
    job.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    (job.folder / "progress").write_text(str(percent))


def _record_failure(job: Import, error: str) -> None:
    Import.objects.filter(pk=job.pk, stage=job.stage).update(stage=WORKING[Stage(job.stage)], error=error)
