#!/usr/bin/env python3
"""Run a c57117 command, first building .venv from requirements.txt if it is missing or stale."""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
REQUIREMENTS = ROOT / "requirements.txt"
STAMP = VENV / "built-from"


def fingerprint() -> str:
    """What the environment depends on. A virtual environment does not survive being moved."""
    made_with = f"{sys.version_info[:2]} {ROOT}".encode()
    return hashlib.sha256(REQUIREMENTS.read_bytes() + made_with).hexdigest()


def is_fresh() -> bool:
    return PYTHON.exists() and STAMP.exists() and STAMP.read_text() == fingerprint()


def build() -> None:
    print(f"Installing into {VENV}. This takes a minute or two, once.", file=sys.stderr, flush=True)
    if not PYTHON.exists() or Path(sys.prefix) != VENV:
        try:
            venv.create(VENV, with_pip=True, clear=True, symlinks=os.name != "nt")
        except (OSError, subprocess.CalledProcessError, SystemExit) as error:
            sys.exit(f"Could not create {VENV}: {error}\nOn Debian or Ubuntu, install python3-venv.")
    pip = [str(PYTHON), "-m", "pip", "install", "--disable-pip-version-check", "-r", str(REQUIREMENTS)]
    if subprocess.call(pip, stdin=subprocess.DEVNULL, stdout=sys.stderr) != 0:
        sys.exit("Installing the packages failed; pip's reason is above. Run this command again to retry.")
    STAMP.write_text(fingerprint())


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036 - this file is the one that older Pythons reach
        sys.exit(f"c57117 needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    if not is_fresh():
        build()
    command = [str(PYTHON), str(ROOT / "manage.py"), *sys.argv[1:]]
    if os.name != "nt":
        os.execv(command[0], command)
    try:
        sys.exit(subprocess.call(command))
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
