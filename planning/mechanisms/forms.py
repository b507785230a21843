"""The forms of the catalogue and of FMEA worksheets."""

import copy
from collections.abc import Sequence
from typing import Any, Self

from django import forms

from core.fields import MonthField
from core.forms import edited_items
from failures.choices import Location
from participants.models import Change, Organisation, User
from planning.mechanisms.analysis import DETECTION, SEVERITY
from planning.mechanisms.catalogue import KINDS, Mechanism, catalogue
from planning.mechanisms.models import SCORES, TEXTS, Entered, Row, Worksheet, member_of
from planning.mechanisms.parts import Part
from records.versioned.forms import VersionedForm
from records.versioned.models import RecordEdit
from reports.where import MAX_CONDITIONS, ConditionsField
from tabular.words import tidy

OUT_OF_RANGE = dict.fromkeys(("invalid", "min_value", "max_value"), "Give a whole number from 1 to 10.")


class SearchForm(forms.Form):
    q = forms.CharField(label="Search", required=False, max_length=200, widget=forms.SearchInput)
    part = forms.ChoiceField(label="Part", required=False, choices=[("", "Any"), *Part.choices])
    form2 = forms.TypedChoiceField(
        label="Form 2 location", required=False, coerce=int, choices=[("", "Any"), *Location.choices]
    )
    kind = forms.ChoiceField(
        label="Time code",
        required=False,
        choices=[("", "Any"), *((code, f"{code}: {text.lower()}") for code, text in KINDS.items())],
    )
    table = forms.ChoiceField(
        label="Table", required=False, choices=[("", "Both"), ("3-1", "3-1: with an LTC"), ("3-2", "3-2: no LTC")]
    )

    def matching(self) -> list[Mechanism]:
        if not self.is_valid():
            return []
        asked = self.cleaned_data
        return [
            row
            for row in catalogue().rows
            if row.matches(asked["q"])
            and asked["part"] in ("", row.part)
            and asked["form2"] in ("", *row.form2)
            and asked["kind"] in ("", row.kind)
            and asked["table"] in ("", *row.tables)
        ]


class EntryForm(VersionedForm):
    """Edits some items of a worksheet or of its rows. Validation does not change the records."""

    items: tuple[str, ...]

    def __init__(self, data: Any, worksheet: Worksheet, records: Sequence[Any]) -> None:
        self.worksheet = worksheet
        self.records = records
        initial = {self.name_of(record, item): getattr(record, item) for record in records for item in self.items}
        super().__init__(data, initial=initial | {"version": worksheet.version}, label_suffix="")

    def name_of(self, record: Any, item: str) -> str:
        return item

    def typed(self, record: Entered) -> Any:
        """Return a copy of the record with the typed values."""
        typed = copy.copy(record)
        for item in self.items:
            setattr(typed, item, self.cleaned_data[self.name_of(record, item)])
        return typed

    def edits(self) -> list[RecordEdit]:
        return [(self.typed(record), record.snapshot()) for record in self.records]

    def merged(self, missed: Sequence[Change]) -> Self:
        for record in self.records:
            typed = self.typed(record)
            own = [change for change in missed if change.record == record.uid]
            for item in edited_items(typed.snapshot(), record.snapshot(), own) & {*self.items}:
                setattr(record, item, getattr(typed, item))
        return type(self)(None, self.worksheet, self.records)


class LineField(forms.CharField):
    def to_python(self, value: Any) -> str:
        return tidy(super().to_python(value) or "")


class WorksheetForm(EntryForm):
    items = Worksheet.entered

    name = LineField(label="Name", max_length=80)
    where = ConditionsField(label="Only where", max_length=1000, help_text="Empty for all the utility’s units.")
    first = MonthField(label="From", future=True, help_text="Such as 2005 or 2005-07. Empty for the first record.")
    last = MonthField(label="To", future=True, last=True, help_text="Empty to keep up with new records.")

    def __init__(self, data: Any, worksheet: Worksheet, records: Sequence[Any]) -> None:
        super().__init__(data, worksheet, records)
        if worksheet.utility_id:
            self.read_as(member_of(worksheet.utility))

    def read_as(self, user: User) -> None:
        where: Any = self.fields["where"]
        where.user = user

    def clean_where(self) -> str:
        # Leave room for one more condition, which the link to an occurrence's records adds.
        if len(self.cleaned_data["where"].each) >= MAX_CONDITIONS:
            raise forms.ValidationError(f"Give at most {MAX_CONDITIONS - 1} conditions.")
        return self.data.get("where", "").strip()

    def clean(self) -> dict[str, Any]:
        first = self.cleaned_data.get("first")
        last = self.cleaned_data.get("last")
        if first and last and last.is_before(first):
            self.add_error("last", f"The period ends before it starts, {first}.")
        return self.cleaned_data


class NewWorksheetForm(WorksheetForm):
    sources = forms.MultipleChoiceField(
        label="Start with rows from",
        required=False,
        choices=[("trees", "The KTH fault trees"), ("catalogue", "The EPRI catalogue of mechanisms")],
        initial=["trees", "catalogue"],
        widget=forms.CheckboxSelectMultiple,
        help_text="You can change any row, leave it out, and add your own.",
    )

    def __init__(self, data: Any, actor: User) -> None:
        worksheet = Worksheet(utility=actor.organisation) if actor.organisation else Worksheet()
        super().__init__(data, worksheet, [worksheet])
        if actor.sees_all:
            self.read_as(actor)
            utilities = Organisation.objects.visible_to(actor).utilities()
            self.fields["utility"] = forms.ModelChoiceField(utilities, to_field_name="uid", label="Utility")
            self.order_fields(["utility"])

    def clean_utility(self) -> Organisation:
        self.worksheet.utility = self.cleaned_data["utility"]
        self.read_as(member_of(self.worksheet.utility))
        return self.worksheet.utility


def _score(label: str, **more: Any) -> forms.IntegerField:
    return forms.IntegerField(
        label=label, required=False, min_value=1, max_value=10, error_messages=OUT_OF_RANGE, **more
    )


class RowForm(EntryForm):
    items = Row.entered

    part = forms.ChoiceField(label="Part", choices=[("", "—"), *Part.choices])
    severity = _score("Severity", help_text=SEVERITY)
    detection = _score("Detection", help_text=DETECTION)
    locations = forms.TypedMultipleChoiceField(
        label="Where Form 2 would record it (item 10)",
        required=False,
        coerce=int,
        choices=Location.choices,
        widget=forms.CheckboxSelectMultiple,
        help_text="Forced outages at these locations give the occurrence. With none, the row is not assessed.",
    )
    left_out = forms.BooleanField(label="Leave this row out of the worksheet", required=False)

    def __init__(self, data: Any, worksheet: Worksheet, records: Sequence[Any]) -> None:
        super().__init__(data, worksheet, records)
        (row,) = records
        for name in TEXTS:
            started = row.started.get(name, "")
            self.fields[name] = LineField(
                label=Row.label(name),
                max_length=300,
                required=name == "mode",
                widget=forms.Textarea({"rows": 3}),
                help_text=f"It started as: {started}" if started and started != getattr(row, name) else "",
            )
        self.order_fields(["part", *TEXTS, *SCORES])

    def clean_locations(self) -> list[int]:
        return sorted(set(self.cleaned_data["locations"]))


class ScoresForm(EntryForm):
    """Edits the scores of all rows on one page."""

    items = (*SCORES, "left_out")

    def __init__(self, data: Any, worksheet: Worksheet, records: Sequence[Any]) -> None:
        super().__init__(data, worksheet, records)
        for row in records:
            for item in self.items:
                label = f"{Row.label(item)}, row {row.number}"
                field = _score(label) if item in SCORES else forms.BooleanField(label=label, required=False)
                field.widget.attrs |= {"aria-label": label}
                field.widget.attrs["class"] = "form-control form-control-sm" if item in SCORES else "form-check-input"
                self.fields[self.name_of(row, item)] = field

    def name_of(self, record: Any, item: str) -> str:
        return f"{item}_{record.number}"

    @property
    def by_part(self) -> dict[str, list[tuple[Row, list[forms.BoundField]]]]:
        lines = [(row, [self[self.name_of(row, item)] for item in self.items]) for row in self.records]
        by_title = {part.label: [line for line in lines if line[0].part == part] for part in Part}
        return {title: some for title, some in by_title.items() if some}
