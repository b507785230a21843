"""Decide whether a Form 2 counts, and if not, why (rule 10). Reports, lists and the failure's page all use this."""

from collections.abc import Collection

from django.db.models import Case, OuterRef, Q, Subquery
from django.db.models.lookups import Exact

from failures.choices import Reason
from failures.models.event import Event
from population.expressions import first_met
from population.omissions import Omission
from population.scope import Scope

RATED = (Reason.FORCED_OUTAGE,)
COUNTS = "counts"


def counted(scope: Scope, reasons: Collection[Reason] = RATED) -> Q:
    return Q(reason__in=reasons) & scope.counted_events()


def omissions(scope: Scope, reasons: Collection[Reason] = RATED) -> dict[Omission, Q]:
    """Return the condition for each reason to leave an event out. The first one that it meets is its reason."""
    found = scope.omitted_events()
    found |= {Omission[reason.name]: Q(reason=reason) for reason in Reason if reason not in reasons}
    return {omission: found[omission] for omission in Omission if omission in found}


def omitted_for(omission: Omission, scope: Scope, reasons: Collection[Reason] = RATED) -> Exact:
    return Exact(_verdict(scope, reasons), omission.value)


def count_status(scope: Scope) -> Subquery:
    """Return a subquery for Failure that gives COUNTS or an Omission's value, or NULL for a withdrawn report."""
    events = Event.objects.filter(failure=OuterRef("pk"))
    return Subquery(events.annotate(count_status=_verdict(scope, RATED)).values("count_status"))


def _verdict(scope: Scope, reasons: Collection[Reason]) -> Case:
    return first_met({omission.value: where for omission, where in omissions(scope, reasons).items()}, COUNTS)


def in_words(count_status: str | None) -> str:
    if count_status is None:
        return "Withdrawn"
    return "Counts toward the rate" if count_status == COUNTS else str(Omission(count_status).label)
