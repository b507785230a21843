from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery
from django.utils import timezone

from participants.models import Organisation, User
from population.counting import clock
from population.counting.deenergized import Interval
from population.scope import months
from reports.models import Edition, Return
from tabular.partial_date import PartialDate

MIN_UTILITIES = 3


def is_pool() -> bool:
    """Below three utilities nothing could be published, so editions and returns stay out of sight."""
    return Organisation.objects.utilities().count() >= MIN_UTILITIES or Edition.objects.exists()


def last_december() -> PartialDate:
    return PartialDate(timezone.localdate().year - 1, 12)


def with_returns(user: User) -> QuerySet:
    """The utilities whose returns this user may see, each with the month that it has confirmed `through`."""
    latest = Return.objects.filter(utility=OuterRef("pk")).values("through")[:1]
    utilities = Organisation.objects.utilities()
    own = utilities if user.sees_all else utilities.filter(pk=user.organisation_id or 0)
    return own.annotate(through=Subquery(latest))


def is_return_overdue(utility: Any, month: PartialDate) -> bool:
    due = utility.records_to if utility.records_to and utility.records_to.is_before(month) else month
    if utility.records_from and due.is_before(utility.records_from):
        return False
    return utility.through is None or utility.through.is_before(due)


def confirmed_windows() -> dict[int, Interval]:
    """Rule 7 for an edition. Silence earns no years: a utility that has confirmed nothing has an empty window."""
    windows = {}
    for utility in with_returns(User.operator()):
        opens, closes = months(utility.records_from, utility.records_to)
        vouched = utility.through and utility.records_from
        windows[utility.pk] = (opens, min(closes, clock.tick_after(utility.through) if vouched else opens))
    return windows
