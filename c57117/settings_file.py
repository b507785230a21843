"""The settings file, from which the server and every command take the same variables."""

import codecs
import os
import re
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured

from c57117.data_folder import default_folder, is_demo

SYSTEM_FILE = Path("/etc/c57117.env")
# NAME=value, where the value may be in quotes, and a comment may follow after a space.
LINE = re.compile(r"""([A-Z][A-Z0-9_]*)\s*=\s*?(?:\s*"(.*?)"|\s*'(.*?)'|(.*?))(?:\s+#.*)?""")


def find_settings_file() -> Path | None:
    """Return the file that C57117_SETTINGS names, or else the usual one.

    The demo has no usual file. Nor has someone who sets C57117_HOME: their experiment must not reach the real database.
    """
    if named := os.environ.get("C57117_SETTINGS"):
        return Path(named).expanduser()
    if is_demo() or os.environ.get("C57117_HOME"):
        return None
    usual = [*([] if os.name == "nt" else [SYSTEM_FILE]), default_folder() / "settings.env"]
    return next((path for path in usual if path.exists()), None)


def load_settings_file() -> Path | None:
    """Add the file's variables to the environment, and return its path. A variable that is already set stays."""
    if path := find_settings_file():
        for name, value in _read(path).items():
            os.environ.setdefault(name, value)
    return path


def _read(path: Path) -> dict[str, str]:
    try:
        content = path.read_bytes()
        # Windows PowerShell writes UTF-16.
        lines = content.decode("utf-16" if content.startswith(codecs.BOM_UTF16_LE) else "utf-8-sig").split("\n")
    except OSError as error:
        raise ImproperlyConfigured(f"The settings file {path} cannot be read: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise ImproperlyConfigured(f"Save the settings file {path} as UTF-8.") from None
    variables = {}
    for number, line in enumerate(map(str.strip, lines), start=1):
        if line and not line.startswith("#"):
            if not (match := LINE.fullmatch(line)) or "\0" in line:
                # Do not quote the line. It may hold a password.
                raise ImproperlyConfigured(f"Line {number} of {path} is not NAME=value.")
            variables[match[1]] = (match[2] or match[3] or match[4] or "").lstrip()
    return variables
