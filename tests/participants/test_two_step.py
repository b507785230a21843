import pytest

from participants.models import User
from tests.participants.support import code_for, give_totp, history, sign_in, who
from tests.support import command, submit, words

ON, OFF, CODE = "/accounts/two-step/on/", "/accounts/two-step/off/", "/accounts/login/code/"


def turn_on(client):
    secret = client.get(ON).context["form"].secret
    assert client.post(ON, {"code": "wrong"}).status_code == 400
    return client.post(ON, {"code": code_for(secret)}, follow=True)


def test_turning_it_on_and_off(cast):
    client = sign_in("engineer").client
    codes = turn_on(client).context["unused_codes"]
    newer = client.post("/accounts/two-step/codes/new/", follow=True).context["unused_codes"]
    assert len(codes) == len(newer) == 10 and not set(codes) & set(newer)
    assert sign_in("engineer").url == CODE
    assert client.post(OFF).url == "/accounts/"
    assert who(sign_in("engineer").client) == "engineer"
    assert [after.get("totp") for *_, after in history(cast.engineer)] == ["on", None, "off"]


def test_a_code_or_a_recovery_code_works_once(cast):
    secret, recovery = give_totp(cast.engineer)
    for code in (code_for(secret), recovery[0]):
        first, second = sign_in("engineer").client, sign_in("engineer").client
        assert who(first) is None
        assert [each.post(CODE, {"code": code}).status_code for each in (first, second)] == [302, 400]
        assert (who(first), who(second)) == ("engineer", None)


def test_codes_cannot_be_guessed_for_long(cast):
    secret, _ = give_totp(cast.engineer)
    client = sign_in("engineer").client
    assert client.post(CODE, {"credential": "{}"}).status_code == 400
    assert [client.post(CODE, {"code": "0"}).status_code for _ in range(5)] == [400] * 5
    assert sign_in("engineer").client.post(CODE, {"code": code_for(secret)}).status_code == 429


@pytest.mark.parametrize("of", ["organisation", "account"])
def test_when_required_nothing_else_can_be_reached(cast, signed_in, of):
    client = sign_in("engineer").client
    page = f"/organisations/{cast.north.uid}/" if of == "organisation" else f"/members/{cast.engineer.uid}/"
    submit(signed_in("manager"), page, requires_totp="on")
    assert who(client) == "engineer"
    submit(signed_in("admin"), page, requires_totp="on")
    assert {client.get(path).url for path in ("/", "/reports/", "/accounts/", "/accounts/password/")} == {ON}
    assert client.post("/accounts/email/", {"email": "new@example.org"}).status_code == 403
    assert who(signed_in("rival")) == "rival"
    leaving = signed_in("engineer")
    assert "Confirm that it is you" in words(leaving.get("/", follow=True))
    assert leaving.post("/accounts/logout/").url == "/accounts/login/"
    turn_on(client)
    assert who(client) == "engineer"
    assert client.post(OFF).status_code == 400 and cast.engineer.has_totp


def test_only_an_admin_resets_a_lost_device(cast, signed_in, engineer):
    give_totp(cast.engineer)
    url = f"/members/{cast.engineer.uid}/reset-two-step/"
    assert signed_in("manager").post(url).status_code == 403 and cast.engineer.has_totp
    assert signed_in("admin").post(url).status_code == 302
    assert (who(engineer), who(sign_in("engineer").client)) == (None, "engineer")
    assert history(cast.engineer) == [("admin", {"totp": "on"}, {"totp": "off"})]


def test_the_operator_resets_the_only_admin(cast):
    give_totp(cast.admin)
    command("user", "reset-totp", "admin")
    assert not User.objects.get(username="admin").authenticator_set.exists()


def test_a_half_finished_sign_in_dies_with_deactivation(cast, signed_in):
    secret, _ = give_totp(cast.engineer)
    client = sign_in("engineer").client
    signed_in("manager").post(f"/members/{cast.engineer.uid}/deactivate/")
    assert client.post(CODE, {"code": code_for(secret)}).url == "/accounts/login/"
