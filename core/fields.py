"""Model and form fields for partial dates, ratings and confidence levels."""

from typing import Any

from django import forms
from django.db import models
from django.utils import timezone

from tabular.dates import read_date
from tabular.errors import CellError
from tabular.numbers import write_number
from tabular.partial_date import PartialDate, Precision


class PartialDateField(models.Field):
    """A year, month or day. It is stored as `1984`, `1984-03` or `1984-03-17`, which SQL sorts in date order."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{**kwargs, "max_length": 10})

    def get_internal_type(self) -> str:
        return "CharField"

    def from_db_value(self, value: str | None, *_: object) -> PartialDate | None:
        return PartialDate.fromisoformat(value) if value else None

    def to_python(self, value: PartialDate | str | None) -> PartialDate | None:
        try:
            return self.from_db_value(value) if isinstance(value, str) else value
        except (ValueError, TypeError):
            raise forms.ValidationError("Write the date as 1984, 1984-03 or 1984-03-17.") from None

    def get_prep_value(self, value: PartialDate | str | None) -> str | None:
        return None if value is None else str(value)


class RatingsField(models.Field):
    """A tuple of ratings, stored as on the nameplate: `30/40/50`."""

    def get_internal_type(self) -> str:
        return "TextField"

    def from_db_value(self, value: str, *_: object) -> tuple[float, ...]:
        return tuple(map(float, value.split("/"))) if value else ()

    def get_prep_value(self, value: Any) -> str:
        return value if isinstance(value, str) else "/".join(map(write_number, value or ()))


def in_order(earlier: str, later: str) -> models.Q:
    """Return a check constraint's condition: two partial dates are in order, compared at the lower precision."""
    return models.Q(**{f"{later}__gte": models.F(earlier)}) | models.Q(**{f"{earlier}__startswith": models.F(later)})


class MonthField(forms.CharField):
    """The first or last month of a period. A year alone means its January, or its December if `last` is set."""

    def __init__(self, *, last: bool = False, future: bool = False, **kwargs: Any) -> None:
        self.last = last
        self.future = future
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
            # A period may be wider than the dates that a record accepts: 1800 to 2100 selects everything.
            try:
                if (when := PartialDate.fromisoformat(text)).year >= 1000:
                    return when
            except (ValueError, TypeError, OverflowError):
                pass
        return read_date(text, today=timezone.localdate())


class ConfidenceField(forms.FloatField):
    """A confidence level in percent. A fraction is accepted too, since 0.95 can only mean 95 %."""

    def clean(self, value: Any) -> float:
        given = super().clean(value.removesuffix("%").strip() if isinstance(value, str) else value)
        if given is None:
            percent = 95
        elif given < 1:
            percent = round(given * 100, 10)
        else:
            percent = given
        if not 50 <= percent <= 99.9999:
            raise forms.ValidationError("Give a confidence level from 50 to under 100, such as 95.")
        return percent
