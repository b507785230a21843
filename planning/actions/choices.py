"""The choice lists of an action."""

from django.db.models import IntegerChoices

from records.choices import also_read


class Origin(IntegerChoices):
    OIL = 1, "Oil results"
    FAMILY = 2, "Flagged family"
    FAILURE = 3, "Form 2"
    FMEA = 4, "FMEA row"


@also_read(DONE=["completed", "finished"], DROPPED=["cancelled", "canceled", "not needed"])
class ActionOutcome(IntegerChoices):
    DONE = 1, "Done"
    DROPPED = 2, "Dropped"
