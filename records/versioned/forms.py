"""Forms for a UtilityRecord. Their templates must render `form.page` and `form.version`."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

from django import forms

from core.forms import SubmitOnceForm, edited_items, version_field
from participants.models import Change, Organisation, User
from records.versioned.models import RecordEdit


class VersionedForm(SubmitOnceForm):
    """The methods that `views.update_record` calls. Subclass this directly only to edit the parts of a record."""

    version = version_field()

    def edits(self) -> list[RecordEdit]:
        """Return each record on the form with the typed values, and its stored snapshot."""
        raise NotImplementedError

    def is_stale(self, missed: Sequence[Change]) -> bool:
        """Say whether the page is out of date. `missed` holds the later changes to the records on the form."""
        return bool(missed)

    def merged(self, missed: Sequence[Change]) -> Self:
        """Return a new form for the current version that keeps the user's edits."""
        raise NotImplementedError


class UtilityRecordForm(VersionedForm, forms.ModelForm):
    """A model form for one UtilityRecord. A subclass needs only its `Meta`."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.before = self.instance.snapshot() if self.instance.pk else {}
        self.initial.update(self.instance.snapshot(), version=self.instance.version)

    def add_utility_field(self, user: User) -> None:
        """Let the user choose which utility a new record belongs to."""
        utilities = Organisation.objects.visible_to(user).utilities()
        self.fields["utility"] = forms.ModelChoiceField(utilities, to_field_name="uid")
        self.initial["utility"] = self.instance.utility.uid if self.instance.utility_id else None

    def clean_utility(self) -> Organisation:
        self.instance.utility = self.cleaned_data["utility"]
        return self.instance.utility

    def submitted_values(self) -> Mapping[str, Any]:
        # Unlike the posted data, the snapshot includes values that came from an uploaded file.
        return self.instance.snapshot()

    def edits(self) -> list[RecordEdit]:
        return [(self.instance, self.before)]

    def is_stale(self, missed: Sequence[Change]) -> bool:
        return self.cleaned_data["version"] != self.instance.version

    def merged(self, missed: Sequence[Change]) -> Self:
        typed = self.instance.snapshot()
        form = type(self)(instance=type(self.instance).objects.get(pk=self.instance.pk))
        form.initial.update({name: typed.get(name, "") for name in edited_items(typed, self.before, missed)})
        return form
