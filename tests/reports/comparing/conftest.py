import pytest

from tests.support import load


@pytest.fixture
def fleet(cast):
    """From 2000 to 2009: Acme's ten units are over 30 and fail 12 times. Bolt has two like them, which fail twice, and
    twenty new ones, which fail once."""
    units = [
        *({"serial": f"A{n}", "in_service": "1970", "h_kv": 230} for n in range(10)),
        *({"serial": f"B{n}", "in_service": "1970", "h_kv": 115, "manufacturer": "Bolt"} for n in range(2)),
        *({"serial": f"N{n}", "in_service": "2000", "manufacturer": "Bolt"} for n in range(20)),
    ]
    load("population", "North", units)
    failures = [
        *({"serial": f"A{n % 10}", "failure_date": f"{2004 + n // 2}-06", "total_outage_days": n} for n in range(12)),
        {"serial": "B0", "failure_date": "2001-06", "manufacturer": "Bolt", "waiting_days": 4, "repair_days": 8},
        {"serial": "B1", "failure_date": "2008-06", "manufacturer": "Bolt"},
        {"serial": "N0", "failure_date": "2009-06", "manufacturer": "Bolt"},
    ]
    load("failures", "North", [{**each, "reason": 1} for each in failures])
