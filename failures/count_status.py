"""Decide whether a Form 2 counts, and if not, why (rule 10). Reports, lists and the failure's page all use this."""

from collections.abc import Collection

import numpy as np
from django.db.models import QuerySet
from numpy.typing import NDArray

from core.arrays import Mask, Numbers
from failures.choices import Reason
from failures.models.event import Event
from population.ledger_columns import Events
from population.omissions import Omission
from population.scope import Scope

RATED = (Reason.FORCED_OUTAGE,)
COUNTS = "counts"
# An event's status is the first of these that applies.
STATUSES = (*Omission.values, COUNTS)


def counted(events: Events, scope: Scope, reasons: Collection[Reason] = RATED) -> Mask:
    return has_status(COUNTS, events, scope, reasons)


def has_status(status: str, events: Events, scope: Scope, reasons: Collection[Reason] = RATED) -> Mask:
    return status_codes(events, scope, reasons) == STATUSES.index(status)


def status_codes(events: Events, scope: Scope, reasons: Collection[Reason] = RATED) -> Numbers:
    """Return each event's status, as its place in STATUSES."""
    objections = scope.objections(events)
    objections |= {Omission[reason.name]: events.reason == reason.value for reason in Reason if reason not in reasons}
    codes = np.full(len(events), STATUSES.index(COUNTS))
    for omission in reversed(Omission):
        if omission in objections:
            codes[objections[omission]] = STATUSES.index(omission.value)
    return codes


def failures_by_status(failures: QuerySet, scope: Scope) -> dict[str, NDArray]:
    """Return the keys of these Form 2 reports under their statuses. A withdrawn report has none."""
    events = Events.read(Event.objects.filter(failure__in=failures))
    codes = status_codes(events, scope)
    return {STATUSES[code]: events.failure[codes == code] for code in np.unique(codes)}


def in_words(count_status: str | None) -> str:
    if count_status is None:
        return "Withdrawn"
    if count_status == COUNTS:
        return "Counts toward the rate"
    return str(Omission(count_status).label)
