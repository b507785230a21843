#!/usr/bin/env python3
"""Run a c57117 command, first building .venv if it is missing or stale.

`test` installs all of requirements.txt. Every other command installs only the dependencies in pyproject.toml, at the
versions that requirements.txt pins.
"""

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
PYPROJECT = ROOT / "pyproject.toml"
STAMP = VENV / "built-from"
TOOLS_STAMP = VENV / "has-tools"


def dependencies() -> "list[str]":
    import tomllib  # Not at the top: an older Python must reach the message in main().

    return tomllib.loads(PYPROJECT.read_text(encoding="utf-8"))["project"]["dependencies"]


def fingerprint() -> str:
    """Hash what the environment depends on. A virtual environment does not survive being moved."""
    made_with = f"{sys.version_info[:2]} {ROOT} {dependencies()}".encode()
    return hashlib.sha256(REQUIREMENTS.read_bytes() + made_with).hexdigest()


def is_current(stamp: Path) -> bool:
    return PYTHON.exists() and stamp.exists() and stamp.read_text() == fingerprint()


def create_environment() -> None:
    if PYTHON.exists() and Path(sys.prefix) == VENV:
        return
    try:
        venv.create(VENV, with_pip=True, clear=True, symlinks=os.name != "nt")
    except (OSError, subprocess.CalledProcessError, SystemExit) as error:
        sys.exit(f"Could not create {VENV}: {error}\nOn Debian or Ubuntu, install python3-venv.")


def prepare(*, tools: bool) -> None:
    """Install what is missing. The tools are added to a current environment, and a stale one is built again."""
    if is_current(TOOLS_STAMP if tools else STAMP):
        return
    print(f"Installing into {VENV}. This takes a minute or two, once.", file=sys.stderr, flush=True)
    if not is_current(STAMP):
        create_environment()
    wanted = ["--requirement", str(REQUIREMENTS)] if tools else ["--constraint", str(REQUIREMENTS), *dependencies()]
    pip = [str(PYTHON), "-m", "pip", "install", "--disable-pip-version-check", *wanted]
    if subprocess.call(pip, stdin=subprocess.DEVNULL, stdout=sys.stderr) != 0:
        sys.exit("Installing the packages failed; pip's reason is above. Run this command again to retry.")
    STAMP.write_text(fingerprint())
    if tools:
        TOOLS_STAMP.write_text(fingerprint())


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036 - this file is the one that older Pythons reach
        sys.exit(f"c57117 needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    prepare(tools=sys.argv[1:2] == ["test"])
    command = [str(PYTHON), str(ROOT / "manage.py"), *sys.argv[1:]]
    if os.name != "nt":
        os.execv(command[0], command)
    try:
        sys.exit(subprocess.call(command))
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
