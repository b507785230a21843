"""Find how far each utility has confirmed its records, and which returns are overdue."""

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
    """Return whether to show editions and returns. With fewer than three utilities, nothing could be published."""
    return Organisation.objects.utilities().count() >= MIN_UTILITIES or Edition.objects.exists()


def last_december() -> PartialDate:
    return PartialDate(timezone.localdate().year - 1, 12)


def with_returns(user: User) -> QuerySet:
    """Return the utilities whose returns this user may see. Each is annotated with `through`, its confirmed month."""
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
    """Return each utility's records window for an edition (rule 7), ending at its confirmed month.

    A utility that has confirmed nothing has an empty window, so none of its service counts.
    """
    windows = {}
    for utility in with_returns(User.operator()):
        opens, closes = months(utility.records_from, utility.records_to)
        vouched = utility.through and utility.records_from
        windows[utility.pk] = (opens, min(closes, clock.tick_after(utility.through) if vouched else opens))
    return windows
