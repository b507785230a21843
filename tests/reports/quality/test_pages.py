import json

import pytest
from django.core.management import CommandError
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from reports.quality.checks import CHECKS
from tests.reports.quality.entering import failures, many, units
from tests.support import command, load, submit, unit, words


def untidy(count, prefix):
    """Something for each kind of record and form."""
    units(*many(count, prefix, h_kv="", in_service="1985"), *many(count, f"{prefix}-bare", in_service=""))
    failures(*many(count, prefix, failure_date="1990-01", where_repaired="factory"))
    load("outages", "North", many(count, prefix, deenergized="1995"))


def test_an_empty_fleet_says_what_to_do(engineer):
    assert "no units to check yet. Add your transformers" in words(engineer.get("/quality/"))
    assert "no units to check" in command("quality")[0]


def test_a_finding_leads_to_its_form_and_goes_once_mended(engineer):
    units(*many(3), {"serial": "A", "h_kv": ""})
    page = words(engineer.get("/quality/"))
    assert "25.0 % at stake, measured No voltage rating" in page
    assert "1 check found something, and 21 passed" in page
    (line,) = engineer.get("/quality/no-kv/").context["lines"]
    assert line.form_url == reverse("unit_edit", args=[unit("A").uid]) + "#id_h_kv"
    submit(engineer, line.form_url, h_kv="115")
    assert "All 22 checks passed" in words(engineer.get("/quality/"))
    assert "finds nothing" in words(engineer.get("/quality/no-kv/"))


@pytest.mark.slow
@pytest.mark.parametrize(("person", "forms"), [("viewer", 0), ("analyst", 0), ("engineer", 5), ("manager", 6)])
def test_every_link_opens_for_whoever_is_given_it(cast, signed_in, person, forms):
    untidy(1, "U")
    cast.north.records_from = None
    cast.north.save()
    client = signed_in(person)
    lines = [line for name in CHECKS for line in client.get(f"/quality/{name}/").context["lines"]]
    assert all(client.get(line.url).status_code == 200 for line in lines)
    mendable = [line for line in lines if line.form_url]
    assert len(mendable) == forms
    for line in mendable:
        assert f'id="id_{line.suspect.item}"' in client.get(line.form_url).text


def test_a_long_list_is_paged_with_the_largest_first(engineer):
    units(*many(55, h_kv="", in_service="1990-01"), {"serial": "old", "h_kv": ""})
    assert engineer.get("/quality/no-kv/").context["lines"][0].name == "Acme old"
    assert "51 to 56 of 56" in words(engineer.get("/quality/no-kv/?page=2"))


def test_a_unit_is_named_by_its_station_first_and_json_keeps_the_serial(engineer):
    units({"serial": "A", "h_kv": "", "station": "Mill Road", "user_id": "T1"})
    assert "Mill Road T1 (Acme A) No kV for the H winding." in words(engineer.get("/quality/no-kv/"))
    assert "- Mill Road T1 (Acme A): No kV" in command("quality")[0]
    checks = {check["check"]: check for check in json.loads(command("quality", "--format", "json")[0])["checks"]}
    assert checks["no-kv"]["largest"][0]["name"] == "Acme A"


def test_who_sees_what(cast, signed_in):
    units({"serial": "ours", "h_kv": ""})
    units({"serial": "theirs", "h_kv": ""}, org="South")

    def listed(person, query=""):
        return {line.name for line in signed_in(person).get(f"/quality/no-kv/{query}").context["lines"]}

    south = f"?utility={cast.south.uid}"
    assert listed("viewer") == {"Acme ours"}
    assert listed("analyst") == {"Acme ours", "Acme theirs"}
    assert listed("analyst", south) == {"Acme theirs"}
    for address in (south, f"no-kv/{south}", "?utility=nonsense", "nonsense/"):
        assert signed_in("viewer").get(f"/quality/{address}").status_code == 404
    assert signed_in("maker").get("/quality/").status_code == 403
    assert "theirs" not in command("quality", "--as", "viewer")[0]
    for refused in (("--as", "maker"), ("--as", "viewer", "--org", "South")):
        with pytest.raises(CommandError):
            command("quality", *refused)


def test_the_number_of_queries_does_not_grow(engineer):
    def queries():
        with CaptureQueriesContext(connection) as made:
            engineer.get("/quality/")
            engineer.get("/quality/year-only/")
        return len(made)

    untidy(1, "A")
    few = queries()
    untidy(8, "B")
    assert queries() == few
