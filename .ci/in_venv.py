"""Run a tool from .venv, for the pre-commit hooks. Its folder is `Scripts` on Windows, and `bin` elsewhere."""

import os
import subprocess
import sys
from pathlib import Path

folder = Path(__file__).resolve().parent.parent / ".venv" / ("Scripts" if os.name == "nt" else "bin")
sys.exit(subprocess.call([str(folder / sys.argv[1]), *sys.argv[2:]]))
