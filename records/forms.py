"""A browser form made from items. What is typed goes through the same readers as a file's cells."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django import forms
from django.utils.html import format_html

from core.forms import SubmitOnceForm, version_field
from records.exceptions import Problem
from records.items import Group, Item, Layout
from records.models import Record
from records.value_types import (
    Choice,
    Conventions,
    Date,
    Flag,
    Kilovolts,
    MultipleChoice,
    Number,
    Ratings,
    Text,
    YesOrNo,
)
from records.windings import typed_windings
from tabular.errors import CellError


def field_for(item: Item) -> forms.Field:
    value_type = item.value_type
    common: dict[str, Any] = {"label": item.title, "help_text": item.help, "required": item.required}
    if isinstance(value_type, Choice):
        choices = [(mark, value_type.caption(mark)) for mark in value_type.labels]
        if isinstance(value_type, MultipleChoice):
            return forms.MultipleChoiceField(choices=choices, widget=forms.CheckboxSelectMultiple, **common)
        return forms.ChoiceField(choices=[("", "—"), *choices], **common)
    if isinstance(value_type, Flag):
        return forms.BooleanField(**common)
    if isinstance(value_type, YesOrNo):
        return forms.ChoiceField(choices=[("", "—"), ("yes", "Yes"), ("no", "No")], **common)
    if isinstance(value_type, Text) and value_type.lines:
        return forms.CharField(widget=forms.Textarea({"rows": 5}), **common)
    attributes = {"autocomplete": "off"}
    if isinstance(value_type, Date):
        attributes["placeholder"] = "MM/YYYY or YYYY-MM-DD"
    if isinstance(value_type, Number) and not isinstance(value_type, Ratings) and not value_type.example_text:
        attributes["inputmode"] = "decimal"
    if item.specifies:
        common["label"] = "Other (specify)"
        attributes |= {"data-specifies": item.specifies.name, "data-choice": str(item.specifies.other)}
    return forms.CharField(widget=forms.TextInput(attributes), **common)


@dataclass(frozen=True)
class Cell:
    """One item on the page, with its "other" box if it has one."""

    field: forms.BoundField
    box: forms.BoundField | None
    wide: bool


class ItemForm(SubmitOnceForm):
    version = version_field(message="The page did not say which version you were changing. Open the record again.")
    confirm = forms.CharField(required=False)

    def __init__(
        self,
        layouts: Sequence[Layout],
        data: Mapping[str, Any] | None,
        *,
        written: Mapping[str, str] | None = None,
        version: int | None = None,
        suggestions: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        """`written` holds the starting values, as a record's snapshot. `version` is given for an edit."""
        self.layouts = layouts
        self.items = {item.name: item for layout in layouts for item in layout}
        initial: dict[str, Any] = {"version": version}
        for name, text in (written or {}).items():
            if text and name in self.items:
                initial[name] = text.split(";") if isinstance(self.items[name].value_type, MultipleChoice) else text
        super().__init__(data, initial=initial, label_suffix="")
        self.fields["page"].required = False
        if version is None:
            del self.fields["version"]
        self.fields.update({name: field_for(item) for name, item in self.items.items()})
        self.suggestions = {name: words for name, words in (suggestions or {}).items() if name in self.items}
        for name in self.suggestions:
            self.fields[name].widget.attrs["list"] = f"{name}-suggestions"
        self.warnings: Sequence[Problem] = ()

    def clean(self) -> dict[str, Any]:
        conventions = Conventions()
        typed = dict(self.cleaned_data)
        for name, item in self.items.items():
            if name not in self.cleaned_data:
                continue
            posted = self.cleaned_data[name]
            if isinstance(posted, list):
                text = ";".join(posted)
            elif posted is True:
                text = "yes"
            else:
                text = posted or ""
            try:
                self.cleaned_data[name] = item.value_type.read(text, conventions)
            except CellError as error:
                self.add_error(name, str(error))
        self._share_out_voltages(typed)
        return self.cleaned_data

    def _share_out_voltages(self, typed: Mapping[str, Any]) -> None:
        for name, item in self.items.items():
            if isinstance(item.value_type, Kilovolts) and name in self.cleaned_data:
                try:
                    self.cleaned_data |= typed_windings(name, item.value_type, typed[name], self.cleaned_data)
                except CellError as error:
                    self.add_error(name, str(error))

    def values(self, layout: Layout) -> dict[str, Any]:
        return {item.name: self.cleaned_data[item.name] for item in layout}

    def written(self) -> dict[str, str]:
        return {name: item.value_type.write(self.cleaned_data[name]) for name, item in self.items.items()}

    def add_errors(self, errors: Sequence[Problem], record: Record) -> None:
        """Beside its field where the problem is this page's own record's, and above the form where it is another's."""
        for problem in errors:
            if problem.record is record or (problem.record.pk is None and problem.item in self.items):
                self.add_error(problem.item if problem.item in self.items else None, with_link(problem))
            else:
                self.add_error(None, format_html("For {}: {}", problem.record, with_link(problem)))

    def confirms(self, warnings: Sequence[Problem]) -> bool:
        """Whether "Save anyway" was pressed for exactly these warnings."""
        return self.cleaned_data["confirm"] == digest(warnings)

    @property
    def warnings_shown(self) -> list[str]:
        return [with_link(warning) for warning in self.warnings]

    @property
    def warnings_digest(self) -> str:
        return digest(self.warnings)

    @property
    def faulty_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.fields if name in self.errors and name != "version"]

    def groups(self) -> Iterator[tuple[Group, list[Any]]]:
        """Each group with its cells or, for a grid, with each row's name and fields."""
        for group in (group for layout in self.layouts for group in layout.groups):
            if group.rows:
                yield (
                    group,
                    [
                        (row, list(zip(group.columns, map(self._in_grid, items), strict=True)))
                        for row, items in group.grid
                    ],
                )
            else:
                yield group, [self._cell(item) for item in group.items]

    def _in_grid(self, item: Item) -> forms.BoundField:
        look = "form-select" if isinstance(item.value_type, Choice) else "form-control"
        self.fields[item.name].widget.attrs["class"] = f"{look} is-invalid" if item.name in self.errors else look
        return self[item.name]

    def _cell(self, item: Item) -> Cell:
        wide = isinstance(item.value_type, MultipleChoice) or (
            isinstance(item.value_type, Text) and item.value_type.lines
        )
        return Cell(self[item.name], self[item.box.name] if item.box else None, wide)


def digest(warnings: Sequence[Problem]) -> str:
    return hashlib.sha256("\n".join(sorted(warning.message for warning in warnings)).encode()).hexdigest()[:16]


def with_link(problem: Problem) -> str:
    if problem.other is None or problem.other.pk is None:
        return format_html("{}", problem.message)
    link = '{} <a href="{}" target="_blank">See {}</a>'
    return format_html(link, problem.message, problem.other.get_absolute_url(), problem.other)
