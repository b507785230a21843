"""Fixtures of one unit and one failure, which the tests of Forms 1 and 2 share."""

import pytest

from failures.models import Failure
from tests.support import load, unit


@pytest.fixture
def transformer(cast):
    """Acme 7, in service at North's Mill since January 1990."""
    load(
        "population",
        "North",
        [{"serial": "7", "h_kv": 230, "station": "Mill", "user_id": "T1", "in_service": "1990-01"}],
    )
    return unit("7")


@pytest.fixture
def failure(cast):
    """North's Acme 7 failed in 1995; North blames the material."""
    load("population", "North", [{"serial": "7", "h_kv": 230, "station": "Mill", "in_service": "1990-01"}])
    load("failures", "North", [{"serial": "7", "failure_date": "1995-01", "reason": 1, "causes": 4, "agreed": 3}])
    return Failure.objects.get()
