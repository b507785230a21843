"""django-allauth's views for passwords and two-step sign-in, adapted to this project."""

from typing import Any

from allauth.account import views as account
from allauth.mfa.base import views as mfa
from allauth.mfa.recovery_codes import views as recovery
from allauth.mfa.totp import views as totp
from django.conf import settings
from django.db import transaction
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect
from django.urls import reverse_lazy
from django.views.generic.base import TemplateResponseMixin

from core.views import require
from participants.first_run import needs_setup
from participants.forms import log
from participants.http import Request


class FormPageMixin(TemplateResponseMixin):
    """Gives an invalid form a 4xx status, and labels its fields like those of our other forms."""

    labels: dict[str, str] = {}

    def render_to_response(self, context: dict[str, Any], **kwargs: Any) -> HttpResponse:
        form = context["form"]
        for name, field in form.fields.items():
            field.widget.attrs.pop("placeholder", None)
            field.label = self.labels.get(name, field.label)
            field.help_text = ""
        codes = {error.code for errors in form.errors.as_data().values() for error in errors}
        if codes and self.request.method == "POST":
            kwargs["status"] = 429 if codes & {"too_many_login_attempts", "rate_limited"} else 400
        return super().render_to_response(context, **kwargs)


class SignInView(FormPageMixin, account.LoginView):
    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return redirect("setup") if needs_setup() else super().get(request, *args, **kwargs)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(sso=settings.OIDC_NAME, **kwargs)


class SecondStepView(FormPageMixin, mfa.AuthenticateView):
    def setup(self, request: HttpRequest, *args: Any, **kwargs: Any) -> None:
        super().setup(request, *args, **kwargs)
        if "code" not in request.POST:
            # Without a code, allauth would expect a security key, which we do not offer.
            request.POST = QueryDict("code=")


class ConfirmByPasswordView(FormPageMixin, account.ReauthenticateView):
    pass


class ConfirmByCodeView(FormPageMixin, mfa.ReauthenticateView):
    template_name = "account/reauthenticate.html"


class ChangePasswordView(FormPageMixin, account.PasswordChangeView):
    labels = {"oldpassword": "Current password", "password1": "New password", "password2": "New password again"}

    def dispatch(self, request: Request, *args: Any, **kwargs: Any) -> HttpResponse:
        require(request.user.has_usable_password(), "Your account has no password. Ask a manager or an admin for one.")
        return super().dispatch(request, *args, **kwargs)


class HistoryMixin:
    """Logs `change` (the old and new values) in the account's history when the form is valid."""

    request: Any
    change: tuple[dict[str, str], dict[str, str]]

    @transaction.atomic
    def form_valid(self, form: BaseForm) -> HttpResponse:
        log(self.request.user, self.request.user, *self.change)
        return super().form_valid(form)  # type: ignore[misc]


class TurnOnTotpView(HistoryMixin, FormPageMixin, totp.ActivateTOTPView):
    labels = {"code": "Code from the app"}
    change = {"totp": "off"}, {"totp": "on"}


class TurnOffTotpView(HistoryMixin, FormPageMixin, totp.DeactivateTOTPView):
    success_url = reverse_lazy("account")
    change = {"totp": "on"}, {"totp": "off"}


class NewRecoveryCodesView(HistoryMixin, FormPageMixin, recovery.GenerateRecoveryCodesView):
    change = {}, {"recovery_codes": "replaced"}
