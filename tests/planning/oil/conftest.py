import pytest

from tests.support import load


@pytest.fixture
def fleet(cast):
    """North's three units, over 30 years old at every sample from 2012."""
    units = [{"serial": f"S{n}", "station": "Mill Road", "user_id": f"T{n}", "in_service": "1980"} for n in (1, 2, 3)]
    load("population", "North", units)
