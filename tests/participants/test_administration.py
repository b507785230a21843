from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection

from participants.models import Change, Organisation, User
from tests.participants.support import history, sign_in, who
from tests.support import filled, submit, table_rows, words


def test_an_admin_adds_organisations(cast, signed_in):
    admin = signed_in("admin")
    admin.post("/organisations/new-utility/", {"name": "East", "records_from": "1995"})
    admin.post("/organisations/new-maker/", {"name": "Coil"})
    assert admin.post("/organisations/new-utility/", {"name": "east"}).status_code == 400
    assert signed_in("manager").post("/organisations/new-utility/", {"name": "West"}).status_code == 403
    assert signed_in("manager").get("/organisations/").status_code == 403
    assert ["East", "Since 1995-01", "No", "0"] in table_rows(admin.get("/organisations/"))
    assert history(Organisation.objects.makers().get(name="Coil")) == [("admin", {}, {"name": "Coil"})]


def test_a_stale_edit_keeps_what_was_typed_and_undoes_nothing(cast, signed_in):
    manager, url = signed_in("manager"), f"/organisations/{cast.north.uid}/"
    opened = filled(manager.get(url))
    assert submit(signed_in("admin"), url, shares_details="on").status_code == 302
    refused = manager.post(url, opened | {"records_from": "1998"})
    assert refused.status_code == 409 and "Changed by admin" in words(refused)
    assert manager.post(url, {"records_from": "1998"}).status_code == 400
    assert Organisation.objects.get(name="North").window == "since 1950-01"
    assert manager.post(url, filled(refused)).status_code == 302
    north = Organisation.objects.get(name="North")
    assert (north.window, north.shares_details) == ("since 1998-01", True)


def test_a_manager_leaves_the_name_and_two_step_requirement_alone(cast, signed_in):
    User.objects.filter(username="viewer").update(requires_totp=True)
    manager = signed_in("manager")
    assert submit(manager, f"/organisations/{cast.north.uid}/", name="South").status_code == 302
    manager.post(f"/members/{cast.viewer.uid}/", {"role": "engineer"})
    assert User.objects.filter(role="engineer", requires_totp=True, organisation__name="North").exists()


def test_a_new_role_holds_at_once(cast, signed_in, engineer):
    signed_in("manager").post(f"/members/{cast.engineer.uid}/", {"role": "manager"})
    assert engineer.get(f"/members/{cast.viewer.uid}/").status_code == 200
    assert history(cast.engineer) == [("manager", {"role": "engineer"}, {"role": "manager"})]


@pytest.mark.parametrize("role", ["admin", "analyst", "manufacturer", "", "king"])
def test_a_manager_grants_no_other_role(cast, signed_in, role):
    assert signed_in("manager").post(f"/members/{cast.engineer.uid}/", {"role": role}).status_code == 400
    assert User.objects.get(username="engineer").role == "engineer"


@pytest.mark.parametrize("action", ["", "deactivate/", "reactivate/", "password-link/", "reset-two-step/"])
def test_only_its_own_manager_reaches_an_account(cast, signed_in, action):
    def status(name, member):
        return signed_in(name).post(f"/members/{member.uid}/{action}", {"role": "manager"}).status_code

    assert [status(name, cast.viewer) for name in ("rival", "maker", "engineer", "analyst")] == [404, 404, 403, 403]
    assert [status("manager", member) for member in (cast.admin, cast.maker)] == [404, 404]
    assert not Change.objects.exists()


def test_deactivation_ends_sessions_for_good(cast, signed_in):
    manager, active, idle = signed_in("manager"), signed_in("engineer"), signed_in("engineer")
    manager.post(f"/members/{cast.engineer.uid}/deactivate/")
    assert (who(active), sign_in("engineer").status_code) == (None, 400)
    manager.post(f"/members/{cast.engineer.uid}/reactivate/")
    assert (who(idle), who(sign_in("engineer").client)) == (None, "engineer")
    assert [after for *_, after in history(cast.engineer)] == [{"is_active": "no"}, {"is_active": "yes"}]


@pytest.mark.parametrize(("name", "lesser", "heir"), [("admin", "analyst", "analyst"), ("manager", "viewer", "viewer")])
def test_the_last_one_in_charge_stays(cast, signed_in, name, lesser, heir):
    client, url = signed_in(name), f"/members/{getattr(cast, name).uid}/"
    for refused in (client.post(url, {"role": lesser}), client.post(f"{url}deactivate/")):
        assert refused.status_code == 403 and f"last {name}" in words(refused)
    assert not Change.objects.exists()
    client.post(f"/members/{getattr(cast, heir).uid}/", {"role": name})
    assert client.post(url, {"role": lesser}, follow=True).status_code == 200
    assert User.objects.get(username=name).role == lesser


def test_an_admin_removes_a_last_manager(cast, signed_in):
    signed_in("admin").post(f"/members/{cast.manager.uid}/deactivate/")
    assert not User.objects.get(username="manager").is_active


def test_two_admins_cannot_remove_each_other_at_once(transactional_db, cast, signed_in):
    User.objects.filter(username="analyst").update(role="admin")

    def remove(client, other):
        client.post(f"/members/{other.uid}/deactivate/")
        connection.close()

    with ThreadPoolExecutor() as pool:
        list(pool.map(remove, [signed_in("admin"), signed_in("analyst")], [cast.analyst, cast.admin]))
    assert User.objects.filter(role="admin", is_active=True).count() == 1
