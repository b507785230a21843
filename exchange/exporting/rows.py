"""The rows of an export, read a chunk at a time."""

from array import array
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

from django.db.models import Count, QuerySet
from django_tables2 import Table

from exchange.files import FILES, IDENTITY, FileKind
from participants.models import User
from population.filters import UnitFilter
from population.models import Installation, Unit
from population.own_columns import columns_of
from population.placement import installations_by_unit
from population.registry import RecordType
from population.tables import UnitTable
from records.extras import KEPT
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
    if isinstance(kind, Number) and isinstance(value, int | float):
        return value
    return kind.show(kind.write(value)) if isinstance(kind, Choice) else kind.write(value)


@cache
def _writers(model: type[Record], details: bool) -> dict[str, Callable[[Any], Cell]]:
    shown = (item for item in model.layout if details or not item.private)
    return {item.name: partial(cell, item.value_type) for item in shown}


def _items(record: Record, details: bool) -> Cells:
    values = ((name, write, getattr(record, name)) for name, write in _writers(type(record), details).items())
    return {name: write(value) for name, write, value in values if value is not None}


def _extras(user: User, *records: Any) -> Cells:
    """Kept text and own columns, by their names in lower case. A manufacturer gets none."""
    holding = (each for each in records if (each.kept or each.own) and not user.at_maker)
    return {name.casefold(): text for each in holding for name, text in each.extras().items()}


def _whose(unit: Unit, placed: Installation | None, details: bool) -> Cells:
    """The columns that say which unit a row is about, and where it stood."""
    cells: Cells = {"manufacturer": str(unit.manufacturer or ""), "serial": unit.serial, "utility": str(unit.utility)}
    if details:
        cells["station"] = placed.station if placed else ""
        cells["user_id"] = unit.known_as or (placed.user_id if placed else "")
    return cells


def _in_order(rows: QuerySet, ids: Sequence[int]) -> list[Any]:
    found = {each.pk: each for each in rows.filter(pk__in=ids)}
    rows.model.load_choices(list(found.values()))
    return [found[pk] for pk in ids if pk in found]


def _population(user: User, ids: Sequence[int]) -> Iterator[Cells]:
    installations = installations_by_unit(ids)
    Installation.load_choices([each for some in installations.values() for each in some])
    for unit in _in_order(Unit.objects.visible_to(user).select_related("manufacturer", "utility"), ids):
        details = user.sees_details_of(unit.utility)
        nameplate = _items(unit, details) | _extras(user, unit)
        for each in installations[unit.pk]:
            yield nameplate | _items(each, details) | _extras(user, each) | _whose(unit, each, details)
        if not installations[unit.pk]:
            yield nameplate | _whose(unit, None, details)


def _unit_records(kind: RecordType, user: User, ids: Sequence[int]) -> Iterator[Cells]:
    rows = kind.model.objects.visible_to(user).select_related("unit__manufacturer", "unit__utility")
    records = _in_order(rows, ids)
    for record, placed in zip(records, kind.placement(records), strict=True):
        details = user.sees_details_of(record.unit.utility)
        yield (
            _items(record, record.shows_details_to(user)) | _extras(user, record) | _whose(record.unit, placed, details)
        )


@dataclass(frozen=True)
class Source:
    """A file, and the list page that it is the download of."""

    kind: FileKind
    route: str
    listed: Callable[[User], QuerySet]
    filters: type[RecordFilter]
    table: type[Table]
    read: Callable[[User, Sequence[int]], Iterator[Cells]]

    @classmethod
    def of(cls, file: FileKind) -> "Source":
        if file.has_units:
            return cls(file, "units", Unit.objects.for_list, UnitFilter, UnitTable, _population)
        kind = file.record_type
        listed, read = kind.model.objects.for_list, partial(_unit_records, kind)
        return cls(file, kind.list_route, listed, kind.filter_class, kind.table_class, read)

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys((*IDENTITY, "utility", *self.kind.record_type.place_columns, *self.kind.items)))

    def current(self, user: User) -> QuerySet:
        """The records that this user sees and that are not withdrawn."""
        return self.listed(user).exclude(self.filters.is_withdrawn)


SOURCES = {name: Source.of(file) for name, file in FILES.items()}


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
        self.columns = [*source.columns, *([] if user.at_maker else self._extra_columns(listed))]

    def _extra_columns(self, listed: QuerySet) -> list[str]:
        """The own columns and kept items that some listed row has."""
        model, keys = listed.model, listed.order_by().values("pk")
        holders = [model._base_manager.filter(pk__in=keys)]
        if self.source.kind.has_units:
            holders.append(Installation.objects.filter(unit__in=keys, withdrawn=False))
        kept, own = set(), set()
        for rows in holders:
            for items, headings in rows.exclude(kept={}, own_words="").values_list("kept", "own").iterator():
                kept.update(items)
                own.update(headings)
        return [
            *(each.name for each in columns_of(self.user, model) if own.intersection(each.spellings)),
            *(KEPT + name for name in self.source.kind.items if name in kept),
        ]

    def chunks(self, progress: Callable[[int], object] = int) -> Iterator[list[list[Cell]]]:
        columns = [name.casefold() for name in self.columns]
        for start in range(0, len(self.ids), CHUNK):
            found = self.source.read(self.user, self.ids[start : start + CHUNK].tolist())
            rows = [list(map(cells.get, columns)) for cells in found]
            yield rows
            progress(len(rows))
