"""Finding, adding and changing records by an asset system's own keys."""

import pytest

from exchange.api.serializers.bulk import MAX_RECORDS
from participants.models import Change, Organisation
from population.models import Installation, Unit
from population.registry import record_types
from tests.support import command, unit

ACME = {"manufacturer": "Acme", "serial": "00417"}


def bulk(api, path, *records, **more):
    response = api.post(f"{path}/bulk", records=records, **more)
    body = response.json()
    return [each["outcome"] for each in body["results"]] if response.status_code == 200 else body["errors"]


def test_a_lookup_matches_whole_keys(api, stored):
    api.add("units", manufacturer="Acme", serial="417")
    api.add("units", manufacturer="Bolt", serial="00417")
    assert api.column("units", "id", manufacturer_name="ACME", serial="00417") == [stored["units"]]
    for path, uid in stored.items():
        assert (api.column(path, "id", user_id="SECRET-1"), api.column(path, "id", user_id="SECRET")) == ([uid], [])
    assert api.column("failures", "id", reference="secret-2") == [stored["failures"]]
    assert api.column("failures", "id", reference="SECRET") == api.column("units", "id", manufacturer_name="Ac") == []
    assert api.get("units", serial=" ").status_code == 400


def test_a_lookup_cannot_confirm_a_guess_at_private_text(api_as, stored):
    def found(name):
        api = api_as(name)
        by_id = [len(api.column(path, "id", user_id="SECRET-1")) for path in stored]
        return [*by_id, len(api.column("failures", "id", reference="SECRET-2"))]

    assert found("maker") == [0] * 5
    command("org", "set", "North", "--shares-details", "yes")
    assert (found("maker"), found("rival"), found("other_maker")) == ([1] * 5, [0] * 5, [0] * 5)


def test_units_are_added_changed_or_left_alone(api, stored):
    new = {"manufacturer": "Bolt", "serial": "1", "installation": {"in_service": "1999"}}
    moved = ACME | {"installation": {"in_service": "1984", "station": "Mill"}}
    assert bulk(api, "units", moved, new) == ["changed", "created"]
    entries = Change.objects.count()
    assert bulk(api, "units", moved, new) == ["unchanged", "unchanged"] and Change.objects.count() == entries
    assert bulk(api, "units", {"installation": {"user_id": "SECRET-1"}, "plant": "Graz"}) == ["changed"]
    place = Installation.objects.get(uid=stored["installations"])
    assert (place.station, str(place.in_service), place.unit.h_kv, place.unit.plant) == ("Mill", "1984-03", 230, "Graz")


def test_records_are_found_by_any_key(api, stored):
    for keys in (ACME | {"failure_date": "1990-06", "reason": 1}, {"reference": "secret-2"}):
        assert bulk(api, "failures", keys | {"details": str(keys)}) == ["changed"]
    new = [{"user_id": "SECRET-1", "failure_date": "2001"}, {"unit": stored["units"], "failure_date": "2002"}]
    assert bulk(api, "failures", *(each | {"reason": 3} for each in new)) == ["created", "created"]
    move = [{"in_service": "1984-03", "removed": "2005"}, {"in_service": "2006"}]
    assert bulk(api, "installations", *(each | {"user_id": "SECRET-1"} for each in move)) == ["changed", "created"]


def test_a_reference_is_found_in_any_case_of_any_script(api, stored):
    assert bulk(api, "failures", ACME | {"failure_date": "2001", "reason": 3, "reference": "Évry-1"}) == ["created"]
    assert bulk(api, "failures", {"reference": "éVRY-1", "details": "Found"}) == ["changed"]


@pytest.mark.parametrize("kind", [each for each in record_types() if each.api_examples[0]], ids=lambda each: each.path)
def test_every_kind_takes_its_own_example_twice_and_is_in_the_changes(api, kind):
    api.add("units", **ACME)
    row = ACME | dict(kind.api_examples[0])
    assert bulk(api, kind.path, row) + bulk(api, kind.path, row) == ["created", "unchanged"]
    assert [each["kind"] for each in api.get("changes").json()["results"]] == ["units", kind.path]


@pytest.mark.parametrize(
    ("path", "bad", "key"),
    [
        ("units", ACME | {"h_kv": "high"}, "h_kv"),
        ("units", ACME | {"x_kv": 500}, "h_kv"),
        ("units", ACME | {"colour": "grey"}, "colour"),
        ("units", ACME | {"installation": {"removed": "1970"}}, "installation.removed"),
        ("units", {"manufacturer": "Newco", "serial": "1"}, "record"),
        ("units", {"manufacturer": "Acme"}, "serial"),
        ("failures", ACME | {"failure_date": "2002"}, "reason"),
        ("failures", ACME | {"failure_date": "2001", "reason": 1}, "failure_date"),
        ("failures", {"reference": "WO-9"}, "reference"),
        ("failures", ACME | {"serial": "9"}, "serial"),
    ],
)
def test_one_bad_record_is_named_and_nothing_is_saved(api, stored, path, bad, key):
    good = {"manufacturer": "Newco", "serial": "1"} if path == "units" else ACME | {"failure_date": "2001", "reason": 1}
    before = (Change.objects.count(), Organisation.objects.count())
    assert list(bulk(api, path, good, bad)) == [f"records.1.{key}"]
    assert (Change.objects.count(), Organisation.objects.count()) == before


def test_the_size_is_limited(api):
    too_many = api.post("units/bulk", records=[ACME] * (MAX_RECORDS + 1))
    assert too_many.status_code == 413 and "at most 1,000" in too_many.json()["detail"]
    assert api.post("units/bulk", records=[{"plant": "x" * 5_000_000}]).status_code == 413
    assert [api.post("units/bulk", records=each).status_code for each in ([], [None], [1], {}, None)] == [
        200,
        *[400] * 4,
    ]


def test_a_withdrawn_record_is_skipped(api, stored):
    api.post(f"failures/{stored['failures']}/withdraw", version=1)
    assert bulk(api, "failures", ACME | {"reference": "SECRET-2", "details": "New"}) == ["skipped"]
    api.post(f"units/{stored['units']}/withdraw", version=1)
    assert bulk(api, "units", ACME | {"plant": "Graz"}) == ["skipped"] and not unit("00417").plant


def test_keys_reach_only_the_utilitys_own_records(api_as, stored):
    rival, report = api_as("rival"), {"failure_date": "2001", "reason": 1}
    for keys in (ACME, {"unit": stored["units"]}, {"user_id": "SECRET-1"}, {"reference": "SECRET-2"}):
        assert isinstance(bulk(rival, "failures", keys | report), dict)
    assert rival.post("units/bulk", records=[ACME], utility="North").status_code == 404
    assert bulk(rival, "units", ACME | {"h_kv": 69}) == ["created"]
    assert Unit.objects.get(uid=stored["units"]).h_kv == 230
    assert api_as("engineer", read_only=True).post("units/bulk", records=[ACME]).status_code == 403


def test_a_provisional_unit_is_added_read_changed_and_completed(api):
    place = {"user_id": "T1", "station": "Mill", "in_service": "1990"}
    added = api.add("units", h_kv=138, installation=place)
    assert (added["provisional"], added["manufacturer"], added["serial"]) == (True, None, None) and added["warnings"]
    assert api.patch(f"units/{added['id']}", **added | {"h_kv": 230}).status_code == 200
    assert bulk(api, "failures", {"user_id": "T1", "failure_date": "1995", "reason": 1}) == ["created"]
    assert api.column("failures", "counts", user_id="T1") == [True]
    assert list(bulk(api, "units", {"installation": {"user_id": "T1", "station": "Quay"}})) == [
        "records.0.installation.user_id"
    ]
    assert bulk(api, "units", ACME | {"installation": place}, {"installation": {"user_id": "T2"}}) == [
        "changed",
        "created",
    ]
    assert api.column("units", "provisional", serial="00417") == [False] and unit("00417").h_kv == 230
    assert list(api.patch(f"units/{added['id']}", version=3, serial=None).json()["errors"]) == ["serial"]
