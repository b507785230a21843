from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
from django.test import Client

from participants.models import Invitation, User
from tests.participants.provider import mock_provider
from tests.participants.support import give_totp, history, invite, link_in, sign_in, who
from tests.support import words


@pytest.fixture
def provider(settings, cast):
    with mock_provider(settings) as server:
        yield server


def way_back(leaving):
    """Visit the provider as a browser would, and return where it sends us."""
    url = urlsplit(leaving.context["url"])
    connection = HTTPConnection(url.netloc)
    connection.request("GET", f"{url.path}?{url.query}")
    with connection.getresponse() as response:
        return response.headers["Location"]


def through(leaving):
    return leaving.client.get(way_back(leaving))


def by_sso(**data):
    return through(Client().post("/accounts/sso/login/", data))


def connect(name):
    return through(sign_in(name).client.post("/accounts/sso/"))


def test_connect_sign_in_and_disconnect(provider, cast):
    connect("engineer")
    response = by_sso(next="/reports/")
    assert (response.url, who(response.client)) == ("/reports/", "engineer")
    assert by_sso(next="https://elsewhere.example/").url == "/"
    response.client.post("/accounts/sso/", {"disconnect": ""})
    assert by_sso().status_code == 403
    assert [after["sso"] for *_, after in history(cast.engineer)] == ["connected", "disconnected"]


@pytest.mark.parametrize("method", ["client_secret_basic", "client_secret_post"])
def test_the_secret_is_sent_in_the_way_that_the_provider_demands(settings, cast, method):
    with mock_provider(settings, method):
        connect("engineer")
        assert who(by_sso().client) == "engineer"


def test_a_matching_name_and_address_open_nothing(provider):
    provider.claims = {"email": "admin@example.org", "email_verified": True, "preferred_username": "admin"}
    response = by_sso()
    assert (response.status_code, who(response.client), User.objects.count()) == (403, None, 8)


def test_an_identity_belongs_to_one_account(provider):
    connect("engineer")
    assert connect("rival").status_code == 403
    assert who(by_sso().client) == "engineer"


def test_it_passes_neither_the_second_step_nor_deactivation(provider, cast):
    connect("engineer")
    give_totp(cast.engineer)
    assert by_sso().url == "/accounts/login/code/"
    User.objects.filter(username="engineer").update(is_active=False)
    assert by_sso().status_code == 403


def test_joining_by_invitation_needs_no_password(provider, cast, signed_in, client):
    through(client.post(link_in(invite(signed_in("manager"), cast.north)), {"username": "newcomer", "sso": ""}))
    user = User.objects.get(username="newcomer")
    assert (user.role, user.organisation, user.has_usable_password()) == ("engineer", cast.north, False)
    assert who(client) == who(by_sso().client) == "newcomer" and not Invitation.objects.exists()
    assert client.post("/accounts/sso/", {"disconnect": ""}).status_code == 403
    assert client.get("/accounts/password/").status_code == 403
    client.force_login(user)
    assert client.get("/accounts/two-step/on/").status_code == 200


def test_an_invitation_revoked_on_the_way_makes_nothing(provider, cast, signed_in, client):
    leaving = client.post(link_in(invite(signed_in("manager"), cast.north)), {"username": "newcomer", "sso": ""})
    Invitation.objects.all().delete()
    assert (through(leaving).status_code, User.objects.count()) == (403, 8)


@pytest.mark.parametrize("claims", [{"aud": "another client"}, {"iss": "https://elsewhere.example"}, {"exp": 1}])
def test_a_token_that_is_not_for_us_is_refused(provider, claims):
    connect("engineer")
    provider.claims = claims
    response = by_sso()
    assert (response.status_code, who(response.client)) == (400, None)


def test_the_answer_works_only_in_the_browser_that_asked(provider, client):
    connect("engineer")
    assert client.get(way_back(Client().post("/accounts/sso/login/"))).status_code == 400


def test_a_provider_that_is_down(provider, client):
    provider.shutdown()
    provider.server_close()
    assert "could not be reached" in words(client.post("/accounts/sso/login/"))


def test_it_is_off_by_default(cast, client):
    assert client.post("/accounts/sso/login/").status_code == client.get("/accounts/sso/callback/").status_code == 404
