"""A date with its precision, as a model field and as a form field."""

from typing import Any

from django import forms
from django.db import models
from django.utils import timezone

from tabular.dates import read_date
from tabular.errors import CellError
from tabular.partial_date import PartialDate, Precision


class PartialDateField(models.Field):
    """Stored as `1984`, `1984-03` or `1984-03-17`, which SQL sorts in date order."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{**kwargs, "max_length": 10})

    def get_internal_type(self) -> str:
        return "CharField"

    def from_db_value(self, value: str | None, *_: object) -> PartialDate | None:
        return PartialDate.fromisoformat(value) if value else None

    def to_python(self, value: PartialDate | str | None) -> PartialDate | None:
        return self.from_db_value(value) if isinstance(value, str) else value

    def get_prep_value(self, value: PartialDate | str | None) -> str | None:
        return None if value is None else str(value)


def in_order(earlier: str, later: str) -> models.Q:
    """For a check constraint: two partial dates are in order at the coarser of their precisions."""
    return models.Q(**{f"{later}__gte": models.F(earlier)}) | models.Q(**{f"{earlier}__startswith": models.F(later)})


class MonthField(forms.CharField):
    """One end of a period of whole months. A bare year means its January or, for the last month, its December."""

    def __init__(self, *, last: bool = False, future: bool = False, **kwargs: Any) -> None:
        self.last, self.future = last, future
        super().__init__(**{"required": False, "max_length": 40, **kwargs})

    def clean(self, value: Any) -> PartialDate | None:
        text = super().clean(value)
        if not text:
            return None
        try:
            when = self._read(text)
        except CellError as error:
            raise forms.ValidationError(str(error)) from None
        if when.precision is Precision.DAY:
            raise forms.ValidationError(f"Give a whole month or year, such as {when.year}-{when.month:02}.")
        return PartialDate(when.year, when.month or (12 if self.last else 1))

    def _read(self, text: str) -> PartialDate:
        if self.future:
            # A period may be set wider than any record: 1800 to 2100 is all of them.
            try:
                if (when := PartialDate.fromisoformat(text)).year >= 1000:
                    return when
            except (ValueError, TypeError, OverflowError):
                pass
        return read_date(text, today=timezone.localdate())
