import pytest

from participants.models import Change, Organisation
from population.identity import PENDING_NOTICE
from population.layouts import SECTION_I
from population.models import Unit
from tests.support import report, unit

KINDS = ["units", "installations", "failures", "deenergizations"]
CHANGES = {
    "units": {"plant": "Leeds"},
    "installations": {"removed": "2001"},
    "failures": {"locations": [5, 19]},
    "deenergizations": {"reenergized": None},
}


def test_values_are_typed_and_wording_is_read(api):
    given = {"type": "autotransformer", "h_connection": "C", "phases": 3, "factory_tests": ["Impulse", 1]}
    made = api.add("units", manufacturer="acme", serial="00417", h_kv=230, mva=[30, 40.5], manufactured="1984", **given)
    assert made.pop("warnings") == []
    assert made == api.get(f"units/{made['id']}").json()
    expected = {"manufacturer": "Acme", "serial": "00417", "utility": "North", "version": 1, "manufactured": "1984"}
    expected |= {"type": 2, "h_connection": 3, "phases": 3, "factory_tests": [1, 3], "h_kv": 230, "mva": [30, 40.5]}
    expected |= {"plant": None, "ltc_equipment": None, "x_kv": None, "spare": False, "installation": None}
    assert {key: made[key] for key in expected} == expected
    assert made.keys() >= SECTION_I.items.keys()
    assert made["id"] == str(unit("00417").uid)


def test_writes_reach_the_ledger_and_the_history(cast, stored):
    total = report("example1", "--from", "1985", "--to", "1994")["total"]
    assert (total["units"], total["service_years"], total["failures"]) == (1, 10, 1)
    changes = Change.objects.filter(subject=stored["units"])
    assert [(each.user, each.source, each.action) for each in changes] == [(cast.engineer, "the API", "created")] * 4


def test_a_failure_gives_items_1_to_5_and_its_standing(api, stored):
    failure = api.get(f"failures/{stored['failures']}").json()
    items = [failure[key] for key in ("manufacturer", "serial", "utility", "station", "user_id", "counts", "why_not")]
    assert items == ["Acme", "00417", "North", "SECRET Road", "SECRET-1", True, None]
    early = api.add("failures", unit=stored["units"], failure_date="1980", reason=1)
    assert (early["counts"], early["why_not"], early["station"]) == (False, "not_installed", None)
    assert early["why_not_description"] == "No service on record at the time"
    assert "no installation that covers 1980" in early["warnings"][0]


@pytest.mark.parametrize("kind", KINDS)
def test_what_was_read_can_be_edited_and_sent_back(api, stored, kind):
    path = f"{kind}/{stored[kind]}"
    before = api.get(path).json()
    unchanged = api.patch(path, **before).json()
    assert unchanged == before | {"warnings": []}
    assert api.patch(path, **unchanged | CHANGES[kind]).status_code == 200
    assert api.get(path).json() == before | CHANGES[kind] | {"version": 2}


@pytest.mark.parametrize("kind", KINDS)
def test_a_change_names_its_version(api, stored, kind):
    path = f"{kind}/{stored[kind]}"
    old = api.get(path).json()
    assert list(api.patch(path, **CHANGES[kind]).json()["errors"]) == ["version"]
    assert api.post(f"{path}/withdraw").status_code == 400
    assert api.patch(path, version=1, **CHANGES[kind]).status_code == 200
    assert api.patch(path, **old).status_code == 409
    assert api.post(f"{path}/withdraw", version=1).status_code == 409
    assert api.get(path).json() == old | CHANGES[kind] | {"version": 2}


@pytest.mark.parametrize("kind", KINDS)
def test_withdraw_and_restore(api, stored, kind):
    path = f"{kind}/{stored[kind]}"
    assert api.post(f"{path}/withdraw", version=1).json()["withdrawn"] is True
    assert (api.column(kind, "id"), api.column(kind, "id", withdrawn="yes")) == ([], [stored[kind]])
    assert "Restore it first" in api.patch(path, version=2, **CHANGES[kind]).json()["errors"]["record"][0]
    assert api.post(f"{path}/restore", version=2).json()["withdrawn"] is False
    assert api.column(kind, "id") == [stored[kind]]
    assert report("example1")["total"]["failures"] == 1


def test_unknown_and_read_only_keys_are_refused(api, stored):
    path = f"units/{stored['units']}"
    errors = api.patch(path, version=1, plant="Leeds", h_kw=1, utility="South", withdrawn=True).json()["errors"]
    assert errors.keys() == {"h_kw", "utility", "withdrawn"}
    assert "Did you mean h_kv?" in errors["h_kw"][0]
    assert unit("00417").plant == ""
    made = api.post("units", manufacturer="Acme", serial="2", id=stored["units"], installation={"place": "x"})
    assert made.json()["errors"].keys() == {"id", "installation.place"}


def test_problems_are_keyed_by_item_and_nothing_is_kept(api):
    place = {"in_service": "1990", "removed": "1985"}
    response = api.post("units", manufacturer="Newco", serial="1", h_kv=69, x_kv=230, installation=place)
    assert (response.status_code, response.json()["errors"].keys()) == (400, {"h_kv", "installation.removed"})
    assert not Unit.objects.exists()
    assert not Organisation.objects.named("Newco").exists()
    assert api.post("units", serial=None).json()["errors"] == {
        "manufacturer": ["This is needed."],
        "serial": ["This is needed."],
    }


def test_a_repeated_post_makes_no_second_record(api, stored):
    assert "already on record" in api.post("units", manufacturer="Acme", serial="00417").json()["errors"]["serial"][0]


def test_a_unit_that_another_holds_is_pending_and_names_nobody(api_as, stored):
    made = api_as("rival").add("units", manufacturer="Acme", serial="00417")
    assert (made["pending_transfer"], made["warnings"]) == (True, [PENDING_NOTICE])
    assert "North" not in str(made)


def test_an_admin_names_the_utility(cast, api_as):
    admin = api_as("admin")
    assert list(admin.post("units", manufacturer="Acme", serial="1").json()["errors"]) == ["utility"]
    assert admin.add("units", manufacturer="Acme", serial="1", utility="south")["utility"] == "South"
    assert admin.add("units", manufacturer="Acme", serial="2", utility=str(cast.north.uid))["utility"] == "North"
    assert admin.post("units", manufacturer="Acme", serial="3", utility="Bolt").status_code == 404


def test_a_ratio_gives_both_windings_and_overwrites_neither(api):
    made = api.add("units", manufacturer="Acme", serial="1", h_kv="138/13.8")
    assert (made["h_kv"], made["x_kv"]) == (138, 13.8)
    assert list(api.patch(f"units/{made['id']}", version=1, h_kv="138/69").json()["errors"]) == ["h_kv"]
    assert api.patch(f"units/{made['id']}", version=1, h_kv="138/69", x_kv=69).json()["x_kv"] == 69
