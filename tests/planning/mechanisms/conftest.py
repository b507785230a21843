import csv
import io

import pytest

from planning.mechanisms.models import Worksheet
from tests.support import load, submit


def add_fleet(org="North"):
    """100 units, which serve 1,000 years from 2000 to 2009."""
    load("population", org, [{"serial": f"{org}{n}", "h_kv": 230, "in_service": "2000"} for n in range(100)])
    reports = [
        *({"locations": "LTC"} for _ in range(5)),
        {"locations": "H bushing; X bushing"},
        {"locations": "X bushing"},
        {"locations": "CTs"},
        {"locations": ""},
        {"locations": "LTC", "reason": 2},
        {"locations": "LTC", "reason": 3},
        {"locations": "LTC", "failure_date": "2012"},
    ]
    rows = [{"serial": f"{org}{n}", "failure_date": "2005", "reason": 1, **each} for n, each in enumerate(reports)]
    load("failures", org, rows)


def add_worksheet(client, **values):
    response = submit(client, "/fmea/new/", **{"name": "Fleet", "first": "2000", "last": "2009", **values})
    assert response.status_code == 302, response.context["form"].errors
    return Worksheet.objects.latest("pk")


def exported(client, sheet):
    """The CSV's rows, in order, by their numbers."""
    text = client.get(f"{sheet.get_absolute_url()}worksheet.csv").content.decode("utf-8-sig")
    return {int(row["row"]): row for row in csv.DictReader(io.StringIO(text.partition("\r\n\r\n")[0]))}


def row_of(sheet, cause):
    return sheet.rows.get(cause__startswith=cause)


@pytest.fixture
def sheet(engineer):
    add_fleet()
    return add_worksheet(engineer)
