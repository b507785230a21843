"""The routes for signing in, accounts, organisations and members."""

from allauth.mfa.recovery_codes.views import view_recovery_codes
from allauth.socialaccount.providers.openid_connect.views import callback
from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LogoutView
from django.urls import path

from participants.models import Kind
from participants.views import account, members, organisation, setup, signin, sso

# Only the parts of django-allauth that we use have routes. They keep allauth's route names, which it looks up.
urlpatterns = [
    path("setup/", setup.setup, name="setup"),
    path("accounts/", account.account, name="account"),
    path("accounts/join/", account.join, name="join"),
    path("accounts/login/", signin.SignInView.as_view(), name="account_login"),
    path("accounts/login/code/", signin.SecondStepView.as_view(), name="mfa_authenticate"),
    path("accounts/logout/", login_not_required(LogoutView.as_view()), name="account_logout"),
    path("accounts/confirm/", signin.ConfirmByPasswordView.as_view(), name="account_reauthenticate"),
    path("accounts/confirm/code/", signin.ConfirmByCodeView.as_view(), name="mfa_reauthenticate"),
    path("accounts/email/", account.change_email, name="change_email"),
    path("accounts/email/confirm/", account.verify_email, name="verify_email"),
    path("accounts/password/", signin.ChangePasswordView.as_view(), name="account_change_password"),
    path("accounts/password/forgotten/", account.forgotten_password, name="account_reset_password"),
    path("accounts/password/new/", account.new_password, name="new_password"),
    path("accounts/two-step/on/", signin.TurnOnTotpView.as_view(), name="mfa_activate_totp"),
    path("accounts/two-step/off/", signin.TurnOffTotpView.as_view(), name="mfa_deactivate_totp"),
    path("accounts/two-step/codes/", view_recovery_codes, name="mfa_view_recovery_codes"),
    path("accounts/two-step/codes/new/", signin.NewRecoveryCodesView.as_view(), name="mfa_generate_recovery_codes"),
    path("accounts/sso/", sso.connection, name="sso_connection"),
    path("accounts/sso/login/", sso.sign_in, name="sso_login"),
    path("accounts/sso/callback/", callback, {"provider_id": settings.OIDC_PROVIDER}, name="openid_connect_callback"),
    path("organisations/", organisation.organisations, name="organisations"),
    path("organisations/new-utility/", organisation.add_organisation, {"kind": Kind.UTILITY}, name="add_utility"),
    path("organisations/new-maker/", organisation.add_organisation, {"kind": Kind.MANUFACTURER}, name="add_maker"),
    path("organisations/<uuid:uid>/", organisation.organisation, name="organisation"),
    path("organisations/<uuid:uid>/invite/", members.invite, name="invite"),
    path("staff/", members.staff, name="staff"),
    path("staff/invite/", members.invite, name="invite_staff"),
    path("invitations/<uuid:uid>/revoke/", members.revoke_invitation, name="revoke_invitation"),
    path("members/<uuid:uid>/", members.member, name="member"),
    path("members/<uuid:uid>/deactivate/", members.set_active, {"active": False}, name="deactivate_member"),
    path("members/<uuid:uid>/reactivate/", members.set_active, {"active": True}, name="reactivate_member"),
    path("members/<uuid:uid>/password-link/", members.reset_link, name="member_reset_link"),
    path("members/<uuid:uid>/reset-two-step/", members.reset_totp, name="member_reset_totp"),
]
