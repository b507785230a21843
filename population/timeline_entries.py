"""Everything that happened to a unit, newest first: its records of every kind, and which of its time counts."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any

from django.db.models import Q

from core.wording import counted
from participants.models import User
from population.counting import clock
from population.dossier import Dossier
from population.models import Installation, Unit
from population.registry import RecordType, record_types
from population.timeline import Timeline
from records.display import DisplayValue, shown_groups
from tabular.partial_date import PartialDate

# This many of the newest entries are never folded. Below them, a run of routine records is folded if it is this long.
NEVER_FOLDED = 4
MIN_FOLDED = 3
# The order of entries of one moment, from the bottom of the page upward.
MADE, REMOVED, INSTALLED, RECORDED, ENDED_BY_FAILURE, COUNTED = range(6)


@dataclass(frozen=True)
class UnitRecords:
    """A unit's records of one kind, as one user sees them. Nothing is read until it is asked for."""

    kind: RecordType
    unit: Unit
    user: User

    @cached_property
    def shown(self) -> list[Any]:
        """The records on the timeline. One with a cell to mend is always among them, however old it is."""
        rows = self.kind.model.objects.for_list(self.user).filter(unit=self.unit)
        if most := self.kind.max_on_timeline:
            rows = rows.filter(Q(pk__in=rows.values("pk")[:most]) | ~Q(kept={}))
        records = list(rows)
        self.kind.model.load_choices(records)
        return records

    @property
    def is_cut_short(self) -> bool:
        return self.kind.max_on_timeline is not None and len(self.shown) >= self.kind.max_on_timeline


def records_by_kind(unit: Unit, user: User) -> dict[str, UnitRecords]:
    """The kinds that this user sees, by name. A withdrawn unit has none of the private kinds, which serve planning."""
    kinds = (kind for kind in record_types() if kind.is_seen_by(user) and (kind.is_shared or not unit.withdrawn))
    return {kind.name: UnitRecords(kind, unit, user) for kind in kinds}


@dataclass(frozen=True)
class Entry:
    """One line of the timeline. `subject` is what its template shows: a record, or a bar of the chart."""

    template: str
    when: PartialDate | str | None
    order: tuple[int, int, str]
    subject: Any = None
    source: UnitRecords | None = None

    @property
    def is_routine(self) -> bool:
        return bool(self.source and self.when and not self.source.kind.is_milestone)

    @property
    def cells(self) -> list[DisplayValue]:
        """The record's filled items that the user may see, other than its date."""
        assert self.source
        record = self.subject
        details = self.source.user.sees_details_of(self.source.unit.utility)
        cells = (cell for group, cells in shown_groups(record, details) if not group.rows for cell in cells)
        return [
            cell
            for cell in cells
            if cell.text and cell.item.name != record.date_item and (details or not cell.item.private)
        ]


@dataclass(frozen=True)
class Run:
    """Entries that follow one another, and are either all shown or folded under one line."""

    entries: list[Entry]
    folded: bool

    @property
    def contents(self) -> str:
        """Such as "3 oil samples, 1 log entry"."""
        models = [type(entry.subject) for entry in self.entries]
        counts = {model._meta: models.count(model) for model in dict.fromkeys(models)}
        return ", ".join(
            counted(count, str(meta.verbose_name), str(meta.verbose_name_plural)) for meta, count in counts.items()
        )

    @property
    def years(self) -> str:
        first, last = (str(self.entries[end].when)[:4] for end in (-1, 0))
        return first if first == last else f"{first}–{last}"


def timeline_entries(dossier: Dossier, kinds: Mapping[str, UnitRecords], timeline: Timeline | None) -> list[Run]:
    """The timeline's entries, newest first. Those with no date are on top, because they need attention."""
    entries = [*_records(kinds), *_removals(dossier, kinds["installation"]), *_counting(timeline)]
    if made := dossier.unit.manufactured:
        entries.append(Entry("population/entries/made.html", made, _order(made, MADE)))
    entries.sort(key=lambda entry: entry.order, reverse=True)
    runs = [Run(entries[:NEVER_FOLDED], False)] if entries else []
    for is_routine, group in groupby(entries[NEVER_FOLDED:], lambda entry: entry.is_routine):
        some = list(group)
        runs.append(Run(some, is_routine and len(some) >= MIN_FOLDED))
    return runs


def _order(when: PartialDate | None, rank: int, time_of_day: str = "") -> tuple[int, int, str]:
    return clock.tick(when) if when else clock.FOREVER, rank, time_of_day


def _records(kinds: Mapping[str, UnitRecords]) -> Iterator[Entry]:
    for source in kinds.values():
        for record in source.shown:
            when = getattr(record, record.date_item)
            rank = INSTALLED if isinstance(record, Installation) else RECORDED
            yield Entry(source.kind.entry_template, when, _order(when, rank, record.time_of_day), record, source)


def _removals(dossier: Dossier, installations: UnitRecords) -> Iterator[Entry]:
    """The end of each installation: its removal, or the failure that came first (counting rule 2)."""
    for stay in installations.shown:
        if not stay.withdrawn and (ended := _end_of(stay, dossier)):
            by_failure = ended != stay.removed
            order = _order(ended, ENDED_BY_FAILURE if by_failure else REMOVED)
            yield Entry("population/entries/removal.html", ended, order, {"stay": stay, "by_failure": by_failure})


def _end_of(stay: Installation, dossier: Dossier) -> PartialDate | None:
    if stay.in_service or stay.removed:
        return dossier.ledger.ends.get(stay.uid) or stay.removed
    # One failure is shown as the end of one installation only.
    ending = dossier.undated_ending
    return None if ending in dossier.ledger.ends.values() else ending


def _counting(timeline: Timeline | None) -> Iterator[Entry]:
    for bar in timeline.bars() if timeline else ():
        yield Entry("population/entries/counting.html", bar["start"], (bar["piece"].start, COUNTED, ""), bar)
