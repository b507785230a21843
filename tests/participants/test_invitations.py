import re
from unittest.mock import patch

import pytest
from django.core import serializers
from django.test import Client
from django.utils import timezone

from participants.models import Change, Invitation, User
from tests.participants.support import NEWCOMER, history, invite, link_in, who
from tests.support import words


def test_a_link_makes_one_account_in_the_invited_role(cast, signed_in, client):
    link = link_in(invite(signed_in("manager"), cast.north))
    assert link.partition("=")[2] not in serializers.serialize(
        "json", [*Invitation.objects.all(), *Change.objects.all()]
    )
    for wrong in ({"username": "RIVAL"}, {"password_again": "differs"}, {"password": ""}, {"password": "", "sso": ""}):
        assert client.post(link, NEWCOMER | wrong).status_code == 400
    client.post(link, NEWCOMER | {"role": "admin", "organisation": cast.south.pk, "email": "other@example.org"})
    user = User.objects.get(username=who(client))
    assert (user.role, user.organisation, user.email) == ("engineer", cast.north, "newcomer@example.org")
    assert history(user)[0][2]["invited_by"] == "manager"
    assert Client().post(link, NEWCOMER | {"username": "second"}).status_code == 404


@pytest.mark.parametrize("end", ["expired", "revoked", "replaced", "inviter deactivated", "inviter demoted"])
def test_a_dead_link_makes_nothing(cast, signed_in, client, end):
    manager, admin = signed_in("manager"), signed_in("admin")
    link = link_in(invite(manager, cast.north))
    {
        "expired": lambda: Invitation.objects.update(expires=timezone.now()),
        "revoked": lambda: manager.post(f"/invitations/{Invitation.objects.get().uid}/revoke/"),
        "replaced": lambda: invite(manager, cast.north, "viewer"),
        "inviter deactivated": lambda: admin.post(f"/members/{cast.manager.uid}/deactivate/"),
        "inviter demoted": lambda: admin.post(f"/members/{cast.manager.uid}/", {"role": "viewer"}),
    }[end]()
    assert (client.post(link, NEWCOMER).status_code, User.objects.count()) == (404, 8)
    assert end == "expired" or "Invitation withdrawn by" in words(admin.get(f"/organisations/{cast.north.uid}/"))


@pytest.mark.parametrize(
    ("by", "to", "role", "status"),
    [
        ("manager", "north", "admin", 400),
        ("manager", "north", "manufacturer", 400),
        ("manager", "south", "viewer", 404),
        ("manager", "acme", "manufacturer", 404),
        ("manager", "staff", "analyst", 403),
        ("engineer", "north", "viewer", 403),
        ("maker", "acme", "manufacturer", 403),
        ("analyst", "north", "viewer", 403),
        ("admin", "acme", "manager", 400),
        ("admin", "acme", "manufacturer", 200),
        ("admin", "staff", "admin", 200),
    ],
)
def test_who_may_invite_whom(cast, signed_in, by, to, role, status):
    assert invite(signed_in(by), getattr(cast, to, None), role).status_code == status
    assert Invitation.objects.count() == Change.objects.count() == (status == 200)


def test_others_neither_see_nor_revoke_it(cast, signed_in):
    invite(signed_in("manager"), cast.north)
    invite(signed_in("rival"), cast.south)
    url = f"/invitations/{Invitation.objects.get(organisation=cast.north).uid}/revoke/"
    for name in ("rival", "engineer", "maker", "analyst"):
        assert signed_in(name).post(url).status_code == 404
        assert "newcomer@" not in words(signed_in(name).get(f"/organisations/{cast.north.uid}/"))
    assert Invitation.objects.count() == 2


def test_with_mail_the_link_goes_to_the_invitee_alone(cast, signed_in, smtp, client):
    assert invite(signed_in("manager"), cast.north).status_code == 302
    assert smtp[0].to == ["newcomer@example.org"]
    client.post(re.search(r"https://pool\.example\.org(/\S+)", smtp[0].body)[1], NEWCOMER)
    assert who(client) == "newcomer"


def test_when_mail_fails_the_link_is_shown(cast, signed_in, smtp):
    with patch("participants.links.send_mail", side_effect=TimeoutError):
        response = invite(signed_in("manager"), cast.north)
    assert "could not be sent" in words(response) and link_in(response).startswith("https://pool.example.org/")
