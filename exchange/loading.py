"""Loading a file's lines through the one write path, all or nothing."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any
from uuid import UUID

from django.db import transaction

from exchange.faults import Fault, LoadError
from exchange.files import IDENTITY
from exchange.lines import Line, Lines
from exchange.matching import UnclearError, match, match_order
from participants.models import Action, Alias, Organisation, User
from population.dossier import Dossier, open_dossiers
from population.identity import PENDING_NOTICE, maker_named
from population.layouts import SECTION_I
from population.ledger import CHUNK
from population.models import Unit
from population.models.unit import serial_key
from population.writing import save
from records.models import Record
from records.problems import Problem, RefusedError
from tabular.partial_date import PartialDate
from tabular.words import fold

UnitKey = tuple[str, str]


@dataclass
class Outcome:
    rows: int
    counts: Counter[tuple[type[Record], Action]] = field(default_factory=Counter)
    warnings: list[Fault] = field(default_factory=list)


def load(
    lines: Lines,
    utility: Organisation,
    actor: User,
    source: str,
    *,
    dry_run: bool = False,
    progress: Callable[[int], object] = int,
) -> Outcome:
    """Raises LoadError, with every fault found, and then changes nothing."""
    aliases = dict(Alias.objects.values_list("key", "maker__key"))
    by_unit: dict[UnitKey, list[Line]] = defaultdict(list)
    for line in lines.lines:
        maker = fold(line.values["manufacturer"])
        by_unit[aliases.get(maker, maker), serial_key(line.values["serial"])].append(line)
    keys = list(by_unit)
    loader = _Loader(lines, utility, actor, source)
    with transaction.atomic():
        for start in range(0, len(keys), CHUNK):
            chunk = {key: by_unit[key] for key in keys[start : start + CHUNK]}
            loader.load(chunk)
            progress(sum(map(len, chunk.values())))
        if loader.faults:
            raise LoadError(loader.faults)
        transaction.set_rollback(dry_run)
    return loader.outcome


class _Loader:
    def __init__(self, lines: Lines, utility: Organisation, actor: User, source: str) -> None:
        self.lines, self.kind, self.utility, self.actor, self.source = lines, lines.kind, utility, actor, source
        self.faults = list(lines.faults)
        self.outcome = Outcome(len(lines.table.rows))
        self.maker = cache(maker_named)
        # The line that each record came from.
        self.origins: dict[UUID, Line] = {}

    def load(self, chunk: Mapping[UnitKey, Sequence[Line]]) -> None:
        self.origins = {}
        stored = self._stored(chunk)
        dossiers = [dossier for key, lines in chunk.items() if (dossier := self._apply(stored.get(key), lines))]
        try:
            saved = save(self.actor, dossiers, source=self.source)
        except RefusedError as refusal:
            self.faults += map(self._placed, refusal.problems)
            return
        self.outcome.counts += saved.counts
        pending = [Problem(unit, "serial", PENDING_NOTICE) for unit in saved.pending]
        self.outcome.warnings += map(self._placed, [*pending, *saved.doubts])

    def _stored(self, chunk: Mapping[UnitKey, object]) -> dict[UnitKey, Dossier]:
        likenesses = {fold(serial).lstrip("0") for _, serial in chunk}
        alike = Unit.objects.visible_to(self.actor).filter(utility=self.utility, serial_likeness__in=likenesses)
        # Where a unit was withdrawn and entered again, the live one comes last and wins.
        rows = alike.order_by("-withdrawn").values_list("manufacturer__key", "serial_key", "pk")
        ids = {(maker, serial): pk for maker, serial, pk in rows if (maker, serial) in chunk}
        dossiers = {dossier.unit.pk: dossier for dossier in open_dossiers(ids.values())}
        return {key: dossiers[pk] for key, pk in ids.items()}

    def _apply(self, dossier: Dossier | None, lines: Sequence[Line]) -> Dossier | None:
        first = lines[0]
        if dossier is None and not self.kind.has_units:
            message = f"{self.utility} has no unit of this maker and serial. Load it in a population file first."
            self.faults += (self.lines.fault(line.row, "serial", message) for line in lines)
            return None
        if dossier is None:
            identity = {"manufacturer": self.maker(first.values["manufacturer"]), "serial": first.values["serial"]}
            dossier = Dossier.new(self.utility, identity | self._section_one(lines))
        elif dossier.unit.withdrawn:
            self._skip_withdrawn(lines, "serial")
            return None
        elif self.kind.has_units:
            dossier.put(dossier.unit, _updates(dossier.unit, self._section_one(lines)))
        self.origins[dossier.unit.uid] = first
        self._apply_records(dossier, lines)
        return dossier

    def _section_one(self, lines: Sequence[Line]) -> dict[str, Any]:
        """A unit's nameplate from all of its rows. They may leave it out, but not disagree."""
        values = {name: value for name, value in lines[0].values.items() if name in SECTION_I and name not in IDENTITY}
        for name in values if len(lines) > 1 else ():
            stated = [line for line in lines if line.values[name] != SECTION_I[name].kind.empty]
            for line in stated:
                values[name] = stated[0].values[name]
                if line.values[name] != values[name]:
                    message = f"Row {stated[0].row.number} gives this unit another value. Make them agree."
                    self.faults.append(self.lines.fault(line.row, name, message))
        return values

    def _apply_records(self, dossier: Dossier, lines: Sequence[Line]) -> None:
        kind, layout = self.kind, self.kind.model.layout
        free = [record for record in dossier.records if isinstance(record, kind.model)]
        taken: list[Any] = []
        rows = [(line, {name: value for name, value in line.values.items() if name in layout}) for line in lines]
        if kind.has_units:
            # A row with nothing in Sections II and III is a nameplate alone.
            bare = [line for line, values in rows if not any(values.values())]
            for line in bare[1:]:
                self._twice(line, bare[0])
            rows = [(line, values) for line, values in rows if any(values.values())]
        siblings = [values for _, values in rows]
        for line, values in sorted(rows, key=lambda row: match_order(kind, row[1])):
            try:
                record = match(kind, values, free, taken, siblings)
            except UnclearError as error:
                self.faults.append(self.lines.fault(line.row, kind.date, str(error)))
                continue
            if record is None:
                self.origins[dossier.add(kind.model, values).uid] = line
            elif record.withdrawn:
                self._skip_withdrawn([line], kind.date)
            elif record in taken:
                self._twice(line, self.origins[record.uid])
            else:
                free.remove(record)
                taken.append(record)
                self.origins[record.uid] = line
                # An empty key says only that this row does not know it.
                known = {name: value for name, value in values.items() if value or name not in (kind.date, "reference")}
                for name, reason in record.locked(dossier).items():
                    if known.pop(name, None) not in (None, getattr(record, name)):
                        self.outcome.warnings.append(self.lines.fault(line.row, name, f"{reason} It is left as it is."))
                dossier.put(record, _updates(record, known))

    def _twice(self, line: Line, earlier: Line) -> None:
        message = f"Row {earlier.row.number} is about the same record. Keep one of them."
        self.faults.append(self.lines.fault(line.row, "serial", message))

    def _skip_withdrawn(self, lines: Sequence[Line], name: str) -> None:
        message = "This record was withdrawn, so the row is skipped. Restore it in the browser to update it."
        self.outcome.warnings += (self.lines.fault(line.row, name, message) for line in lines)

    def _placed(self, problem: Problem) -> Fault:
        """A problem, at the row that caused it."""
        record = problem.record
        own = self.origins.get(record.uid)
        other = self.origins.get(problem.other.uid) if problem.other else None
        line = own or other or self.origins[getattr(record, "unit", record).uid]
        message = problem.message + (f" See also row {other.row.number}." if other and other is not line else "")
        if own is None:
            return Fault(line.row.number, f"For {record}: {message}")
        return self.lines.fault(line.row, problem.item, message)


def _updates(record: Record, values: Mapping[str, Any]) -> dict[str, Any]:
    """The values to store. A date that agrees with a finer stored one leaves it as it is."""

    def coarser(name: str, value: Any) -> bool:
        stored = getattr(record, name)
        return (
            isinstance(value, PartialDate)
            and bool(stored)
            and value.matches(stored)
            and value.precision < stored.precision
        )

    return {name: value for name, value in values.items() if not coarser(name, value)}
