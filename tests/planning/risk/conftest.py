import pytest
from django.utils import timezone

from tests.support import load


@pytest.fixture
def ago():
    """ago(40) is today's date 40 years back, give or take a day at the end of February."""
    today = timezone.localdate()
    return lambda years: (
        f"{today.year - years}-{today.month:02}-{min(today.day, 28) if today.month == 2 else today.day:02}"
    )


@pytest.fixture
def fleet(cast, ago):
    """Three units of forty, of which C has no test."""
    load("population", "North", [{"serial": each, "station": f"Site {each}", "in_service": ago(40)} for each in "ABC"])
    tests = {"A": "yellow", "B": "green"}
    load("assessments", "North", [{"serial": each, "assessed": ago(1), "condition": tests[each]} for each in tests])


@pytest.fixture
def listed(engineer):
    """The rows by EPRI's published model."""

    def rows(query="", name="risk"):
        return {
            row["unit"].split()[-1]: row
            for row in engineer.get(f"/risk/{name}.json?model=published&{query}").json()["rows"]
        }

    return rows
