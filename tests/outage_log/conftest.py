import pytest

from tests.outage_log.support import CASE, load_case
from tests.support import command


@pytest.fixture
def register(cast):
    """The six units of the case, in a utility whose records begin in 2015."""
    type(cast.north).objects.filter(pk=cast.north.pk).update(records_from="2015-01")
    command("load", "population", CASE / "register.csv", "--org", "North")
    return cast


@pytest.fixture
def case(register):
    load_case()
    return register
