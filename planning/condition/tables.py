"""The table of assessments."""

from django_tables2 import Table

from planning.condition.layouts import Condition
from records.tables import CodeColumn, Column


class AssessmentTable(Table):
    assessed = CodeColumn("Date", linkify=True)
    serial = CodeColumn("Serial", accessor="unit__serial", order_by="unit__serial_key")
    manufacturer = Column("Manufacturer", accessor="unit__manufacturer", order_by="unit__manufacturer__key")
    utility = Column("Utility", accessor="unit__utility", order_by="unit__utility__key")
    condition = Column("Condition")
    note = Column("Note")

    def render_condition(self, value: int) -> str:
        return Condition(value).label
