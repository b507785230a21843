"""The rows of the ledger that one audience sees, held in this process as NumPy columns.

SQL decides who sees which rows, and which rows match a filter. Its answers are kept until the records change.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from django.core.exceptions import EmptyResultSet
from django.db.models import QuerySet

from core.arrays import FetchedArrays, fetch_arrays
from core.expressions import key_list
from core.memory import memory
from failures.models import Event
from participants.models import Organisation, User
from participants.remembering import Version, remembered, slot_of, version_for
from population.ledger_columns import Events, LedgerColumns, Stretches
from population.models import Stretch

Rows = TypeVar("Rows", bound=LedgerColumns)


@dataclass(frozen=True)
class HeldLedger:
    version: Version
    stretches: Stretches
    events: Events


def held_ledger(user: User, utility: Organisation | None) -> HeldLedger:
    """Return all the rows that the user sees, or those of one utility."""
    return remembered("ledger", user, utility, lambda: _load(user, utility), dated=False)


def held_arrays(
    user: User, utility: Organisation | None, rows: QuerySet, *columns: Any, by: Sequence[str] = ()
) -> FetchedArrays:
    """Return `fetch_arrays` for a query on the records of a utility, or on all that the user sees."""
    try:
        sql, parameters = rows.values_list(*columns, *by).query.sql_with_params()
    except EmptyResultSet:
        return fetch_arrays(rows, *columns, by=by)
    name = ("arrays", sql, repr(parameters))
    return remembered(name, user, utility, lambda: fetch_arrays(rows, *columns, by=by), dated=False)


def _load(user: User, utility: Organisation | None) -> HeldLedger:
    """Read the rows. Those of the utilities that have not changed are taken from the version held before."""
    version = version_for(user, utility)
    stretches = Stretch.objects.visible_to(user)
    events = Event.objects.visible_to(user)
    if utility:
        stretches = stretches.filter(utility=utility)
        events = events.filter(utility=utility)
    before = memory.get(slot_of("ledger", user, utility))
    unchanged = version.unchanged_utilities(before.value.version) if before else set()
    if not (before and unchanged):
        return HeldLedger(version, Stretches.read(stretches), Events.read(events))

    def renewed(held: Rows, stored: QuerySet) -> Rows:
        changed = held.read(stored.filter(utility__in=key_list(version.utilities - unchanged)))
        return held[np.isin(held.utility, list(unchanged))].followed_by(changed).in_order()

    return HeldLedger(version, renewed(before.value.stretches, stretches), renewed(before.value.events, events))
