import re
import threading

import pytest
from django.test import Client

from tests.participants.support import NEW_PASSWORD, give_totp, history, link_in, sign_in, who
from tests.support import words

NEW = {"new_password1": NEW_PASSWORD, "new_password2": NEW_PASSWORD}


def ask(address, **request):
    response = Client().post("/accounts/password/forgotten/", {"email": address}, follow=True, **request)
    for thread in threading.enumerate():
        if thread.name == "reset-mail":
            thread.join()
    return response


def test_a_mailed_link_works_once_and_ignores_the_host_header(cast, smtp, client, engineer):
    ask("Engineer@example.org", HTTP_HOST="localhost:666")
    (letter,) = smtp
    path = re.search(r"https://pool\.example\.org(/\S+)", letter.body)[1]
    assert letter.to == ["engineer@example.org"]
    assert client.post(path, NEW | {"new_password2": "differs"}).status_code == 400
    assert client.post(path, NEW).status_code == 302
    assert (who(client), who(engineer), who(sign_in("engineer", NEW_PASSWORD).client)) == (None, None, "engineer")
    assert client.post(path, NEW).status_code == 404


def test_the_answer_does_not_show_who_has_an_account(cast, smtp):
    for status in [200] * 5 + [429]:
        known, unknown = ask("viewer@example.org"), ask("nobody@example.org")
        assert (known.status_code, words(known)) == (unknown.status_code, words(unknown))
        assert known.status_code == status
    assert {letter.to[0] for letter in smtp} == {"viewer@example.org"}


def test_without_mail_a_manager_makes_the_link(cast, signed_in, client, mailoutbox):
    assert "Ask your utility’s manager" in words(ask("engineer@example.org")) and not mailoutbox
    give_totp(cast.engineer)
    link = link_in(signed_in("manager").post(f"/members/{cast.engineer.uid}/password-link/"))
    client.post(link, NEW)
    assert sign_in("engineer", NEW_PASSWORD).url == "/accounts/login/code/"
    assert [(by, after["password"]) for by, _, after in history(cast.engineer)] == [
        ("manager", "reset link made"),
        ("engineer", "changed"),
    ]


def test_a_link_dies_with_age_or_deactivation(cast, signed_in, client, settings):
    manager, member = signed_in("manager"), f"/members/{cast.engineer.uid}"
    link = link_in(manager.post(f"{member}/password-link/"))
    manager.post(f"{member}/deactivate/")
    assert manager.post(f"{member}/password-link/").status_code == 403
    manager.post(f"{member}/reactivate/")
    assert client.get(link).status_code == 404
    link = link_in(manager.post(f"{member}/password-link/"))
    assert client.get(link).status_code == 200
    settings.PASSWORD_RESET_TIMEOUT = -1
    assert client.get(link).status_code == 404


@pytest.mark.parametrize("code", ["", "x.y", "\0", "{uid}", "{uid}.1-2", "{uid}.é-é"])
def test_a_made_up_link_is_refused(cast, client, code):
    response = client.get("/accounts/password/new/", {"code": code.format(uid=cast.admin.uid.hex)})
    assert response.status_code == 404 and "does not work" in words(response)
