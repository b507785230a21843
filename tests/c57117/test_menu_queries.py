"""A utility's pages must not slow down as other utilities add records.

We keep no statistics in SQLite, so it plans a query for a few rows as it does for a million.
"""

import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from c57117.navigation import menu
from participants.models import Kind, Organisation
from tests.support import load

pytestmark = [pytest.mark.slow, pytest.mark.skipif(connection.vendor != "sqlite", reason="It reads SQLite's plans.")]

# Tables that do not grow with the number of units.
SMALL = {
    "participants_organisation",
    "population_owncolumn",
    "reports_edition",
    "reports_pool",
    "reports_savedreport",
    "sqlite_master",
}


def routes(entries):
    return [route for entry in entries for route in routes(entry.entries) or [entry.route]]


def plan_of(client, url):
    """The steps of each query of a page, with the query."""
    with CaptureQueriesContext(connection) as queries:
        assert client.get(url, follow=True).status_code == 200
    selects = [query["sql"] for query in queries if query["sql"].startswith("SELECT")]
    return [(row[-1], sql) for sql in selects for row in connection.connection.execute(f"EXPLAIN QUERY PLAN {sql}")]


def reads_a_whole_table(step, sql):
    if not (scan := re.fullmatch(r"SCAN (\w+)(?: USING (?:COVERING )?INDEX (\w+))?", step)):
        return False
    # Such an index holds only the rare rows, such as withdrawn units.
    partial = connection.connection.execute("SELECT name FROM sqlite_master WHERE sql LIKE 'CREATE INDEX%WHERE%'")
    tables = set(re.findall(rf'"(\w+)" {scan[1]}\b', sql)) or {scan[1]}
    return not tables <= SMALL and (scan[2],) not in list(partial)


@pytest.fixture
def records(cast):
    # Three utilities make a pool.
    Organisation.objects.create(kind=Kind.UTILITY, name="East")
    load("population", "North", [{"serial": "A-01", "in_service": "1990", "h_kv": 138}])
    load("failures", "North", [{"serial": "A-01", "failure_date": "1995", "reason": 1}])


def test_no_page_of_the_menu_reads_a_whole_table(cast, records, engineer):
    urls = ["/", "/home/forecast/", "/home/spares/", "/reports/example1/", "/mend/", "/edits/", "/search/?q=a-01"]
    urls += map(reverse, routes(menu(cast.engineer, "", pool=True).entries))
    assert {(url, each[0]) for url in urls for each in plan_of(engineer, url) if reads_a_whole_table(*each)} == set()


def test_data_quality_reads_one_unit_s_service_for_each_failure(records, engineer):
    steps = [step for step, _ in plan_of(engineer, "/quality/")]
    inner = [steps[place + 1] for place, step in enumerate(steps) if step.startswith("CORRELATED")]
    of_stretches = [step for step in inner if "stretch" in step]
    assert of_stretches and all("unit_id=?" in step for step in of_stretches)


@pytest.mark.parametrize("path", ["units", "failures"])
def test_a_search_of_the_pool_reads_no_whole_table(records, signed_in, path):
    assert [each for each in plan_of(signed_in("admin"), f"/{path}/?q=a-01") if reads_a_whole_table(*each)] == []
