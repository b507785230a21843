"""The page where people make and revoke their own tokens."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_POST

from exchange.api.forms import TokenForm
from exchange.models import Token
from participants.http import Request


@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def tokens(request: Request) -> HttpResponse:
    user = request.user
    secret = None
    form = TokenForm(user, request.POST if request.method == "POST" else None)
    if form.is_valid():
        # Shown in this very response: a redirect would have to keep the secret in the session.
        secret = Token.issue(user, **form.cleaned_data)
        form = TokenForm(user)
    context = {"form": form, "secret": secret, "tokens": Token.objects.visible_to(user)}
    return render(request, "api/tokens.html", context, status=400 if form.errors else 200)


@require_POST
def revoke(request: Request, uid: UUID) -> HttpResponse:
    token = get_object_or_404(Token.objects.visible_to(request.user), uid=uid)
    token.revoke(request.user)
    messages.success(request, f"Revoked “{token.name}”. It no longer works.")
    return redirect("tokens")
