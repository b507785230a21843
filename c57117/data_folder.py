"""The data folder, and the secrets generated in it."""

import os
import secrets
import tempfile
from pathlib import Path

import platformdirs


def is_demo() -> bool:
    return os.environ.get("C57117_DEMO") == "1"


def default_folder() -> Path:
    return Path(platformdirs.user_data_dir("c57117", appauthor=False))


def data_folder() -> Path:
    """Return the data folder, creating it if needed. The demo uses a subfolder, so it shares no database or key."""
    home = Path(os.environ.get("C57117_HOME") or default_folder())
    home = home.expanduser().resolve()
    home.mkdir(mode=0o700, parents=True, exist_ok=True)
    folder = home / "demo" if is_demo() else home
    folder.mkdir(mode=0o700, exist_ok=True)
    return folder


def stored_secret(path: Path, size: int = 32) -> str:
    """Return the secret stored at `path`. On first use, create a random one that only its owner can read."""
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=path.parent, delete=False) as draft:
            draft.write(secrets.token_hex(size))
        try:
            # Creating a link is atomic, so processes that start together all get the same value.
            os.link(draft.name, path)
        except OSError:
            if not path.exists():
                Path(draft.name).replace(path)
        Path(draft.name).unlink(missing_ok=True)
    return path.read_text().strip()
