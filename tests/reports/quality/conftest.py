import json

import pytest

from tabular.partial_date import PartialDate
from tests.support import command


@pytest.fixture(autouse=True)
def closed_window(request):
    """North's records cover 1980 to 1999, so a unit in service throughout gives 20 years."""
    if "cast" in request.fixturenames:
        north = request.getfixturevalue("cast").north
        north.records_from, north.records_to = PartialDate(1980, 1), PartialDate(1999, 12)
        north.save()


@pytest.fixture
def found(cast):
    """found() is each check that fires, in order, as the command gives it."""

    def run(*args):
        checks = json.loads(command("quality", "--format", "json", *args)[0])["checks"]
        return {each["check"]: each for each in checks if each["records"]}

    return run
