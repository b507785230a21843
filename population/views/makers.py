"""A manufacturer's aliases, and merging it into another."""

from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from participants.http import Request
from participants.models import Organisation
from population import manufacturer_merge
from records.exceptions import RefusedError
from tabular.words import tidy


class AliasForm(forms.Form):
    name = forms.CharField(label="Another name", max_length=Organisation.NAME_LENGTH)


class MergeForm(forms.Form):
    into: forms.ModelChoiceField = forms.ModelChoiceField(None, to_field_name="uid", label="Merge into")
    sure = forms.BooleanField(label="They are the same manufacturer. I know that this cannot be undone.")


def maker(request: Request, uid: UUID) -> HttpResponse:
    user = request.user
    if not user.is_admin:
        raise Http404
    makers = Organisation.objects.visible_to(user).makers()
    manufacturer = get_object_or_404(makers, uid=uid)
    action = request.POST.get("action")
    alias = AliasForm(request.POST if action == "alias" else None)
    merge = MergeForm(request.POST if action == "merge" else None)
    merge.fields["into"].queryset = makers.exclude(pk=manufacturer.pk)  # type: ignore[attr-defined]
    try:
        if unwanted := next(
            (alias for alias in manufacturer.aliases.all() if str(alias.uid) == request.POST.get("remove")), None
        ):
            manufacturer_merge.remove_alias(user, unwanted)
            return redirect("maker", uid)
        if alias.is_valid():
            manufacturer_merge.add_alias(user, manufacturer, tidy(alias.cleaned_data["name"]))
            return redirect("maker", uid)
        if merge.is_valid():
            kept = merge.cleaned_data["into"]
            pending = manufacturer_merge.merge(user, manufacturer, kept)
            messages.success(request, f"Merged. {manufacturer} is now another name for {kept}.")
            if pending:
                messages.warning(
                    request, f"Serials that two utilities both hold are now pending transfers: {pending:,}."
                )
            return redirect("maker", kept.uid)
    except forms.ValidationError as error:
        alias.add_error("name", error)
    except RefusedError as refusal:
        units: list[Any] = [getattr(problem.record, "unit", problem.record) for problem in refusal.errors[:10]]
        clashes = "; ".join(f"{unit.serial} at {unit.utility}" for unit in units)
        merge.add_error(
            None, f"Not merged. These serials are on record under both names: {clashes}. Withdraw one of each."
        )
    context = {
        "maker": manufacturer,
        "alias_form": alias,
        "merge_form": merge,
        "units": manufacturer.built.filter(withdrawn=False).count(),
    }
    return render(request, "population/maker.html", context, status=400 if request.method == "POST" else 200)
