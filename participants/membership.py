"""Invite members and change their accounts. Each change is one transaction, and is logged in the history."""

import secrets
from collections.abc import Iterable

from allauth.mfa.models import Authenticator
from django.db import transaction
from django.db.models import F
from django.utils import timezone

from core.views import require
from participants.forms import AccountForm, InvitationForm, MemberForm, log
from participants.models import Action, Invitation, Organisation, Role, User
from participants.models.invitation import digest


def lock_members(organisation: Organisation | None, actor: User) -> None:
    """Lock the members, then check the actor's rights again, so that two admins cannot remove each other at once."""
    list(User.objects.filter(organisation=organisation).order_by("pk").select_for_update(no_key=True))
    now = User.objects.get(pk=actor.pk)
    require(now.is_active and now.can_manage(organisation), "Only a manager or an admin can do this.")


@transaction.atomic
def invite(form: InvitationForm, actor: User) -> str:
    """Save an invitation and return the code for its link. Earlier invitations to the same address are revoked."""
    invitation = form.instance
    code = secrets.token_urlsafe(32)
    lock_members(invitation.organisation, actor)
    revoke(Invitation.objects.filter(organisation=invitation.organisation, email__iexact=invitation.email), actor)
    invitation.digest = digest(code)
    invitation.invited_by = actor
    invitation.expires = timezone.now() + Invitation.LIFE
    form.save_as(actor)
    return code


@transaction.atomic
def revoke(invitations: Iterable[Invitation], actor: User) -> None:
    for invitation in invitations:
        if invitation.delete()[0]:
            log(invitation, actor, {"email": invitation.email, "role": invitation.role}, {}, Action.WITHDRAWN)


def account_form(invitation: Invitation, data: dict[str, str] | None, *, password: bool = True) -> AccountForm:
    """Return the form on which an invited person chooses a username and password. The invitation sets the rest."""
    user = User(email=invitation.email, role=invitation.role, organisation=invitation.organisation)
    user.set_unusable_password()
    form = AccountForm(data, instance=user, use_required_attribute=False)
    del form.fields["email"]
    if not password:
        del form.fields["password"], form.fields["password_again"]
    return form


@transaction.atomic
def accept(invitation: Invitation, form: AccountForm) -> User:
    deleted, _ = Invitation.objects.open().filter(pk=invitation.pk).delete()
    require(bool(deleted), "This invitation has just been used or revoked.")
    user = form.save()
    log(user, user, {}, form.snapshot() | {"invited_by": invitation.invited_by.username}, Action.CREATED)
    return user


@transaction.atomic
def change_role(form: MemberForm, actor: User) -> None:
    if "role" in form.changed_data:
        _step_down(User.objects.get(pk=form.instance.pk), actor)
    form.save_as(actor)


@transaction.atomic
def set_active(user: User, active: bool, actor: User) -> None:
    if user.is_active == active:
        return
    if not active:
        _step_down(user, actor)
    User.objects.filter(pk=user.pk).update(is_active=active, session_epoch=F("session_epoch") + 1)
    log(user, actor, {"is_active": "no" if active else "yes"}, {"is_active": "yes" if active else "no"})


def _step_down(user: User, actor: User) -> None:
    """Refuse to remove the last admin or manager. Revoke the user's invitations, which could let them back in."""
    peers = User.objects.filter(organisation=user.organisation, role=user.role, is_active=True)
    if user.is_active and not peers.exclude(pk=user.pk).exists():
        require(not user.is_admin, "This is the last admin. Make someone else an admin first.")
        require(
            user.role != Role.MANAGER or actor.is_admin, "This is the last manager. Make someone else a manager first."
        )
    revoke(user.invitations.open(), actor)


@transaction.atomic
def set_password(user: User, password: str, actor: User) -> None:
    user.set_password(password)
    user.save(update_fields=["password"])
    log(user, actor, {}, {"password": "changed"})


@transaction.atomic
def reset_totp(user: User, actor: User) -> None:
    """Remove a user's two-step sign-in. End their sessions too, because the lost device may be signed in."""
    Authenticator.objects.filter(user=user).delete()
    User.objects.filter(pk=user.pk).update(session_epoch=F("session_epoch") + 1)
    log(user, actor, {"totp": "on"}, {"totp": "off"})
