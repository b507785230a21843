from datetime import datetime, time

import pytest
from django.utils import timezone

from tests.population.counting.lives import TODAY


@pytest.fixture(autouse=True)
def fixed_today(monkeypatch):
    """Service runs to today, so the same seed gives the same numbers only on the same date."""
    noon = timezone.make_aware(datetime.combine(TODAY, time(12)))
    monkeypatch.setattr(timezone, "now", lambda: noon)
