import pytest

from tests.support import load_ledger_cases


@pytest.fixture
def cases(cast):
    """The 22 units of tests/cases/ledger, owned by North."""
    load_ledger_cases("North")
