import pytest

from tests.support import load


@pytest.fixture
def fleet(cast):
    """North has a unit that moved, failed and was switched off, and a spare. South has one of Bolt's."""
    moved = {"serial": "00417", "type": 2, "h_kv": 13.8, "mva": "30/40/50", "factory_tests": "1;3", "h_connection": "B"}
    load(
        "population",
        "North",
        [
            moved | {"station": "=Alder", "user_id": "T1", "in_service": "1984", "removed": "1990-03"},
            moved | {"station": "Birch", "user_id": "T2", "in_service": "1991-02-17"},
            {"serial": "12E3", "spare": "yes", "mva": 75},
        ],
    )
    failure = {"serial": "00417", "reason": 1, "causes": "18;24", "causes_other": "Kite", "details": "Loud"}
    load("failures", "North", [failure | {"failure_date": when} for when in ("1985-06", "1995")])
    load("outages", "North", [{"serial": "00417", "deenergized": "1986", "reenergized": "1987", "note": "Works"}])
    load("population", "South", [{"manufacturer": "Bolt", "serial": "S1", "in_service": "1980"}])
    return cast
