"""The rows of an export, read a chunk at a time."""

from array import array
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from django.db.models import Count, QuerySet
from django_tables2 import Table

from exchange.exporting.columns import Cell, Columns, population_columns, record_columns
from exchange.files import FILES, IDENTITY, FileKind
from participants.models import User
from population.filters import UnitFilter
from population.models import Installation, Unit
from population.own_columns import columns_of
from population.unit_table import UnitTable
from records.extras import KEPT
from records.filters import RecordFilter

CHUNK = 2000


@dataclass(frozen=True)
class Source:
    """A file, and the list page that it is the download of."""

    kind: FileKind
    route: str
    listed: Callable[[User], QuerySet]
    filters: type[RecordFilter]
    table: type[Table]
    read: Callable[[User, Sequence[int]], Columns]

    @classmethod
    def of(cls, file: FileKind) -> "Source":
        if file.has_units:
            return cls(file, "units", Unit.objects.for_list, UnitFilter, UnitTable, population_columns)
        kind = file.record_type
        listed = kind.model.objects.for_list
        read = partial(record_columns, kind)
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
        self.source = source
        self.user = user
        self.ids = array("q", listed.values_list("pk", flat=True).iterator())
        self.row_count = len(self.ids)
        if source.kind.has_units:
            live = Installation.objects.filter(unit__in=listed.order_by().values("pk"), withdrawn=False)
            counted = live.aggregate(rows=Count("pk"), units=Count("unit", distinct=True))
            self.row_count += counted["rows"] - counted["units"]
        self.columns = [*source.columns, *([] if user.at_maker else self._extra_columns(listed))]

    def _extra_columns(self, listed: QuerySet) -> list[str]:
        """The own columns and kept items that some listed row has."""
        model = listed.model
        keys = listed.order_by().values("pk")
        holders = [model._base_manager.filter(pk__in=keys)]
        if self.source.kind.has_units:
            holders.append(Installation.objects.filter(unit__in=keys, withdrawn=False))
        kept = set()
        own = set()
        for rows in holders:
            for items, headings in rows.exclude(kept={}, own_words="").values_list("kept", "own").iterator():
                kept.update(items)
                own.update(headings)
        return [
            *(column.name for column in columns_of(self.user, model) if own.intersection(column.spellings)),
            *(KEPT + name for name in self.source.kind.items if name in kept),
        ]

    def chunks(self, progress: Callable[[int], object] = int) -> Iterator[list[Sequence[Cell]]]:
        """Yield the cells of some rows at a time, as a sequence for each of `columns`."""
        for start in range(0, len(self.ids), CHUNK):
            chunk = self.source.read(self.user, self.ids[start : start + CHUNK].tolist())
            empty = [None] * len(chunk.get("serial", ()))
            yield [chunk.get(name.casefold(), empty) for name in self.columns]
            progress(len(empty))
