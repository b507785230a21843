"""The page that creates the first account, for one utility or for a pool."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.html import escape

from participants.first_run import is_setup_code, needs_setup
from participants.forms import AccountForm, OrganisationForm
from participants.models import Kind, Organisation, Role, User

MAX_NAMED = 5


class SetupForm(forms.Form):
    code = forms.CharField(label="Set-up code", help_text="The server printed it in the terminal when it started.")
    use = forms.ChoiceField(
        label="Who will use this installation?",
        widget=forms.RadioSelect,
        choices=[
            ("utility", "One utility. You will be its manager."),
            ("pool", "A pool of utilities and manufacturers. You will be its admin."),
        ],
    )

    def clean_code(self) -> str:
        if not is_setup_code(self.cleaned_data["code"]):
            raise forms.ValidationError("This is not the code that the server printed.")
        return self.cleaned_data["code"]


class FirstUtilityForm(OrganisationForm):
    use_required_attribute = False

    class Meta(OrganisationForm.Meta):
        fields = ["name", "records_from"]
        labels = {"name": "Name of the utility"}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        del self.fields["records_to"]

    def offer(self, existing: Sequence[Organisation]) -> None:
        if existing:
            self.initial = {"name": existing[0].name, "records_from": existing[0].records_from}
            names = ", ".join(f"“{each}”" for each in existing)
            text = f"Already here: {names}. Keep that name to manage its records; another starts an empty utility."
            self.fields["name"].help_text = escape(text)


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
