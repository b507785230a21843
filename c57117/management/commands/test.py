import os
import subprocess
import sys
from importlib.util import find_spec

from django.conf import settings
from django.core.management import BaseCommand


class Command(BaseCommand):
    help = "Run the quick tests. --slow runs the rest, and --all runs both. Other arguments go to pytest."

    def run_from_argv(self, argv: list[str]) -> None:
        if not (settings.RESOURCES / "tests").is_dir():
            sys.exit("The tests come with a checkout of the source, not with an installed package.")
        if not find_spec("pytest"):
            sys.exit("The test tools are not installed. `python3 run.py test` installs them.")
        environment = os.environ | {"DJANGO_SETTINGS_MODULE": "tests.settings"}
        sys.exit(subprocess.call([sys.executable, "-m", "pytest", *argv[2:]], cwd=settings.RESOURCES, env=environment))
