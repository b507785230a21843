"""The table of assessments."""

from population.tables import UnitRecordTable
from records.tables import CodeColumn, Column


class AssessmentTable(UnitRecordTable):
    assessed = CodeColumn("Date", linkify=True)
    condition = Column("Condition")
    note = Column("Note")

    class Meta:
        sequence = ("assessed", "...")
