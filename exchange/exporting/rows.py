"""The rows of an export, read a chunk at a time."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

from django.db.models import Count, QuerySet
from django_tables2 import Table

from exchange.files import FILES, IDENTITY, FileKind
from failures.filters import FailureFilter
from failures.models import Failure
from failures.tables import FailureTable
from participants.models import User
from planning.condition.filters import AssessmentFilter
from planning.condition.models import Assessment
from planning.condition.tables import AssessmentTable
from population.counting.belonging import locate
from population.filters import DeenergizationFilter, UnitFilter
from population.models import Deenergization, Installation, Unit
from population.tables import DeenergizationTable, UnitTable
from records.filters import RecordFilter
from records.models import Record
from records.value_types import Choice, Number, Ratings, ValueType

CHUNK = 1000

Cell = str | float | None
Cells = dict[str, Cell]


def cell(kind: ValueType, value: Any) -> Cell:
    """A number as a number, a choice as its wording, and anything else as the text that reads back as it."""
    if kind.is_empty(value):
        return None
    if isinstance(kind, Ratings):
        return value[0] if len(value) == 1 else kind.write(value)
    if isinstance(kind, Number):
        return value
    return kind.show(kind.write(value)) if isinstance(kind, Choice) else kind.write(value)


@cache
def _writers(model: type[Record], details: bool) -> dict[str, Callable[[Any], Cell]]:
    shown = (item for item in model.layout if details or not model.layout.is_private(item))
    return {item.name: partial(cell, item.value_type) for item in shown}


def _items(record: Record, details: bool) -> Cells:
    values = ((name, write, getattr(record, name)) for name, write in _writers(type(record), details).items())
    return {name: write(value) for name, write, value in values if value is not None}


def _whose(unit: Unit, placed: Installation | None, details: bool) -> Cells:
    """The columns that say which unit a row is about, and where it stood."""
    cells: Cells = {"manufacturer": str(unit.manufacturer or ""), "serial": unit.serial, "utility": str(unit.utility)}
    if details:
        cells["station"] = placed.station if placed else ""
        cells["user_id"] = unit.known_as or (placed.user_id if placed else "")
    return cells


def _installations(user: User, units: Sequence[int]) -> dict[int, list[Installation]]:
    """Each unit's live installations, in date order."""
    rows = list(Installation.objects.visible_to(user).filter(unit__in=units, withdrawn=False))
    Installation.load_choices(rows)
    found = defaultdict(list)
    for each in sorted(rows, key=lambda each: each.order):
        found[each.unit_id].append(each)
    return found


def _in_order(rows: QuerySet, ids: Sequence[int]) -> list[Any]:
    found = {each.pk: each for each in rows.filter(pk__in=ids)}
    rows.model.load_choices(list(found.values()))
    return [found[pk] for pk in ids if pk in found]


def _population(user: User, ids: Sequence[int]) -> Iterator[Cells]:
    installations = _installations(user, ids)
    for unit in _in_order(Unit.objects.visible_to(user).select_related("manufacturer", "utility"), ids):
        details = user.sees_details_of(unit.utility)
        nameplate = _items(unit, details)
        for each in installations[unit.pk]:
            yield nameplate | _items(each, details) | _whose(unit, each, details)
        if not installations[unit.pk]:
            yield nameplate | _whose(unit, None, details)


def _failures(user: User, ids: Sequence[int]) -> Iterator[Cells]:
    rows = Failure.objects.visible_to(user)
    for failure in _in_order(rows.select_related("unit__manufacturer", "unit__utility", "event__installation"), ids):
        details = user.sees_details_of(failure.unit.utility)
        # A withdrawn report has no place in the ledger.
        placed = failure.event.installation if hasattr(failure, "event") else None
        yield _items(failure, details) | _whose(failure.unit, placed, details)


def _outages(user: User, ids: Sequence[int]) -> Iterator[Cells]:
    rows = Deenergization.objects.visible_to(user).select_related("unit__manufacturer", "unit__utility")
    outages = _in_order(rows, ids)
    installations = _installations(user, [each.unit_id for each in outages])
    for outage in outages:
        details = user.sees_details_of(outage.unit.utility)
        dated = [each for each in installations[outage.unit_id] if each.in_service]
        place = locate(outage.deenergized, [stay for each in dated if (stay := each.fact())])
        yield _items(outage, details) | _whose(outage.unit, None if place is None else dated[place], details)


def _assessments(user: User, ids: Sequence[int]) -> Iterator[Cells]:
    for each in _in_order(Assessment.objects.for_list(user).select_related("unit__position__installation"), ids):
        placed = each.unit.position.installation if hasattr(each.unit, "position") else None
        yield _items(each, True) | _whose(each.unit, placed, True)


@dataclass(frozen=True)
class Source:
    """A file, and the list page that it is the download of."""

    kind: FileKind
    route: str
    listed: Callable[[User], QuerySet]
    filters: type[RecordFilter]
    table: type[Table]
    read: Callable[[User, Sequence[int]], Iterator[Cells]]
    # Columns that are not among the file's items.
    added: tuple[str, ...]

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys((*IDENTITY, *self.added, *self.kind.items)))

    def current(self, user: User) -> QuerySet:
        return self.listed(user).exclude(self.filters.is_withdrawn)


# fmt: off
SOURCES = {each.kind.name: each for each in (
    Source(FILES["population"], "units", Unit.objects.for_list, UnitFilter, UnitTable,
           _population, ("utility",)),
    Source(FILES["failures"], "failures", Failure.objects.for_list, FailureFilter, FailureTable,
           _failures, ("utility", "station", "user_id")),
    Source(FILES["outages"], "deenergizations", Deenergization.objects.for_list, DeenergizationFilter,
           DeenergizationTable, _outages, ("utility", "user_id")),
    Source(FILES["assessments"], "assessments", Assessment.objects.for_list, AssessmentFilter, AssessmentTable,
           _assessments, ("utility", "user_id")),
)}
# fmt: on


class Export:
    """The listed records, in the list's order. Only their keys are held, so no query stays open during a download."""

    def __init__(self, source: Source, user: User, listed: QuerySet) -> None:
        self.source, self.user = source, user
        self.ids = array("q", listed.values_list("pk", flat=True).iterator())
        self.row_count = len(self.ids)
        if source.kind.has_units:
            live = Installation.objects.filter(unit__in=listed.order_by().values("pk"), withdrawn=False)
            counted = live.aggregate(rows=Count("pk"), units=Count("unit", distinct=True))
            self.row_count += counted["rows"] - counted["units"]

    def chunks(self, progress: Callable[[int], object] = int) -> Iterator[list[list[Cell]]]:
        columns = self.source.columns
        for start in range(0, len(self.ids), CHUNK):
            found = self.source.read(self.user, self.ids[start : start + CHUNK].tolist())
            rows = [list(map(cells.get, columns)) for cells in found]
            yield rows
            progress(len(rows))
