"""The data folder, and the secrets generated in it."""

import os
import secrets
import tempfile
from pathlib import Path

import platformdirs


def is_demo() -> bool:
    return os.environ.get("C57117_DEMO") == "1"


def data_folder() -> Path:
    """The demo has a folder of its own inside the real one, so the two never share a database or a key."""
    home = Path(os.environ.get("C57117_HOME") or platformdirs.user_data_dir("c57117", appauthor=False))
    home = home.expanduser().resolve()
    home.mkdir(mode=0o700, parents=True, exist_ok=True)
    folder = home / "demo" if is_demo() else home
    folder.mkdir(mode=0o700, exist_ok=True)
    return folder


def stored_secret(path: Path, size: int = 32) -> str:
    """A random value, made on first use and readable by its owner alone."""
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=path.parent, delete=False) as draft:
            draft.write(secrets.token_hex(size))
        try:
            # A link appears whole or not at all, so processes that start together agree on one value.
            os.link(draft.name, path)
        except OSError:
            if not path.exists():
                Path(draft.name).replace(path)
        Path(draft.name).unlink(missing_ok=True)
    return path.read_text().strip()
