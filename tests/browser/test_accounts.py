import pytest

from tests.participants.provider import mock_provider
from tests.participants.support import NEW_PASSWORD, code_for
from tests.support import PASSWORD


def heading(visitor):
    """Audit the page, and say which it is."""
    visitor.audit()
    return visitor.page.inner_text("h1")


@pytest.mark.parametrize("width", [1280, 390])
def test_from_a_new_utility_to_its_manager_signed_in(visit, width):
    admin = visit("admin", width)
    admin.page.goto("/staff/")
    assert heading(admin) == "The pool’s staff"
    admin.page.goto("/organisations/")
    assert heading(admin) == "Organisations"
    admin.follow("Add a utility")
    assert heading(admin) == "Add a utility"
    admin.fill({"Name": "East", "Failures recorded since": "1995"})
    admin.press("Add")
    admin.fill({"Require two-step": True})
    admin.press("Save")
    admin.follow("Invite someone")
    assert heading(admin) == "Invite someone"
    admin.fill({"E-mail address": "east@example.org", "Manager:": True})
    admin.press("Invite")
    assert heading(admin) == "Invitation for east@example.org"
    link = admin.page.inner_text("#link")
    admin.follow("Done")
    assert heading(admin) == "East"

    newcomer = visit(None, width)
    newcomer.page.goto(link)
    assert heading(newcomer) == "Create your account"
    newcomer.fill({"Username": "east-manager", "Password": PASSWORD, "Password again": PASSWORD})
    newcomer.press("Create the account")
    assert heading(newcomer) == "Set up two-step sign-in"
    newcomer.fill({"Code": code_for(newcomer.page.inner_text("main code"))})
    newcomer.press("Turn on")
    assert heading(newcomer) == "Recovery codes"
    recovery = newcomer.page.inner_text("main li")
    newcomer.follow("Done")
    assert heading(newcomer) == "Your account"
    for path in ("email", "password", "two-step/off", "two-step/codes/new", "confirm", "confirm/code"):
        assert newcomer.page.goto(f"/accounts/{path}/").ok and heading(newcomer)

    admin.page.reload()
    admin.follow("east-manager")
    assert heading(admin) == "east-manager"
    admin.press("Make a link")
    newcomer.page.goto(admin.page.inner_text("#link"))
    assert heading(newcomer) == "Choose a new password"
    newcomer.fill({"New password": NEW_PASSWORD, "New password again": NEW_PASSWORD})
    newcomer.press("Set the password")
    newcomer.fill({"Username": "east-manager", "Password": NEW_PASSWORD})
    newcomer.press("Sign in")
    assert heading(newcomer) == "Enter your code"
    newcomer.fill({"Code": recovery})
    newcomer.press("Sign in")
    newcomer.page.goto(link)
    assert heading(newcomer) == "This link does not work"
    newcomer.page.goto("/accounts/")
    assert "east-manager, manager at East" in newcomer.page.inner_text("main")


def test_single_sign_on_passes_the_content_security_policy(visit, settings):
    with mock_provider(settings):
        engineer = visit("engineer")
        engineer.page.goto("/accounts/sso/")
        assert heading(engineer) == "Sign in with Grid ID"
        engineer.press("Connect")
        engineer.page.get_by_text("You can now sign in with Grid ID").wait_for()
        again = visit(None)
        again.follow("Forgotten your password?")
        assert heading(again) == "Forgotten password"
        again.page.goto("/accounts/")
        assert heading(again) == "Sign in"
        again.press("Sign in with Grid ID")
        again.page.get_by_text("engineer, engineer at North").wait_for()
