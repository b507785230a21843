"""The forms that set up an edition, name the pool and confirm a return."""

import re
from contextlib import suppress
from typing import Any

from django import forms
from django.utils import timezone

from core.fields import MonthField
from participants.models import Organisation, User, revise
from population.expressions import NOT_STATED, OTHER
from reports.editions.bands import CLASSES, band_label, group_of, read_band
from reports.editions.build import build_edition
from reports.editions.publishing import Preview
from reports.editions.returns import is_return_overdue, last_december, with_returns
from reports.editions.rows import CLASS, EXAMPLE_2, YEAR, short_name
from reports.forms import ParameterForm
from reports.models import Edition, Pool
from tabular.partial_date import PartialDate

DEFAULT_YEARS = 10


class EditionForm(forms.Form):
    confidence = ParameterForm.base_fields["confidence"]
    max_age = ParameterForm.base_fields["max_age"]
    merge = forms.CharField(
        label="Merge classes", required=False, max_length=200, help_text="Bands of kV, such as 34.5-69, 345-765"
    )
    withhold = forms.CharField(
        label="Also withhold", required=False, max_length=2000, help_text="Rows, such as 230, 1995, Example 2"
    )

    def __init__(self, data: Any) -> None:
        super().__init__(data, label_suffix="")
        self.fields["from"] = MonthField(label="From")
        self.fields["to"] = MonthField(label="To", last=True)

    def clean_merge(self) -> list[list[str]]:
        try:
            bands = sorted(map(read_band, _listed(self.cleaned_data["merge"])), key=lambda band: float(band[0]))
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None
        if shared := [voltage_class for voltage_class in CLASSES if sum(voltage_class in band for band in bands) > 1]:
            raise forms.ValidationError(f"{shared[0]} kV is in two bands. A class can be in only one.")
        return bands

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if not self.errors:
            data["to"] = data["to"] or last_december()
            data["from"] = data["from"] or PartialDate(data["to"].year - DEFAULT_YEARS + 1, 1)
            if data["to"].is_before(data["from"]):
                self.add_error("to", f"The period ends before it starts, {data['from']}.")
            elif not data["to"].is_before(PartialDate.of(timezone.localdate())):
                self.add_error("to", "An edition ends with a month that is over.")
            else:
                data["withhold"] = [self._row(text) for text in _listed(data["withhold"])]
        return data

    def _row(self, text: str) -> str:
        """Return the name of the row that the analyst means, or add an error."""
        data = self.cleaned_data
        names = [
            *(CLASS + group_of(voltage_class, data["merge"]) for voltage_class in (*CLASSES, OTHER, NOT_STATED)),
            *(f"{YEAR}{year}" for year in range(data["from"].year, data["to"].year + 1)),
            EXAMPLE_2,
        ]
        label = text
        with suppress(ValueError):
            label = band_label(read_band(text))
        same = (name for name in names if _plain(short_name(name)) == _plain(label))
        if not (row := next(same, "")):
            self.add_error("withhold", f"This edition has no row “{text}”. Give a class, a band, a year or Example 2.")
        return row

    def preview(self) -> Preview:
        data = self.cleaned_data
        edition = Edition(
            first=data["from"],
            last=data["to"],
            confidence=data["confidence"],
            max_age=data["max_age"],
            bands=data["merge"],
        )
        draft = build_edition(edition, data["withhold"])
        overdue = [utility for utility in with_returns(User.operator()) if is_return_overdue(utility, edition.last)]
        return Preview(edition, draft, data["withhold"], overdue)


def _listed(text: str) -> list[str]:
    return list(dict.fromkeys(filter(None, map(str.strip, re.split("[,;]", text)))))


def _plain(label: str) -> str:
    return "".join(label.lower().split()).removesuffix("kv")


class PoolNameForm(forms.Form):
    name = forms.CharField(
        label="The pool’s name",
        required=False,
        max_length=Pool.NAME_LENGTH,
        help_text="It stands on the front page of each edition that is published from now on.",
    )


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
        month = self.cleaned_data["through"]
        since = self.utility.records_from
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
            revise(self.utility.pk)
