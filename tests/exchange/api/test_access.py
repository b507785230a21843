import uuid

import pytest

from participants.models import Change


def requests_for(api, kind, uid):
    path = f"{kind}/{uid}"
    return [
        api.get(path),
        api.patch(path, version=1),
        api.post(f"{path}/withdraw", version=1),
        api.post(f"{path}/restore", version=7),
    ]


def answers(responses):
    return [(response.status_code, response.content) for response in responses]


@pytest.mark.parametrize("name", ["rival", "other_maker"])
def test_anothers_record_is_like_one_that_does_not_exist(api_as, stored, name):
    outsider = api_as(name)
    for kind, uid in stored.items():
        found = answers(requests_for(outsider, kind, uid))
        assert found == answers(requests_for(outsider, kind, uuid.uuid4()))
        assert {status for status, _ in found} == {404}
        assert outsider.get(kind).json()["count"] == 0
    assert outsider.column("failures", "id", unit=stored["units"]) == []


def test_so_is_one_named_in_a_body_or_a_filter(cast, api_as, stored):
    rival = api_as("rival")

    def naming(unit, utility_id, utility):
        return answers(
            [
                rival.post("failures", unit=unit, failure_date="1999", reason=1),
                rival.post("installations", unit=unit),
                rival.post("deenergizations", unit=unit, deenergized="1999"),
                rival.post("units", manufacturer="Acme", serial="9", utility=utility_id),
                rival.post("units", manufacturer="Acme", serial="9", utility=utility),
                rival.get("reports/example1", utility=utility_id),
            ]
        )

    found = naming(stored["units"], str(cast.north.uid), "North")
    assert found == naming(str(uuid.uuid4()), str(uuid.uuid4()), "Nowhere")
    assert [status for status, _ in found] == [404] * 5 + [400]


@pytest.mark.parametrize(
    ("name", "read_only"), [("viewer", False), ("analyst", False), ("maker", False), ("admin", True)]
)
def test_readers_cannot_write(api_as, stored, name, read_only):
    reader = api_as(name, read_only=read_only)
    changes = Change.objects.count()
    for kind, uid in stored.items():
        assert [each.status_code for each in requests_for(reader, kind, uid)] == [200, 403, 403, 403]
        assert reader.post(kind).status_code == 403
    assert Change.objects.count() == changes


def test_a_maker_sees_details_only_where_they_are_shared(cast, api, api_as, stored):
    maker = api_as("maker")
    for kind, uid in stored.items():
        assert maker.column(kind, "id") == [uid]
        assert b"SECRET" not in maker.get(kind).content + maker.get(f"{kind}/{uid}").content
        assert maker.column(kind, "id", q="secret") == []
    failure = maker.get(f"failures/{stored['failures']}").json()
    assert (failure["utility"], failure["causes"], failure["station"]) == ("North", [18, 24], None)
    cast.north.shares_details = True
    cast.north.save()
    for kind in stored:
        assert maker.get(kind, q="secret").json() == api.get(kind).json()


def test_sorting_by_a_hidden_item_tells_a_maker_nothing(api, api_as):
    for serial, text in enumerate("BCA"):
        place = {"station": text, "user_id": text, "in_service": "1984"}
        unit = api.add("units", manufacturer="Acme", serial=str(serial), installation=place)["id"]
        api.add("failures", unit=unit, failure_date="1990", reason=1)
        api.add("deenergizations", unit=unit, deenergized="1995", note=text)
    maker = api_as("maker")
    for kind, key in [
        *((kind, key) for kind in ("units", "installations") for key in ("station", "user_id")),
        ("failures", "station"),
        ("deenergizations", "note"),
    ]:
        assert api.column(kind, "serial", sort=key) == ["2", "0", "1"]
        assert maker.column(kind, "serial", sort=key) == maker.column(kind, "serial", sort=f"-{key}") == ["0", "1", "2"]


def test_a_maker_does_not_see_what_is_withdrawn(api, api_as, stored):
    api.post(f"units/{stored['units']}/withdraw", version=1)
    maker = api_as("maker")
    assert {maker.get(f"{kind}/{uid}").status_code for kind, uid in stored.items()} == {404}
