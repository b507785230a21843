"""Which stored record a row is about, so that loading a file twice changes nothing."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from exchange.files import FileKind
from failures.models import Failure
from population.models import Installation, UnitRecord

Values = Mapping[str, Any]
Test = Callable[[Any], bool]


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
    exact, *looser = _tests(kind, values, siblings)
    for test, records in ((exact, [*free, *taken]), *((test, free) for test in looser)):
        fitting = [record for record in records if test(record)]
        if found := [record for record in fitting if not record.withdrawn]:
            same = [record for record in found if getattr(record, kind.date) == values.get(kind.date)]
            if len(same or found) > 1:
                raise UnclearError(
                    f"This could be {' or '.join(map(str, found[:3]))}. Give its exact date or reference."
                )
            return (same or found)[0]
    return next((record for record in free if exact(record)), None)


def _tests(kind: FileKind, values: Values, siblings: Sequence[Values]) -> list[Test]:
    """The test of a row's own key, and then looser ones to fall back on."""
    when = values.get(kind.date)

    def dated_alike(record: UnitRecord) -> bool:
        stored = getattr(record, kind.date)
        return stored.matches(when) if stored and when else stored == when

    if kind.model is Installation:
        if when is None:
            return [dated_alike, lambda record: True]
        completes = all(other.get(kind.date) for other in siblings)
        return [dated_alike, lambda record: completes and record.in_service is None]
    if kind.model is Failure:

        def same_event(record: Failure) -> bool:
            return dated_alike(record) and values.get("reason", record.reason) == record.reason

        def unreferenced(record: Failure) -> bool:
            return same_event(record) and not record.reference

        if reference := values.get("reference", "").casefold():
            rival = any(not other["reference"] and other[kind.date].matches(when) for other in siblings)
            return [
                lambda record: record.reference.casefold() == reference,
                lambda record: not rival and unreferenced(record),
            ]
        return [unreferenced, same_event]
    return [dated_alike]
