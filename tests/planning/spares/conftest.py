from datetime import date

import pytest

from planning.spares.models import Basis, Group
from tests.support import load, submit

TODAY = date(2020, 7, 1)
DESIGN = {"h_kv": 69, "x_kv": 12, "phases": 3, "mva": 10, "ltc_type": 2, "in_service": "2010"}


@pytest.fixture
def today(monkeypatch):
    from django.utils import timezone

    now = timezone.now().replace(year=TODAY.year, month=TODAY.month, day=TODAY.day, hour=12)
    monkeypatch.setattr(timezone, "now", lambda: now)


def add_fleet(prefix="s", units=40, failed=range(2011, 2017), org="North", **design):
    """Units in service since 2010, of which one is scrapped at the start of each year in `failed`."""
    load("population", org, [{"serial": f"{prefix}{number}", **DESIGN, **design} for number in range(units)])
    scrapped = {"reason": 1, "disposition": "scrapped"}
    if failed:
        rows = [{"serial": f"{prefix}{n}", "failure_date": f"{year}-01", **scrapped} for n, year in enumerate(failed)]
        load("failures", org, rows)


def add_group(client, name="Small", **values):
    """A group whose stock is Kogan's, unless `basis` says otherwise."""
    values = {"name": name, "h_kv": "69", "x_kv": "12", "basis": Basis.HISTORY.value, **values}
    response = submit(client, "/spares/new/", **values)
    assert response.status_code == 302, response.context["form"].errors
    return Group.objects.latest("pk")


def plan_of(client, group, query=""):
    return client.get(f"{group.get_absolute_url()}plan.json?{query}").json()


def add_spares(*serials, org="North", **design):
    spare = {**DESIGN, "in_service": "", "spare": "yes", **design}
    load("population", org, [{"serial": serial, **spare} for serial in serials])
