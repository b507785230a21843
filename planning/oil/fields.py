"""Model fields for a laboratory's results."""

from typing import Any

from django.db import models

from planning.oil.value_types import BelowDetection, Worded
from records.fields import ChoiceField, ItemField
from tabular.numbers import write_number


class MeasurementColumn(models.Field):
    """A number or `BelowDetection`. It is stored as the laboratory writes it: `12.5`, `<1` or `ND`."""

    def get_internal_type(self) -> str:
        return "TextField"

    def from_db_value(self, value: str | None, *_: object) -> float | BelowDetection | None:
        if value is None:
            return None
        if value[0] in "<N":
            return BelowDetection(None if value == "ND" else float(value[1:]))
        return float(value)

    def get_prep_value(self, value: Any) -> str | None:
        if value is None:
            return None
        if isinstance(value, int | float):
            return write_number(value)
        return str(value)


class MeasurementField(ItemField, MeasurementColumn):
    stored_as = MeasurementColumn


class WordedField(ChoiceField):
    read_as = Worded
