"""Dimensions of Form 2 that only particular reports use."""

from django.db.models import Case, Exists, F, IntegerChoices, IntegerField, OuterRef, Q, When

from failures.choices import Agreed, Answer, Reason
from failures.models import Concurrence
from failures.repairs import SCRAPPED_OR_OFF_SITE
from reports.dimensions.base import OfFailure


class Downtime(IntegerChoices):
    UP_TO_1 = 1, "Up to 1 day"
    OVER_1_TO_30 = 30, "Over 1 to 30 days"
    OVER_30_TO_180 = 180, "Over 30 to 180 days"
    OVER_180 = 181, "Over 180 days"


DOWNTIME = OfFailure(
    "downtime",
    "Down time",
    Downtime,
    Case(
        *(When(outage_days__lte=days, then=days) for days in Downtime.values[:-1]),
        When(outage_days__isnull=False, then=Downtime.OVER_180.value),
    ),
)


class Severity(IntegerChoices):
    """Whether an outage was a major failure, by our approximation of CIGRE's term."""

    MAJOR = 1, "Major"
    UNDECIDED = 2, "Undecided, as no length is stated"
    NOT_MAJOR = 3, "Not major"


MAX_MINOR_DAYS = 7
SEVERITY = OfFailure(
    "severity",
    "Severity",
    Severity,
    Case(
        When(Q(outage_days__gt=MAX_MINOR_DAYS) | SCRAPPED_OR_OFF_SITE, Severity.MAJOR.value),
        When(outage_days=None, then=Severity.UNDECIDED.value),
        default=Severity.NOT_MAJOR.value,
    ),
)


class Agreement(IntegerChoices):
    """The answers to item 16 by whose word they are, and a value for an invitation that has no answer yet."""

    AGREED = Agreed.YES.value, "Agreed"
    DISPUTED = Agreed.NO.value, "Disputed"
    STATED_AGREED = 5, "Owner says agreed"
    STATED_NOT_AGREED = 6, "Owner says not agreed"
    NOT_CONSULTED = Agreed.NOT_CONSULTED.value, "Not consulted"
    WAITING = 4, "Invited, no answer"


_in_force = Concurrence.objects.filter(failure=OuterRef("failure"), withdrawn=False)
AGREEMENT = OfFailure(
    "agreement",
    "Agreement",
    Agreement,
    Case(
        When(Exists(_in_force.filter(answer=Answer.WAITING)), Agreement.WAITING.value),
        When(Exists(_in_force), "failure__agreed"),
        When(failure__agreed=Agreed.YES, then=Agreement.STATED_AGREED.value),
        When(failure__agreed=Agreed.NO, then=Agreement.STATED_NOT_AGREED.value),
        default="failure__agreed",
        output_field=IntegerField(),
    ),
)
REASON = OfFailure("reason", "Reason for report", Reason, F("reason"))
