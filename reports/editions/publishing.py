"""Previewing and publishing. The page and the command both come through here."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any

from django import forms
from django.db import transaction
from django.utils import timezone

from core.fields import MonthField
from participants.mail import notify
from participants.models import Organisation, User
from reports.editions.build import TOTAL, draft
from reports.editions.disclosure_risk import exposures
from reports.editions.returns import is_behind, last_december, with_returns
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

    def preview(self) -> "Preview":
        data = self.cleaned_data
        edition = draft(
            Edition(first=data["from"], last=data["to"], confidence=data["confidence"], max_age=data["max_age"])
        )
        behind = [each for each in with_returns(User.operator()) if is_behind(each, edition.last)]
        return Preview(edition, exposures(edition), behind)


@dataclass(frozen=True)
class Preview:
    edition: Edition
    exposures: list[str]
    behind: list[Organisation]

    @property
    def obstacle(self) -> str | None:
        if TOTAL in self.edition.contributions["withheld"] or not self.edition.tables["example1"]["total"]["units"]:
            return (
                "There is nothing to publish: it takes confirmed service from three utilities and three manufacturers."
            )
        return None

    @property
    def digest(self) -> str:
        """What was previewed is what is published."""
        return hashlib.sha256(json.dumps([self.edition.tables, self.exposures], sort_keys=True).encode()).hexdigest()

    def twin(self) -> Edition | None:
        """An edition that says exactly this already, as when cron runs again or a button is pressed twice."""
        same = {name: getattr(self.edition, name) for name in ("first", "last", "confidence", "max_age")}
        return next(
            (each for each in Edition.objects.filter(withdrawn=False, **same) if each.tables == self.edition.tables),
            None,
        )

    @transaction.atomic
    def publish(self, user: User) -> Edition:
        list(Organisation.objects.order_by("pk").select_for_update()[:1])  # One publisher at a time.
        if twin := self.twin():
            return twin
        self.edition.published_by_id = user.pk
        self.edition.save()
        notify(
            User.objects.all(),
            str(self.edition),
            "The pool has published a new edition.",
            self.edition.get_absolute_url(),
        )
        return self.edition
