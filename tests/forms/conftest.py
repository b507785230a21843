import pytest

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
