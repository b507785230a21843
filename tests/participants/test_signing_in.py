import re

import pytest
from django.db import connection

from c57117.demo.accounts import demo_password
from participants.models import User
from tests.participants.support import NEW_PASSWORD, history, sign_in, who
from tests.support import PASSWORD, words


def test_sign_in_and_out(cast, client):
    response = client.post("/accounts/login/", {"login": "Engineer", "password": PASSWORD, "next": "/reports/"})
    assert (response.url, who(client)) == ("/reports/", "engineer")
    client.post("/accounts/logout/")
    assert who(client) is None


def test_sign_in_leads_to_no_other_site(cast, client):
    data = {"login": "engineer", "password": PASSWORD, "next": "https://elsewhere.example/"}
    assert client.post("/accounts/login/", data).url == "/"


def test_every_refusal_reads_the_same(cast):
    User.objects.filter(username="viewer").update(is_active=False)
    refusals = [sign_in("engineer", "wrong"), sign_in("nobody"), sign_in("viewer")]
    assert len({(each.status_code, words(each)) for each in refusals}) == 1
    assert refusals[0].status_code == 400 and "password is wrong" in words(refusals[0])


def test_five_failures_close_an_account_whatever_the_address_and_host(cast):
    for n in range(5):
        assert sign_in("ENGINEER", "wrong", REMOTE_ADDR=f"192.0.2.{n}", HTTP_HOST=f"localhost:{n}").status_code == 400
    refused = sign_in("engineer")
    assert (refused.status_code, who(refused.client)) == (429, None)
    assert who(sign_in("viewer").client) == "viewer"
    with connection.cursor() as cursor:
        cursor.execute("DELETE FROM participants_cache")
    assert who(sign_in("engineer").client) == "engineer"


def test_ten_failures_close_an_address_whatever_it_claims_to_forward(cast):
    statuses = [sign_in(f"user{n}", HTTP_X_FORWARDED_FOR=f"192.0.2.{n}").status_code for n in range(11)]
    assert statuses == [400] * 10 + [429]


@pytest.mark.parametrize("path", ["/accounts/signup/", "/accounts/3rdparty/signup/", "/admin/"])
def test_there_is_no_sign_up(cast, client, path):
    assert client.get(path).status_code == 404


def test_changing_a_password_signs_out_other_browsers(cast, signed_in):
    here, there = signed_in("engineer"), signed_in("engineer")
    data = {"oldpassword": PASSWORD, "password1": NEW_PASSWORD, "password2": NEW_PASSWORD}
    for wrong in ({"oldpassword": "no"}, {"password2": "differs"}, {"password1": "short", "password2": "short"}):
        assert here.post("/accounts/password/", data | wrong).status_code == 400
    assert who(there) == "engineer"
    assert here.post("/accounts/password/", data).url == "/accounts/"
    assert (who(here), who(there), who(sign_in("engineer", NEW_PASSWORD).client)) == ("engineer", None, "engineer")
    assert history(cast.engineer) == [("engineer", {}, {"password": "changed"})]


def test_changing_an_address_needs_the_password_unless_just_signed_in(cast, engineer):
    assert sign_in("engineer").client.get("/accounts/email/").status_code == 200
    confirm = engineer.get("/accounts/email/").url
    engineer.post("/accounts/email/", {"email": "early@example.org"})
    assert engineer.post(confirm, {"password": "wrong"}).status_code == 400
    assert history(cast.engineer) == []
    engineer.post(confirm, {"password": PASSWORD})
    assert engineer.post("/accounts/email/", {"email": "nonsense"}).status_code == 400
    # A rival's address is accepted, since a refusal would show who has an account.
    assert engineer.post("/accounts/email/", {"email": "rival@example.org", "role": "admin"}).status_code == 302
    assert User.objects.filter(username="engineer", email="rival@example.org", role="engineer").exists()
    assert history(cast.engineer)[-1][2] == {"email": "rival@example.org"}


def test_the_demo_buttons_sign_in(cast, client, settings):
    settings.DEMO = True
    cast.viewer.set_password(demo_password())
    cast.viewer.save()
    button = re.search(r"Try the demo as.*?</form>", client.get("/accounts/login/").content.decode(), re.S)[0]
    client.post("/accounts/login/", dict(re.findall(r'name="(\w+)" value="([^"]*)"', button)))
    assert who(client) == "viewer"
