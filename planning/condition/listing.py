from django.db.models import QuerySet
from django_tables2 import Table

from participants.models import User
from planning.condition.layouts import Condition
from planning.condition.models import Assessment
from population.listing import UnitRecordFilter
from records.lists import CodeColumn, Column, MonthFilter


def listed_assessments(user: User) -> QuerySet[Assessment]:
    return (
        Assessment.objects.visible_to(user).select_related("unit__manufacturer", "unit__utility").order_by("-at", "pk")
    )


class AssessmentFilter(UnitRecordFilter):
    searched = ("unit__serial", "note")

    since = MonthFilter("assessed", label="From")
    until = MonthFilter("assessed", label="To", last=True)


class AssessmentTable(Table):
    assessed = CodeColumn("Date", linkify=True)
    serial = CodeColumn("Serial", accessor="unit__serial", order_by="unit__serial_key")
    manufacturer = Column("Manufacturer", accessor="unit__manufacturer", order_by="unit__manufacturer__key")
    utility = Column("Utility", accessor="unit__utility", order_by="unit__utility__key")
    condition = Column("Condition")
    note = Column("Note")

    def render_condition(self, value: int) -> str:
        return Condition(value).label
