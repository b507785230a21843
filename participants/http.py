from uuid import UUID

from django.core.exceptions import PermissionDenied
from django.forms import BaseForm
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, render

from participants.models import Organisation, User


class Request(HttpRequest):
    """The type of a request that LoginRequiredMiddleware has let through."""

    user: User


def posted(request: HttpRequest) -> QueryDict | None:
    """What a form is bound to."""
    return request.POST if request.method == "POST" else None


def form_page(request: HttpRequest, template: str, form: BaseForm, **context: object) -> HttpResponse:
    return render(request, template, {"form": form, **context}, status=400 if form.errors else 200)


def require(allowed: bool, message: str = "Your role does not allow this.") -> None:
    if not allowed:
        raise PermissionDenied(message)


def asked_utility(request: Request) -> Organisation | None:
    """A member's own. For the pool's staff, the one that the URL names, if it names one."""
    if request.user.at_utility:
        return request.user.organisation
    if not (named := request.GET.get("utility")):
        return None
    try:
        return get_object_or_404(Organisation.objects.visible_to(request.user).utilities(), uid=UUID(named))
    except ValueError:
        raise Http404 from None
