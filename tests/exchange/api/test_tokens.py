from datetime import timedelta

from django.contrib.sessions.models import Session
from django.urls import reverse
from django.utils import timezone

from exchange.models import Token
from participants.history import history_entries
from participants.models import Change, Role
from tests.support import words

PAGE = "/tokens/"


def status(client, secret, method="GET"):
    return client.generic(method, reverse("api_units"), headers={"Authorization": f"Bearer {secret}"}).status_code


def test_a_token_is_shown_once_and_stored_nowhere(engineer, client):
    made = engineer.post(PAGE, {"name": "Register", "read_only": "on"})
    secret = made.context["secret"]
    assert secret in words(made)
    assert "no-store" in made["Cache-Control"]
    assert "Never" in words(engineer.get(PAGE))
    assert (status(client, secret), status(client, secret, "POST")) == (200, 403)
    page = words(engineer.get(PAGE))
    assert "Register" in page
    assert "Never" not in page
    kept = [page, *Token.objects.values(), *Change.objects.values(), *(s.get_decoded() for s in Session.objects.all())]
    assert secret[-20:] not in str(kept)


def test_a_reload_or_a_bad_name_makes_no_token(engineer):
    engineer.post(PAGE, {"name": "Register"})
    for name in ("Register", " ", "x" * 61, "a\0"):
        assert engineer.post(PAGE, {"name": name}).status_code == 400
    assert Token.objects.count() == 1


def test_only_its_owner_sees_and_revokes_it(cast, engineer, signed_in, client):
    secret = Token.issue(cast.engineer, "Register")
    url = reverse("token_revoke", args=[Token.objects.get().uid])
    assert "Register" not in words(signed_in("manager").get(PAGE))
    assert signed_in("manager").post(url).status_code == 404
    assert status(client, secret) == 200
    engineer.post(url)
    engineer.post(url)
    assert status(client, secret) == 401
    entries = history_entries(Change.objects.filter(subject=cast.engineer.uid, record_type="exchange.token"))
    assert [(each.what, each.change.action) for each in entries] == [
        ("API token", "withdrawn"),
        ("API token", "created"),
    ]
    assert ("Name", "", "Register") in entries[1].differences


def test_a_token_follows_its_account(cast, client):
    secret = Token.issue(cast.engineer, "Register")
    assert status(client, secret, "POST") == 400
    cast.engineer.role = Role.VIEWER
    cast.engineer.save()
    assert status(client, secret, "POST") == 403
    cast.engineer.is_active = False
    cast.engineer.save()
    assert status(client, secret) == 401


def test_nothing_but_a_token_will_do(cast, engineer, client):
    Token.issue(cast.engineer, "Register")
    response = engineer.get(reverse("api_units"))
    assert (response.status_code, response["WWW-Authenticate"]) == (401, "Bearer")
    assert "Authorization: Bearer" in response.json()["detail"]
    assert {status(client, secret) for secret in ("", "é", "a b", Token.objects.get().digest)} == {401}


def test_a_token_expires(engineer, client):
    secret = engineer.post(PAGE, {"name": "Register", "days": "30"}).context["secret"]
    expires = Token.objects.get().expires
    assert abs(expires - timezone.now() - timedelta(30)) < timedelta(minutes=5)
    assert status(client, secret) == 200 and timezone.localdate(expires).isoformat() in words(engineer.get(PAGE))
    Token.objects.update(expires=timezone.now())
    assert status(client, secret) == 401 and "Expired" in words(engineer.get(PAGE))
    assert status(client, engineer.post(PAGE, {"name": "Register"}).context["secret"]) == 200
