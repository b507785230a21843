"""Find the unit that held a position on the date of a log's or a failure's row (counting rules 9 and 16)."""

from collections import defaultdict
from functools import cached_property
from typing import Any, cast

from django.db.models import Min

from core.expressions import key_list
from exchange.importing.match_units import Place, UnitFinder, UnitMatcher
from exchange.importing.row_errors import SetAsideError
from population.counting.belonging import locate
from population.counting.facts import Stay
from population.models import Unit
from population.places import Tenure, overlap, tenures
from tabular.partial_date import PartialDate

NO_HOLDER = (
    "No transformer in your register held this position on that date. Check the date. If a unit that has gone stood "
    "there, add it under Fleet → Earlier units, and it gets this row."
)


class NoUnitThereError(SetAsideError):
    """The register lacks the row's unit. The row waits, and an earlier unit is offered for it."""

    lacks_unit = True


class PositionFinder:
    """Answers for one file. It reads more than `finder` has only if a row needs that."""

    def __init__(self, finder: UnitFinder) -> None:
        self.finder = finder

    @classmethod
    def of(cls, matcher: UnitMatcher) -> "PositionFinder":
        if cls not in matcher.looked_up:
            matcher.looked_up[cls] = cls(matcher)
        return matcher.looked_up[cls]

    def holder(self, values: dict[str, Any], *, sets_aside_later: bool) -> int | None:
        """Return the row's unit, or None to leave it to the usual matching.

        A row from before the position's first unit goes to that unit, until an earlier one is added. One from between
        two units is set aside. So is one from after the last, with `sets_aside_later`. Where several units stood
        together, as in a bank, the date does not say which is meant, so none is chosen.
        """
        day = values.get(self.finder.kind.date)
        if not (day and values.get("user_id")) or values.get("serial"):
            return None
        places = self.finder.holders(values)
        dated = (Stay(place.unit, place.in_service, place.removed) for place in places if place.in_service)
        stays = sorted(dated, key=lambda stay: stay.in_service.first_day)
        if not stays or len(stays) < len(places) or len({place.station for place in places}) > 1:
            return None
        index = locate(day, stays)
        located = None if index is None else cast(int, stays[index].key)
        known = self._already_on(places, day, values) if len(places) > 1 else []
        is_early = day.is_before(stays[0].in_service)
        if index is not None and not is_early and self._has_company(stays[index], stays, day):
            return known[0] if len(known) == 1 and values.get("reference") else None
        if known and located not in known:
            return known[0]
        if is_early:
            if not known and self._has_company(stays[0], stays, stays[0].in_service):
                raise NoUnitThereError("user_id", NO_HOLDER)
            return self._first(stays[0], day)
        if located or any(place.known_as and not place.assumed for place in places):
            return located
        if sets_aside_later or day.is_before(stays[-1].in_service):
            raise NoUnitThereError("user_id", NO_HOLDER)
        return None

    def _has_company(self, stay: Stay, stays: list[Stay], day: PartialDate) -> bool:
        """Whether another unit stood at the position together with this one, and was still there on this day."""
        for other in stays:
            if other.key == stay.key or locate(day, [other]) is None:
                continue
            theirs = self._tenures[other.key, other.in_service]
            had_left = theirs.end is not None and theirs.end.is_before(day)
            if not had_left and overlap(self._tenures[stay.key, stay.in_service], theirs):
                return True
        return False

    @cached_property
    def _tenures(self) -> dict[tuple[Any, PartialDate | None], Tenure]:
        """By unit and in-service date. A tenure knows if a scrapping ended it, which an installation does not."""
        return {(stay.unit_id, stay.start): stay for stay in tenures(self.finder.utility.pk)}

    def _first(self, stay: Stay, day: PartialDate) -> int:
        """A unit cannot keep the row if it was not yet built, or if the row would then count at its former position."""
        made, first_in_service = self._beginnings[stay.key]
        if (made and day.is_before(made)) or first_in_service != stay.in_service:
            raise NoUnitThereError("user_id", NO_HOLDER)
        return cast(int, stay.key)

    def _already_on(self, places: list[Place], day: PartialDate, values: dict[str, Any]) -> list[int]:
        """Return the position's units that have this record. A file that is loaded again must not double it."""
        having = self._records.get((day, (values.get("reference") or "").casefold()), ())
        return [place.unit for place in places if place.unit in having]

    @cached_property
    def _beginnings(self) -> dict[Any, tuple[PartialDate | None, PartialDate | None]]:
        """Each unit's manufactured date and first in-service date."""
        units = Unit.objects.filter(utility=self.finder.utility, installations__withdrawn=False)
        rows = units.values_list("pk", "manufactured").annotate(first=Min("installations__in_service"))
        return {pk: (made, first) for pk, made, first in rows}

    @cached_property
    def _records(self) -> dict[tuple[PartialDate, str], set[int]]:
        """The units that have each date and reference, among those that share a position with another."""
        kind = self.finder.kind
        stored = kind.model.objects.filter(unit__in=key_list(self.finder.units_sharing_positions()))
        units = defaultdict(set)
        for unit, day, reference in stored.values_list("unit", kind.date, "reference").iterator():
            units[day, reference.casefold()].add(unit)
        return units
