"""Which stored record a row is about, so that loading a file twice changes nothing."""

from collections.abc import Sequence
from typing import Any

from exchange.files import FileKind
from population.models import Installation, UnitRecord
from population.models.unit_record import Values
from records.models import Record
from tabular.partial_date import PartialDate


class UnclearError(Exception):
    """The row could be about more than one record."""


def match_order(kind: FileKind, values: Values) -> tuple[bool, bool]:
    """Rows that say more about which record they mean choose first."""
    return not values.get("reference"), values.get(kind.date) is None


def match(
    kind: FileKind, values: Values, free: Sequence[UnitRecord], taken: Sequence[UnitRecord], siblings: Sequence[Values]
) -> Any:
    """The stored record that this row updates, or None if it is new.

    `taken` holds the records that the file's other rows have matched, and `siblings` all its rows for this unit.
    """
    exact, *looser = kind.model.match_tests(values, siblings)
    for test, records in ((exact, [*free, *taken]), *((test, free) for test in looser)):
        fitting = [record for record in records if test(record)]
        if current := [record for record in fitting if not record.withdrawn]:
            same = [record for record in current if getattr(record, kind.date) == values.get(kind.date)]
            if len(same or current) > 1:
                raise UnclearError(
                    f"This could be {' or '.join(map(str, current[:3]))}. Give its exact date or reference."
                )
            return (same or current)[0]
    return next((record for record in free if exact(record)), None)


def updates(record: Record, values: Values) -> dict[str, Any]:
    """The values to store in a matched record. A date that agrees with a finer stored one leaves it as it is."""

    def coarser(name: str, value: Any) -> bool:
        stored = getattr(record, name) if isinstance(value, PartialDate) else None
        return bool(stored and value.matches(stored) and value.precision < stored.precision)

    changes = {name: value for name, value in values.items() if not coarser(name, value)}
    return record.over_assumed_dates(values, changes) if isinstance(record, Installation) else changes
