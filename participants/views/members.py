"""Pages on which a manager or an admin manages other people's accounts."""

from typing import Any
from uuid import UUID

from allauth.mfa.models import Authenticator
from django.conf import settings
from django.contrib import messages
from django.db import transaction
from django.db.models import Exists, OuterRef
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from core.views import form_page, posted, require
from participants import links, membership
from participants.forms import InvitationForm, MemberForm, log
from participants.history import history_entries
from participants.http import Request
from participants.models import Change, Invitation, Organisation, User

ONLY_MANAGERS = "Only a manager or an admin can do this."


def own_organisation(user: User, uid: UUID) -> Organisation:
    """Return the organisation, or raise 404. The pool's staff may open any, and other users only their own."""
    visible = Organisation.objects.visible_to(user)
    return get_object_or_404(visible if user.sees_all else visible.filter(pk=user.organisation_id or 0), uid=uid)


def members_url(organisation: Organisation | None) -> str:
    return reverse("organisation", args=[organisation.uid]) if organisation else reverse("staff")


def members_panel(user: User, organisation: Organisation | None) -> dict[str, Any]:
    """Return the context for participants/members.html."""
    totp = Exists(Authenticator.objects.filter(user=OuterRef("pk"), type="totp"))
    members = User.objects.visible_to(user).filter(organisation=organisation).annotate(totp=totp)
    return {
        "members": members.order_by("-is_active", "username"),
        "invitations": Invitation.objects.visible_to(user).open().filter(organisation=organisation),
        "manages": user.can_manage(organisation),
    }


@require_safe
def staff(request: Request) -> HttpResponse:
    user = request.user
    require(user.is_admin, "Only an admin can see the pool’s staff.")
    changes = Change.objects.visible_to(user).filter(organisation=None, record_type="participants.invitation")
    context = members_panel(user, None) | {"history": history_entries(changes.select_related("user"))}
    return render(request, "participants/staff.html", context)


@never_cache
def invite(request: Request, uid: UUID | None = None) -> HttpResponse:
    user = request.user
    organisation = own_organisation(user, uid) if uid else None
    require(user.can_manage(organisation), ONLY_MANAGERS if organisation else "Only an admin can invite staff.")
    form = InvitationForm(posted(request), instance=Invitation(organisation=organisation))
    back = members_url(organisation)
    if not form.is_valid():
        return form_page(request, "participants/invite.html", form, back=back, sends_mail=settings.SENDS_MAIL)
    path = reverse("join", query={"code": membership.invite(form, user)})
    address = form.instance.email
    life = f"{Invitation.LIFE.days} days"
    text = (
        f"{user.username} invites you to the transformer records of {organisation or 'the pool'}, "
        f"as {form.instance.role}. This link makes your account, once, within {life}."
    )
    if links.mail_link(address, "Your invitation to c57117", text, path):
        messages.success(request, f"The invitation is on its way to {address}.")
        return redirect(back)
    if settings.SENDS_MAIL:
        messages.warning(request, "The e-mail could not be sent. Pass the link on yourself.")
    return show_link(request, f"Invitation for {address}", path, life, back)


def show_link(request: Request, title: str, path: str, life: str, back: str) -> HttpResponse:
    link = settings.PUBLIC_URL + path if settings.PUBLIC_URL else request.build_absolute_uri(path)
    return render(request, "participants/link.html", {"title": title, "link": link, "life": life, "back": back})


@require_POST
def revoke_invitation(request: Request, uid: UUID) -> HttpResponse:
    invitation = get_object_or_404(Invitation.objects.visible_to(request.user), uid=uid)
    membership.revoke([invitation], request.user)
    messages.success(request, f"The invitation for {invitation.email} is revoked.")
    return redirect(members_url(invitation.organisation))


def get_managed_user(request: Request, uid: UUID) -> User:
    """Return an account that this user may manage. On a POST, lock it until the transaction ends."""
    account = get_object_or_404(User.objects.visible_to(request.user), uid=uid)
    require(request.user.can_manage(account.organisation), ONLY_MANAGERS)
    if request.method == "POST":
        membership.lock_members(account.organisation, request.user)
        account.refresh_from_db()
    return account


@transaction.atomic
def member(request: Request, uid: UUID) -> HttpResponse:
    user = request.user
    account = get_managed_user(request, uid)
    form = MemberForm(posted(request), instance=User.objects.get(pk=account.pk), actor=user)
    if form.is_valid():
        membership.change_role(form, user)
        messages.success(request, "Saved.")
        return redirect("account") if account == user else redirect("member", uid)
    history = history_entries(Change.objects.visible_to(user).filter(record=uid).select_related("user"))
    back = members_url(account.organisation)
    return form_page(request, "participants/member.html", form, member=account, history=history, back=back)


@require_POST
@transaction.atomic
def set_active(request: Request, uid: UUID, active: bool) -> HttpResponse:
    account = get_managed_user(request, uid)
    membership.set_active(account, active, request.user)
    if active:
        messages.success(request, f"{account} can sign in again.")
    else:
        messages.success(request, f"{account} is deactivated and signed out.")
    return redirect("member", uid)


@require_POST
@never_cache
@transaction.atomic
def reset_link(request: Request, uid: UUID) -> HttpResponse:
    account = get_managed_user(request, uid)
    require(account != request.user, "Change your own password on the page “Your account”.")
    require(account.is_active, "This account is deactivated. Reactivate it first.")
    log(account, request.user, {}, {"password": "reset link made"})
    back = reverse("member", args=[uid])
    return show_link(request, f"Password link for {account}", links.reset_path(account), "a day", back)


@require_POST
@transaction.atomic
def reset_totp(request: Request, uid: UUID) -> HttpResponse:
    account = get_managed_user(request, uid)
    # Managers may not: with this and a reset link, one could take over any colleague's account.
    require(request.user.is_admin, "Only an admin can reset two-step sign-in.")
    require(account != request.user, "Another admin must reset your two-step sign-in.")
    if account.has_totp:
        membership.reset_totp(account, request.user)
    messages.success(request, f"{account} can sign in without a code, and set up a new device.")
    return redirect("member", uid)
