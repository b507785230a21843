"""A small kind of record, declared as CONTRIBUTING.md describes. Only `test_a_new_kind_of_record.py` installs it."""

from django.db import models

from population.models import UnitRecord
from records import fields
from records.value_types import Number


class Leak(models.IntegerChoices):
    NONE = 1, "Dry"
    WEEPING = 2, "Weeping"


class Inspection(UnitRecord):
    """A walk around the unit."""

    inspected = fields.DateField("Inspection date", required=True)
    leak = fields.ChoiceField("Oil leak", choices=Leak)
    top_oil = fields.NumberField("Top oil", Number(-50, 150, "°C"))
    remark = fields.TextField("Remark")

    date_item = "inspected"
