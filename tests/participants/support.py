import html
import re
import time

from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.mfa.totp.internal.auth import TOTP, format_hotp_value, generate_totp_secret, hotp_value
from django.test import Client

from participants.models import Change
from tests.support import PASSWORD

NEW_PASSWORD = "quite another password"
NEWCOMER = {"username": "newcomer", "password": PASSWORD, "password_again": PASSWORD}


def sign_in(name, password=PASSWORD, **request):
    """The response. Its `client` is the browser."""
    return Client().post("/accounts/login/", {"login": name, "password": password}, **request)


def who(client):
    """The username that this browser is signed in as, if it can reach its account page."""
    response = client.get("/accounts/")
    return response.context["user"].username if response.status_code == 200 else None


def link_in(response):
    return html.unescape(re.search(r'id="link">([^<]+)', response.content.decode())[1])


def invite(client, organisation, role="engineer", email="newcomer@example.org"):
    url = f"/organisations/{organisation.uid}/invite/" if organisation else "/staff/invite/"
    return client.post(url, {"email": email, "role": role})


def history(record):
    changes = Change.objects.filter(record=record.uid).order_by("pk")
    return [(change.who, change.before, change.after) for change in changes]


def code_for(secret):
    return format_hotp_value(hotp_value(secret, int(time.time()) // 30))


def give_totp(user):
    """Returns its secret and its recovery codes."""
    TOTP.activate(user, secret := generate_totp_secret())
    return secret, RecoveryCodes.activate(user).get_unused_codes()
