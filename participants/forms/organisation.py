"""Forms that add or change an organisation."""

from typing import Any, Self

from django import forms
from django.db.models import QuerySet

from core.fields import MonthField
from core.forms import edited_items, version_field
from participants.forms.base import LoggedForm
from participants.models import Change, Organisation, User
from tabular.words import fold, tidy


class OrganisationForm(LoggedForm):
    logged = ("name", "records_from", "records_to", "shares_details", "requires_totp")

    records_from = MonthField(
        label="Failures recorded since",
        help_text="The first month from which every failure is on record, such as 1995-01. Service before it does "
        "not count: years whose failures nobody wrote down would make the rates look too good.",
    )
    records_to = MonthField(
        last=True, label="Failures recorded until", help_text="Leave this empty while you still record failures."
    )

    class Meta:
        model = Organisation
        fields = ["name", "records_from", "records_to", "shares_details"]
        labels = {"shares_details": "Share details with manufacturers"}
        help_texts = {
            "shares_details": "A manufacturer with an account here sees the units it built and their failures. Tick "
            "this to let it also see their stations, your own IDs, maintenance levels, your free text and your "
            "attachments."
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not self.instance.is_utility:
            for name in ("records_from", "records_to", "shares_details"):
                self.fields.pop(name, None)

    def clean_name(self) -> str:
        name = tidy(self.cleaned_data["name"])
        if not fold(name):
            raise forms.ValidationError("A name needs at least one letter or digit.")
        if Organisation.objects.named(name).filter(kind=self.instance.kind).exclude(pk=self.instance.pk).exists():
            raise forms.ValidationError(f"There is already a {self.instance.kind} of this name.")
        return name

    def clean(self) -> dict[str, Any]:
        first = self.cleaned_data.get("records_from")
        last = self.cleaned_data.get("records_to")
        if first and last and last.is_before(first):
            self.add_error("records_to", f"This is before the first month, {first}.")
        return self.cleaned_data


class EditOrganisationForm(OrganisationForm):
    """Changes an organisation on its own page. `version` starts at 1, and rises with each entry in its history."""

    version = version_field(min_value=1)

    class Meta(OrganisationForm.Meta):
        fields = [*OrganisationForm.Meta.fields, "requires_totp"]
        labels = OrganisationForm.Meta.labels | {"requires_totp": "Require two-step sign-in of every member"}

    def __init__(self, *args: Any, actor: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not actor.is_admin:
            # Being told that a name is taken would show who else is in the pool.
            del self.fields["name"], self.fields["requires_totp"]

    @classmethod
    def for_current_version(cls, organisation: Organisation, actor: User) -> Self:
        # The version is read first: an edit between the two reads then makes the page stale, and is not overwritten.
        version = _changes(organisation).count() + 1
        return cls(instance=Organisation.objects.get(pk=organisation.pk), initial={"version": version}, actor=actor)

    def is_stale(self) -> bool:
        return self.cleaned_data["version"] != _changes(self.instance).count() + 1

    def missed_changes(self) -> list[Change]:
        """Return the changes saved since the page was opened, oldest first."""
        return list(_changes(self.instance))[self.cleaned_data["version"] - 1 :]

    def merged(self, missed: list[Change], actor: User) -> Self:
        """Return a new form for the current version that keeps the user's edits."""
        form = self.for_current_version(self.instance, actor)
        edited = edited_items(self.snapshot(), self.before, reversed(missed))
        form.initial.update({name: self.cleaned_data[name] for name in form.fields if name in edited})
        return form


def _changes(organisation: Organisation) -> QuerySet[Change]:
    return Change.objects.filter(subject=organisation.uid, record=organisation.uid).order_by("pk")
