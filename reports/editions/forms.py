"""The forms that set up an edition and confirm a return."""

from typing import Any

from django import forms
from django.utils import timezone

from core.fields import MonthField
from participants.models import Organisation, User
from reports.editions.build import build_edition
from reports.editions.disclosure_risk import disclosure_warnings
from reports.editions.publishing import Preview
from reports.editions.returns import is_return_overdue, last_december, with_returns
from reports.forms import ParameterForm
from reports.models import Edition
from tabular.partial_date import PartialDate

DEFAULT_YEARS = 10


class EditionForm(forms.Form):
    confidence = ParameterForm.base_fields["confidence"]
    max_age = ParameterForm.base_fields["max_age"]

    def __init__(self, data: Any) -> None:
        super().__init__(data, label_suffix="")
        self.fields["from"] = MonthField(label="From")
        self.fields["to"] = MonthField(label="To", last=True)

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if not self.errors:
            data["to"] = data["to"] or last_december()
            data["from"] = data["from"] or PartialDate(data["to"].year - DEFAULT_YEARS + 1, 1)
            if data["to"].is_before(data["from"]):
                self.add_error("to", f"The period ends before it starts, {data['from']}.")
            elif not data["to"].is_before(PartialDate.of(timezone.localdate())):
                self.add_error("to", "An edition ends with a month that is over.")
        return data

    def preview(self) -> Preview:
        data = self.cleaned_data
        edition = build_edition(
            Edition(first=data["from"], last=data["to"], confidence=data["confidence"], max_age=data["max_age"])
        )
        overdue = [each for each in with_returns(User.operator()) if is_return_overdue(each, edition.last)]
        return Preview(edition, disclosure_warnings(edition), overdue)


class ReturnForm(forms.Form):
    through = MonthField(
        last=True,
        required=True,
        label="Our records are complete through",
        help_text="Every installation, removal and failure up to the end of this month has been entered.",
    )

    def __init__(self, utility: Organisation, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.utility = utility

    def clean_through(self) -> PartialDate:
        month, since = self.cleaned_data["through"], self.utility.records_from
        if since is None:
            raise forms.ValidationError("Set the records window first: an edition must know where your records begin.")
        if month.is_before(since):
            raise forms.ValidationError(f"This is before your records begin, {since}.")
        if not month.is_before(PartialDate.of(timezone.localdate())):
            raise forms.ValidationError("That month has not ended yet.")
        return month

    def save_as(self, user: User) -> None:
        latest = self.utility.returns.first()
        if latest is None or latest.through != self.cleaned_data["through"]:
            self.utility.returns.create(through=self.cleaned_data["through"], user_id=user.pk)
