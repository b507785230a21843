"""Carry a reconciliation's plan into a load. An ordinary register gets only its warnings, and earlier answers."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from exchange.files import IDENTITY
from exchange.importing.lines import Line, Lines
from exchange.importing.match_units import LinesByUnit, Target, UnitMatcher
from exchange.importing.reconciling import gather
from exchange.importing.reconciling.classify import classify
from exchange.importing.reconciling.facts import Register, is_named
from exchange.importing.reconciling.memory import Memory
from exchange.importing.reconciling.plan import COMPLETE, Finding, Group, Plan
from exchange.importing.row_errors import RowError
from exchange.models import Import
from participants.models import Organisation, User
from population.dossier import Dossier, open_dossiers
from population.identity import maker_named
from population.models import Installation, Unit
from population.writing import Saved, save
from records.exceptions import Problem, RefusedError
from tabular.partial_date import PartialDate

# What an ordinary import says of a row that a complete register would read otherwise.
ADVICE = {
    Group.REPLACED: "This unit seems to replace another at its position, which stays in service.",
    Group.MOVED: "This unit seems to have moved, and the file does not end its last installation.",
    Group.RENAMED: "This unit is on record at another position from the same date. That installation is rewritten.",
    Group.CORRECTED: "Another unit has this position and date. If this corrects its serial, the unit is doubled.",
}


class Reconciler:
    """Does nothing for a file that is no register, or for a utility's first ordinary one."""

    def __init__(self, lines: Lines, matcher: UnitMatcher, groups: LinesByUnit, memory: Memory) -> None:
        self.lines = lines
        self.memory = memory
        self.utility: Organisation = matcher.utility
        complete = lines.sheet.options.complete
        self.date = PartialDate.fromisoformat(complete) if complete else None
        self.plan = Plan()
        # Messages about no row.
        self.notes: list[str] = []
        self.advice: list[RowError] = []
        # The stored units that the file lists, and those that it lacks but that could not be removed.
        self.listed: set[int] = set()
        self.staying: set[int] = set()
        # By a stored unit: the row that gives it another maker or serial, and the identity to remember.
        self.correcting: dict[int, int] = {}
        self.former: dict[int, tuple[str, str, str]] = {}
        if not lines.sheet.kind.has_units or not (self.date or matcher.stored):
            return
        plan = self._classify(matcher, groups)
        if self.date:
            self.plan = plan
            self.notes = [notice.text for notice in plan.notices if notice.row is None]
            self.advice = [self._about(row, text) for row, text in plan.notices if row is not None]
            self._merge_corrected(groups)
            self.listed = {target for target in groups.last if isinstance(target, int)}
        else:
            self.plan.recalled = plan.recalled
            self.advice = list(self._advise(plan, groups))

    def _classify(self, matcher: UnitMatcher, groups: LinesByUnit) -> Plan:
        options = self.lines.sheet.options
        fleet = gather.fleet_of(self.utility)
        register = Register(
            self.date or PartialDate.of(timezone.localdate()),
            gather.rows_of(groups, fleet),
            renamed=self.memory.places,
            answers=options.answers if self.date else {},
            corrects_dates=options.correct_dates,
        )
        if self.date is None:
            return classify(register, fleet)
        dates = sorted(self.memory.dates, key=lambda date: date.parts)
        register.previous = next((date for date in reversed(dates) if date.is_before(register.date)), None)
        register.following = next((date for date in dates if register.date.is_before(date)), None)
        read = {row.index for row in register.rows}
        register.unread_units, register.unread_places = gather.unread(self.lines, read, matcher)
        newer = fleet if register.following else gather.units_in_newer_files(self.utility, self.date, fleet)
        for unit in newer:
            if unit in fleet:
                fleet[unit].has_newer_facts = True
        absent = [unit for unit, held in fleet.items() if held.in_service and unit not in groups.last]
        for unit, date in gather.last_records(absent).items():
            fleet[unit].last_seen = date
        return classify(register, fleet)

    def _advise(self, plan: Plan, groups: LinesByUnit) -> Iterator[RowError]:
        units = {index: target for target, index in groups.indexes()}
        doubted = {doubt.row for doubt in plan.doubts}
        for finding in plan.findings:
            if finding.row is None or finding.group not in ADVICE:
                continue
            if finding.group == Group.CORRECTED and finding.row not in doubted:
                continue
            if finding.group != Group.MOVED or units[finding.row] in plan.edits:
                yield self._about(finding.row, ADVICE[finding.group], COMPLETE)

    def _about(self, index: int, message: str, question: str = "") -> RowError:
        line = self.lines.bare_line(index, ())
        return self.lines.row_error(line, "serial" if self.lines.cell(line, "serial") else "user_id", message, question)

    def _merge_corrected(self, groups: LinesByUnit) -> None:
        """Give a row with a corrected serial to the stored unit."""
        units = Unit.objects.filter(pk__in=self.plan.same_unit.values()).select_related("manufacturer").in_bulk()
        for target in [target for target in groups.last if target in self.plan.same_unit]:
            unit = units[self.plan.same_unit[target]]
            index = groups.last.pop(target)
            groups.last[unit.pk] = index
            if index in self.plan.outdated:
                if isinstance(target, tuple):
                    self.former[index] = (*target, str(unit.uid))
            elif isinstance(target, tuple):
                self.correcting[unit.pk] = index
                if unit.manufacturer and unit.serial:
                    self.former[index] = (unit.manufacturer.key, unit.serial_key, str(unit.uid))

    def rewrite(self, chunk: Mapping[Target, Sequence[Line]]) -> None:
        """Put the plan's values into these lines."""
        if not (self.date or self.plan.recalled):
            return
        for line in (line for lines in chunk.values() for line in lines):
            if self.date and not line.values.get("removed"):
                # In a complete register, a blank cell never brings a unit back.
                line.values.pop("removed", None)
                line.values.pop("removed_assumed", None)
            line.values |= self.plan.recalled.get(line.index, {}) | self.plan.values.get(line.index, {})
            line.only_fills = line.index in self.plan.outdated

    def amend(self, dossier: Dossier, lines: Sequence[Line] = ()) -> None:
        """Make the plan's edits to a stored unit, before its rows are applied."""
        unit = dossier.unit
        for uid, values in self.plan.edits.get(unit.pk, {}).items():
            self._put(dossier, uid, values)
        if unit.pk in self.plan.installed:
            dossier.put(unit, {"spare": False})
        for line in (line for line in lines if line.index == self.correcting.get(unit.pk)):
            maker, serial = (line.values[name] for name in IDENTITY)
            dossier.put(unit, {"manufacturer": maker_named(maker), "serial": serial})

    def _put(self, dossier: Dossier, uid: UUID, values: dict[str, Any]) -> None:
        if values and (installation := dossier.find(uid, Installation)):
            dossier.put(installation, values)

    def settles(self, warning: Problem) -> bool:
        """Whether this warns of another unit at the same position. A complete register has dealt with that."""
        return bool(self.date) and warning.item == "user_id" and isinstance(warning.other, Unit)

    def save_absent(self, refused: Collection[int], job: Import, actor: User, dry_run: bool) -> Iterator[Saved]:
        """Save the changes to the units that the file does not list. `refused` has the numbers of refused rows."""
        if not self.date:
            return
        columns = [column for column in self.lines.columns if column.name in gather.NAMING]
        named = {gather.place_in(self.lines.bare_line(index, columns)).key for index in self._indexes(refused)}
        for unit, departure in self.plan.departures.items():
            if any(departure.place) and is_named(departure.place, named):
                self.staying.add(unit)
        absent = {*self.plan.edits, *self.plan.departures} - self.listed
        for some in gather.in_chunks(sorted(absent)):
            yield self._save_some(set(some), job, actor, dry_run)

    def _save_some(self, units: set[int], job: Import, actor: User, dry_run: bool) -> Saved:
        while True:
            try:
                with transaction.atomic():
                    dossiers = open_dossiers(units)
                    for dossier in dossiers:
                        self.amend(dossier)
                        self._remove(dossier)
                    return save(actor, dossiers, source=job.filename, batch=job.uid, dry_run=dry_run)
            except RefusedError as refusal:
                refused = {_unit_of(problem).pk: problem for problem in refusal.errors}
                if units.isdisjoint(refused):
                    raise
                for unit, problem in refused.items():
                    name = _unit_of(problem)
                    self.notes.append(f"{name} is not in the file, but is left as it is. {problem.message}")
                    self.staying.add(unit)
                units -= refused.keys()

    def _remove(self, dossier: Dossier) -> None:
        departure = self.plan.departures.get(dossier.unit.pk)
        if departure is None or dossier.unit.pk in self.staying:
            return
        if departure.installation:
            self._put(dossier, departure.installation, departure.values)
        else:
            dossier.add(Installation, departure.values)

    def _indexes(self, numbers: Collection[int]) -> set[int]:
        every = self.lines.sheet.table.rows.numbers if numbers else ()
        return {index for index, number in enumerate(every) if number in numbers}

    def findings(self, refused: Collection[int]) -> dict[Group, list[Finding]]:
        """Return the findings that hold although these rows are refused, in their groups."""
        indexes = self._indexes(refused)
        groups = defaultdict(list)
        for finding in self.plan.findings:
            if finding.row not in indexes and finding.absent not in self.staying:
                groups[finding.group].append(finding)
        return {group: groups[group] for group in Group}

    def to_remember(self, refused: Collection[int]) -> dict[str, Any]:
        assert self.date is not None
        indexes = self._indexes(refused)
        serials = (former for index, former in self.former.items() if index not in indexes)
        return Memory.written(self.date, serials, self.plan.renamed_places, self.plan.renamed_stations)

    @property
    def is_news(self) -> bool:
        """Whether later imports need to know of this one, even if it changes no record."""
        return self.date is not None and (self.date not in self.memory.dates or bool(self.former))


def _unit_of(problem: Problem) -> Any:
    return getattr(problem.record, "unit", problem.record)
