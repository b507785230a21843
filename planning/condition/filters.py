from population.filters import UnitRecordFilter
from records.filters import MonthFilter


class AssessmentFilter(UnitRecordFilter):
    searched = ("unit__serial", "note")

    since = MonthFilter("assessed", label="From")
    until = MonthFilter("assessed", label="To", last=True)
