"""Add or change many records by their keys, all or none. Rows find their records as the rows of a file do."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import Q
from django.db.models.functions import Lower
from rest_framework.exceptions import ValidationError

from exchange.files import FILES, IDENTITY
from exchange.importing.match_records import UnclearError, match, match_order, updates
from exchange.importing.match_units import Target, UnitFinder, UnitNotFoundError, known_as_of
from participants.models import Organisation, User
from population.dossier import Dossier, open_dossiers
from population.identity import PENDING_NOTICE, maker_named
from population.models import Installation, Unit
from population.writing import Saved, save
from records.exceptions import Problem, RefusedError

SOURCE = "the API"
PROVISIONAL_NOTICE = "This is a provisional unit, known by its user ID until it has a manufacturer and a serial."
SKIPPED_NOTICE = "This record or its unit was withdrawn, so it is skipped. Restore it to change it."
UNIT_KEYS = (*IDENTITY, "user_id", "station")


@dataclass
class SentRow:
    """One row of a bulk request, and what became of it."""

    index: int
    values: dict[str, Any]
    # The record that it is about and, for a unit, the installation that it holds.
    record: Any = None
    installation: Any = None
    warnings: list[str] = field(default_factory=list)


class Upsert:
    """The steps that units and their records share. A subclass finds each row's unit, and edits its dossier."""

    def __init__(self, model: Any, utility: Organisation, rows: Sequence[dict[str, Any]]) -> None:
        self.kind = next(kind for kind in FILES.values() if kind.model is model)
        self.utility = utility
        self.rows = [SentRow(index, values) for index, values in enumerate(rows)]
        self.errors: dict[str, list[str]] = defaultdict(list)
        self.finder = UnitFinder(self.kind, utility)
        self.finder.remedy = "Add the unit first."

    def target(self, row: SentRow) -> Target:
        raise NotImplementedError

    def edit(self, target: Target, dossier: Dossier | None, rows: Sequence[SentRow]) -> Dossier:
        raise NotImplementedError

    @transaction.atomic
    def run(self, user: User) -> list[dict[str, Any]]:
        """Save every row and return a result for each, or raise ValidationError and save none."""
        groups: dict[Target, list[SentRow]] = defaultdict(list)
        for row in self.rows:
            try:
                groups[self.target(row)].append(row)
            except UnitNotFoundError as error:
                self.refuse(row, error.column, str(error))
        stored: dict[Target, Dossier] = {
            dossier.unit.pk: dossier for dossier in open_dossiers(key for key in groups if isinstance(key, int))
        }
        dossiers = []
        for target, rows in groups.items():
            if isinstance(target, int) and target not in stored:
                self.refuse(rows[0], "record", "This unit has just been deleted. Try again.")
            else:
                dossiers.append(self.edit(target, stored.get(target), rows))
        if not self.errors:
            try:
                return self._results(save(user, dossiers, source=SOURCE))
            except RefusedError as refusal:
                for row, key, message in self._placed(refusal.errors):
                    self.refuse(row, key, message)
        raise ValidationError(self.errors)

    def refuse(self, row: SentRow, key: str, message: str) -> None:
        self.errors[f"records.{row.index}.{key}"].append(message)

    def _results(self, saved: Saved) -> list[dict[str, Any]]:
        pending = [Problem(unit, None, PENDING_NOTICE) for unit in saved.pending]
        for row, _, message in self._placed([*saved.warnings, *pending]):
            row.warnings.append(message)
        is_new = {edit.record.uid: edit.is_new for edit in saved.edits}

        def outcome(row: SentRow) -> str:
            if SKIPPED_NOTICE in row.warnings and row.record.uid not in is_new:
                return "skipped"
            if is_new.get(row.record.uid):
                return "created"
            if any(record and record.uid in is_new for record in (row.record, row.installation)):
                return "changed"
            return "unchanged"

        return [
            {"id": row.record.uid, "version": row.record.version, "outcome": outcome(row), "warnings": row.warnings}
            for row in self.rows
        ]

    def _placed(self, problems: Sequence[Problem]) -> list[tuple[SentRow, str, str]]:
        """Return each problem's row, key and message. One in a record that was not sent goes to a row of its unit."""
        own: dict[UUID, tuple[SentRow, str]] = {row.record.uid: (row, "") for row in self.rows}
        own |= {row.installation.uid: (row, "installation.") for row in self.rows if row.installation}
        of_unit = {row.record.unit.uid: row for row in self.rows}
        placed = []
        for problem in problems:
            record: Any = problem.record
            if record.uid in own:
                row, prefix = own[record.uid]
                placed.append((row, prefix + problem.item if problem.item else "record", problem.message))
            else:
                cause = own[problem.other.uid][0] if problem.other and problem.other.uid in own else None
                placed.append((cause or of_unit[record.unit.uid], "record", f"For {record}: {problem.message}"))
        return placed

    def put_record(self, dossier: Dossier, row: SentRow, values: dict[str, Any], record: Any) -> Any:
        """Change the record that the row has matched, or add one if it has matched none."""
        if record is None:
            return dossier.add(self.kind.model, values)
        if record.withdrawn or dossier.unit.withdrawn:
            row.warnings.append(SKIPPED_NOTICE)
            return record
        # An empty key says only that this row does not know it.
        known = {name: value for name, value in values.items() if value or name not in (self.kind.date, "reference")}
        for name, reason in record.read_only_items(dossier).items():
            if known.pop(name, None) not in (None, getattr(record, name)):
                row.warnings.append(f"{reason} It is left as it is.")
        dossier.put(record, updates(record, known))
        return record


class UnitUpsert(Upsert):
    def __init__(self, utility: Organisation, rows: Sequence[dict[str, Any]]) -> None:
        super().__init__(Installation, utility, rows)
        self.maker = cache(maker_named)

    def target(self, row: SentRow) -> Target:
        given = row.values | (row.values.get("installation") or {})
        return self.finder.target({name: value for name, value in given.items() if value})

    def edit(self, target: Target, dossier: Dossier | None, rows: Sequence[SentRow]) -> Dossier:
        row, *repeats = rows
        for repeat in repeats:
            self.refuse(repeat, "record", f"Record {row.index} is about the same unit. Send each unit once.")
        values = {name: value for name, value in row.values.items() if name not in (*IDENTITY, "installation")}
        if dossier is None or dossier.unit.known_as:
            values |= {name: row.values[name] for name in IDENTITY if row.values.get(name)}
        if "manufacturer" in values:
            values["manufacturer"] = self.maker(values["manufacturer"])
        if dossier is None:
            dossier = Dossier.new(self.utility, values, known_as=known_as_of(target))
            if dossier.unit.known_as:
                row.warnings.append(PROVISIONAL_NOTICE)
        elif dossier.unit.withdrawn:
            row.record = dossier.unit
            row.warnings = [SKIPPED_NOTICE]
            return dossier
        else:
            dossier.put(dossier.unit, updates(dossier.unit, values))
        row.record = dossier.unit
        if any((place := row.values.get("installation") or {}).values()):
            self._install(dossier, row, place)
        return dossier

    def _install(self, dossier: Dossier, row: SentRow, place: dict[str, Any]) -> None:
        stations = {installation.station_key for installation in dossier.installations if not installation.removed}
        stations.discard("")
        if dossier.unit.known_as and stations and place.get("station", "").casefold() not in {"", *stations}:
            message = "A provisional unit has this user ID at another station. Give each unit an ID of its own."
            return self.refuse(row, "installation.user_id", message)
        try:
            stored = match(self.kind, place, dossier.of_kind(Installation), [], [place])
        except UnclearError as error:
            return self.refuse(row, "installation.in_service", str(error))
        row.installation = self.put_record(dossier, row, place, stored)


class RecordUpsert(Upsert):
    def __init__(self, model: Any, utility: Organisation, rows: Sequence[dict[str, Any]]) -> None:
        super().__init__(model, utility, rows)
        units = Unit.objects.filter(utility=utility, uid__in=[row["unit"] for row in rows if "unit" in row])
        self.by_id = dict(units.values_list("uid", "pk"))
        self.by_reference: dict[str, set[int]] = defaultdict(set)
        if references := [row["reference"] for row in rows if row.get("reference")]:
            # The databases agree on case only in ASCII. For other letters, all references are read and compared here.
            lowered = [reference.lower() for reference in references]
            same = Q(lowered__in=lowered) if "".join(references).isascii() else ~Q(reference="")
            own = model.objects.live().filter(unit__utility=utility).alias(lowered=Lower("reference"))
            for reference, unit in own.filter(same).values_list("reference", "unit"):
                self.by_reference[reference.casefold()].add(unit)

    def target(self, row: SentRow) -> Target:
        given = {name: value for name, value in row.values.items() if value}
        if "unit" in given:
            if given["unit"] not in self.by_id:
                raise UnitNotFoundError("unit", f"{self.utility} has no unit with this id.")
            return self.by_id[given["unit"]]
        if "reference" in given and given.keys().isdisjoint(UNIT_KEYS):
            if len(units := self.by_reference[given["reference"].casefold()]) != 1:
                some = "Several units have a record" if units else "No record is stored"
                raise UnitNotFoundError("reference", f"{some} with this reference. Say which unit it belongs to.")
            return next(iter(units))
        target = self.finder.target(given)
        if self.kind.has_units and not isinstance(target, int):
            # The date of a new installation fits none of the stored ones.
            target = self.finder.target(given | {self.kind.date: None})
        if not isinstance(target, int):
            raise UnitNotFoundError("record", f"{self.utility} has no such unit. {self.finder.remedy}")
        return target

    def edit(self, target: Target, dossier: Dossier | None, rows: Sequence[SentRow]) -> Dossier:
        assert dossier is not None
        kind = self.kind
        layout = self.kind.model.layout
        placing = {"unit", *UNIT_KEYS} - layout.items.keys()
        items = {row.index: {name: value for name, value in row.values.items() if name not in placing} for row in rows}
        keys = {name: layout[name].value_type.empty for name in (kind.date, "reference") if name in layout}
        siblings = [keys | sibling for sibling in items.values()]
        free = dossier.of_kind(kind.model)
        taken: list[Any] = []
        for row in sorted(rows, key=lambda row: match_order(kind, items[row.index])):
            values = items[row.index]
            try:
                stored = match(kind, keys | values, free, taken, siblings)
            except UnclearError as error:
                self.refuse(row, kind.date, str(error))
                continue
            if stored in taken:
                self.refuse(row, "record", "Another of these is about the same record. Send each record once.")
            elif stored is None and dossier.unit.withdrawn:
                self.refuse(row, "record", "Its unit has been withdrawn. Restore the unit first.")
            else:
                row.record = self.put_record(dossier, row, values, stored)
                if stored and not stored.withdrawn:
                    free.remove(stored)
                    taken.append(stored)
        return dossier
