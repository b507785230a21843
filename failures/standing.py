"""Whether a Form 2 counts, and why not (rule 10). Reports, lists and its own page all ask here."""

from collections.abc import Collection

from django.db.models import Case, OuterRef, Q, Subquery, Value, When

from failures.choices import Reason
from failures.models import Event
from population.omissions import Omission
from population.scope import Scope

RATED = (Reason.FORCED_OUTAGE,)
COUNTS = "counts"


def counted(scope: Scope, reasons: Collection[Reason] = RATED) -> Q:
    return Q(reason__in=reasons) & scope.counted_events()


def omitted(scope: Scope, reasons: Collection[Reason] = RATED) -> dict[Omission, Q]:
    found = scope.omitted_events()
    outside = found.pop(Omission.OUTSIDE_PERIOD)
    return {
        Omission.OUTSIDE_PERIOD: outside,
        **{Omission[reason.name]: ~outside & Q(reason=reason) for reason in Reason if reason not in reasons},
        **{omission: Q(reason__in=reasons) & where for omission, where in found.items()},
    }


def standing(scope: Scope) -> Subquery:
    """For a query on Failure: COUNTS or an Omission's value, and NULL for one that is withdrawn."""
    cases = [When(where, then=Value(omission.value)) for omission, where in omitted(scope).items()]
    events = Event.objects.filter(failure=OuterRef("pk"))
    return Subquery(events.annotate(standing=Case(*cases, default=Value(COUNTS))).values("standing"))


def in_words(standing: str | None) -> str:
    if standing is None:
        return "Withdrawn"
    return "Counts toward the rate" if standing == COUNTS else str(Omission(standing).label)
