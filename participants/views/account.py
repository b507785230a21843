"""Pages for a user's own account: joining, the account page, and a forgotten password."""

from threading import Thread

from allauth.account.decorators import reauthentication_required
from allauth.account.utils import perform_login
from allauth.core import ratelimit
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import logout
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import SetPasswordForm
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from core.views import form_page, posted
from participants import email_change, links, membership
from participants.forms import AccountForm, EmailForm, ForgottenPasswordForm
from participants.history import history_entries
from participants.http import Request
from participants.models import Change, Invitation, User
from participants.models.invitation import digest
from participants.views import sso


@require_safe
def account(request: Request) -> HttpResponse:
    user = request.user
    context = {
        "sso": settings.OIDC_NAME,
        "connected": sso.connection_of(user),
        "history": history_entries(Change.objects.filter(record=user.uid).select_related("user")),
    }
    return render(request, "account/account.html", context)


@reauthentication_required  # type: ignore[untyped-decorator]
def change_email(request: Request) -> HttpResponse:
    with transaction.atomic():
        user = User.objects.select_for_update(no_key=True).get(pk=request.user.pk)
        form = EmailForm(posted(request), instance=user)
        if form.is_valid() and not (settings.SENDS_MAIL and form.has_changed() and user.email):
            form.save_as(user)
            messages.success(request, "Your e-mail address is saved.")
            return redirect("account")
    if form.is_valid():
        if refused := ratelimit.consume_or_429(request, action="manage_email"):
            return refused
        if email_change.send_link(request.user, user.email):
            messages.success(
                request, f"To finish, open the link that we have sent to {user.email}. It works for a day."
            )
            return redirect("account")
        form.add_error("email", "The link that confirms it could not be sent. Check the address, or try again later.")
    return form_page(request, "account/email.html", form)


@never_cache
@transaction.atomic
def verify_email(request: Request) -> HttpResponse:
    """It needs a sign-in, so that whoever gets a link at a mistyped address cannot use it."""
    user = User.objects.select_for_update(no_key=True).get(pk=request.user.pk)
    address = email_change.address_in(request.GET.get("code", ""), user)
    if not address:
        return dead_link(request, "Check that you are signed in to the right account, or change the address again.")
    if request.method != "POST":
        return render(request, "account/verify_email.html", {"address": address})
    email_change.confirm(user, address)
    messages.success(request, "Your e-mail address is saved.")
    return redirect("account")


@login_not_required
@never_cache
def join(request: HttpRequest) -> HttpResponse:
    if refused := ratelimit.consume_or_429(request, action="signup"):
        return refused
    invitation = Invitation.objects.open().filter(digest=digest(request.GET.get("code", ""))).first()
    if not invitation:
        return dead_link(request, "Ask whoever invited you for a new one.")
    by_sso = "sso" in request.POST and bool(settings.OIDC_NAME)
    data = request.POST.dict() if request.method == "POST" else None
    form = membership.account_form(invitation, data, password=not by_sso)
    if not form.is_valid():
        return form_page(request, "account/join.html", form, invitation=invitation, sso=settings.OIDC_NAME)
    if by_sso:
        return sso.to_provider(request, invitation=str(invitation.uid), username=form.instance.username)
    user = membership.accept(invitation, form)
    logout(request)
    messages.success(request, "Your account is ready.")
    return perform_login(request, user)


@login_not_required
def forgotten_password(request: HttpRequest) -> HttpResponse:
    if not settings.SENDS_MAIL:
        return render(request, "account/forgotten.html", status=400 if request.method == "POST" else 200)
    form = ForgottenPasswordForm(posted(request))
    if not form.is_valid():
        return form_page(request, "account/forgotten.html", form)
    address = form.cleaned_data["email"]
    if refused := ratelimit.consume_or_429(request, action="reset_password", key=address.upper()):
        return refused
    for user in User.objects.filter(email__iexact=address, is_active=True):
        if user.has_usable_password():
            text = (
                f"This link sets a new password for {user.username}, once, within a day. Ignore it if you did not ask."
            )
            # Send in the background. Otherwise the response time would show which addresses have accounts.
            letter = (user.email, "Reset your password", text, links.reset_path(user))
            Thread(target=links.mail_link, args=letter, name="reset-mail").start()
    messages.success(request, "If an account has that address, a link is on its way. It works for a day.")
    return redirect("account_login")


@login_not_required
@never_cache
def new_password(request: HttpRequest) -> HttpResponse:
    user = links.user_to_reset(request.GET.get("code", ""))
    if not user:
        return dead_link(request, "Ask for a new one from the sign-in page, or from a manager or an admin.")
    form = SetPasswordForm(user, posted(request))
    form.fields["new_password1"].help_text = AccountForm.base_fields["password"].help_text
    form.fields["new_password2"].label = "New password again"
    form.fields["new_password2"].help_text = ""
    if not form.is_valid():
        return form_page(request, "account/new_password.html", form, member=user)
    membership.set_password(user, form.cleaned_data["new_password1"], user)
    # The link signs nobody in, so it cannot be used to skip two-step sign-in.
    logout(request)
    messages.success(request, "Your password is set. Sign in with it.")
    return redirect("account_login")


def dead_link(request: HttpRequest, remedy: str) -> HttpResponse:
    context = {"title": "This link does not work", "reason": f"It is incomplete, used, revoked or too old. {remedy}"}
    return render(request, "account/refused.html", context, status=404)
