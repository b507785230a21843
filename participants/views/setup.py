"""The page that creates the first account, for one utility or for a pool."""

from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from participants.first_run import is_setup_code, needs_setup
from participants.forms import AccountForm, FirstUtilityForm, SetupForm
from participants.models import Kind, Organisation, Role, User

MAX_NAMED = 5


@login_not_required
def setup(request: HttpRequest) -> HttpResponse:
    if not needs_setup():
        raise Http404
    data = request.POST.copy() if request.method == "POST" else None
    form = SetupForm(data, initial={"code": request.GET.get("code", ""), "use": "utility"})
    trusted = form.is_valid()
    alone = request.POST.get("use") == "utility"
    # The utility may already exist, if its records were loaded by command before there were accounts.
    known = Organisation.objects.utilities().named(request.POST.get("name", "")).first() if trusted else None
    if data and known and known.records_from and not data.get("records_from"):
        data["records_from"] = str(known.records_from)
    utility = FirstUtilityForm(data if alone else None, instance=known or Organisation(kind=Kind.UTILITY))
    if trusted or is_setup_code(request.GET.get("code", "")):
        utility.offer(list(Organisation.objects.utilities().filter(synthetic=False)[:MAX_NAMED]))
    account = AccountForm(data, instance=User(role=Role.MANAGER if alone else Role.ADMIN))
    if trusted and account.is_valid() and (not alone or utility.is_valid()):
        with transaction.atomic():
            if alone:
                account.instance.organisation = utility.save_as(User.operator())
            user = account.save_as(User.operator())
        login(request, user, backend="django.contrib.auth.backends.ModelBackend")
        messages.success(request, "Your account is ready.")
        return redirect("home")
    context = {"form": form, "utility": utility, "account": account}
    return render(request, "participants/setup.html", context, status=400 if data is not None else 200)
