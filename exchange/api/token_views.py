"""The page where people make and revoke their own tokens."""

from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_POST

from exchange.models import Token
from participants.http import Request
from participants.models import User


class TokenForm(forms.Form):
    name = forms.CharField(max_length=60, help_text="What will use it, such as “Asset register”.")
    read_only = forms.BooleanField(
        label="Read-only", required=False, initial=True, help_text="It can read what you can, and change nothing."
    )

    def __init__(self, user: User, data: Any = None) -> None:
        super().__init__(data, label_suffix="")
        self.user = user

    def clean_name(self) -> str:
        # This also keeps a reload of the page from making a second token.
        if Token.objects.visible_to(self.user).working().filter(name=self.cleaned_data["name"]).exists():
            raise forms.ValidationError("You have a token of this name. Revoke it, or choose another name.")
        return self.cleaned_data["name"]


@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def tokens(request: Request) -> HttpResponse:
    user, secret = request.user, None
    form = TokenForm(user, request.POST if request.method == "POST" else None)
    if form.is_valid():
        # Shown in this very response: a redirect would have to keep the secret in the session.
        secret, form = Token.issue(user, **form.cleaned_data), TokenForm(user)
    context = {"form": form, "secret": secret, "tokens": Token.objects.visible_to(user)}
    return render(request, "api/tokens.html", context, status=400 if form.errors else 200)


@require_POST
def revoke(request: Request, uid: UUID) -> HttpResponse:
    token = get_object_or_404(Token.objects.visible_to(request.user), uid=uid)
    token.revoke(request.user)
    messages.success(request, f"Revoked “{token.name}”. It no longer works.")
    return redirect("tokens")
