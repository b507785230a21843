"""Convert lines to edits of dossiers, and the write path's errors back to errors of rows."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any
from uuid import UUID

from exchange.files import IDENTITY
from exchange.importing.match_records import UnclearError, match, match_order
from exchange.importing.match_units import Target
from exchange.importing.parse_rows import Line, Lines
from exchange.importing.row_errors import RowError
from participants.models import Organisation
from population.dossier import Dossier, open_dossiers
from population.identity import maker_named
from population.layouts import SECTION_I
from records.exceptions import Problem
from records.models import Record
from tabular.partial_date import PartialDate


class Applier:
    """Edits the dossiers of some units, inside a transaction."""

    def __init__(self, lines: Lines, utility: Organisation) -> None:
        self.lines, self.kind, self.utility = lines, lines.sheet.kind, utility
        self.errors: list[RowError] = []
        self.warnings: list[RowError] = []
        self.maker = cache(maker_named)
        names = [column.name for column in lines.columns]
        self.nameplate_columns = [name for name in names if name in SECTION_I and name not in IDENTITY]
        self.record_columns = [name for name in names if name in self.kind.model.layout]
        # The line that each record came from.
        self.origins: dict[UUID, Line] = {}

    def apply(self, groups: Mapping[Target, Sequence[Line]]) -> list[Dossier]:
        stored: dict[Target, Dossier] = {
            each.unit.pk: each for each in open_dossiers(key for key in groups if isinstance(key, int))
        }
        return [dossier for key, lines in groups.items() if (dossier := self._unit(key, stored.get(key), lines))]

    def placed(self, problem: Problem) -> list[RowError]:
        """A problem at the row that caused it and, where two rows clash, at the other too."""
        record = problem.record
        own = self.origins.get(record.uid)
        other = self.origins.get(problem.other.uid) if problem.other else None
        if own is None:
            line = other or self.origins[getattr(record, "unit", record).uid]
            return [RowError(line.number, f"For {record}: {problem.message}")]
        if other is None or other is own:
            return [self.lines.row_error(own, problem.item, problem.message)]
        return self._both(own, other, problem.item, problem.message)

    def _both(self, line: Line, other: Line, name: str | None, message: str) -> list[RowError]:
        return [
            self.lines.row_error(line, name, f"{message} See also row {other.number}."),
            RowError(other.number, f"This row clashes with row {line.number}."),
        ]

    def _unit(self, target: Target, dossier: Dossier | None, lines: Sequence[Line]) -> Dossier | None:
        if dossier is None and isinstance(target, int):
            self.errors += (RowError(line.number, "This unit has just been deleted. Try again.") for line in lines)
            return None
        if dossier is None:
            known_as = target if isinstance(target, str) else ""
            dossier = Dossier.new(self.utility, self._identity(lines) | self._section_one(lines), known_as=known_as)
        elif dossier.unit.withdrawn:
            self._skip_withdrawn(lines, "serial")
            return None
        elif self.kind.has_units:
            completing = self._identity(lines) if dossier.unit.known_as else {}
            dossier.put(dossier.unit, completing | _updates(dossier.unit, self._section_one(lines)))
        self.origins[dossier.unit.uid] = lines[0]
        if dossier.unit.known_as and self.kind.has_units and not self._is_one_unit(dossier, lines):
            return None
        self._records(dossier, lines)
        return dossier

    def _is_one_unit(self, dossier: Dossier, lines: Sequence[Line]) -> bool:
        """One user ID at two stations is a unit that moved, or two units that are each their station's T1."""
        stays = {each.station_key: each.removed for each in dossier.installations}
        stays |= {line.values.get("station", "").casefold(): line.values.get("removed") for line in lines}
        stays.pop("", None)
        remedy = "If each station has its own unit of this ID, say that IDs repeat (--ids-by-station)."
        if sum(removed is None for removed in stays.values()) > 1:
            self.errors += (
                self.lines.row_error(line, "user_id", f"This ID is at two stations at once. {remedy}") for line in lines
            )
            return False
        if len(stays) > 1:
            self.warnings.append(
                self.lines.row_error(lines[-1], "user_id", f"This is taken as one unit that moved. {remedy}")
            )
        return True

    def _identity(self, lines: Sequence[Line]) -> dict[str, Any]:
        """As much of the maker and serial as the rows give."""
        given: dict[str, Line] = {}
        for line, name in ((line, name) for line in lines for name in IDENTITY if line.values.get(name)):
            first = given.setdefault(name, line)
            if first is not line and self._known(name, first.values[name]) != self._known(name, line.values[name]):
                self.errors += self._both(line, first, name, "The same user ID has another value here.")
        values = {name: line.values[name] for name, line in given.items()}
        return values | ({"manufacturer": self.maker(values["manufacturer"])} if "manufacturer" in values else {})

    def _known(self, name: str, text: str) -> object:
        return self.maker(text) if name == "manufacturer" else text.casefold()

    def _section_one(self, lines: Sequence[Line]) -> dict[str, Any]:
        """A unit's nameplate from all of its rows. They may leave it out, but not disagree."""
        values = {name: lines[0].values[name] for name in self.nameplate_columns}
        differing = {name for line in lines[1:] for name in values if line.values[name] != values[name]}
        for name in filter(differing.__contains__, values) if differing else ():
            stated = [line for line in lines if not SECTION_I[name].value_type.is_empty(line.values[name])]
            for line in stated:
                values[name] = stated[0].values[name]
                if line.values[name] != values[name]:
                    self.errors += self._both(line, stated[0], name, "This unit’s rows disagree. Make them agree.")
        return values

    def _records(self, dossier: Dossier, lines: Sequence[Line]) -> None:
        kind = self.kind
        free = dossier.of_kind(kind.model)
        taken: list[Any] = []
        rows = [(line, {name: line.values[name] for name in self.record_columns}) for line in lines]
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
                self.errors.append(self.lines.row_error(line, kind.date, str(error)))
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
                self._update(dossier, record, line, values)

    def _update(self, dossier: Dossier, record: Any, line: Line, values: dict[str, Any]) -> None:
        # An empty key says only that this row does not know it.
        known = {name: value for name, value in values.items() if value or name not in (self.kind.date, "reference")}
        for name, reason in record.read_only_items(dossier).items():
            if known.pop(name, None) not in (None, getattr(record, name)):
                self.warnings.append(self.lines.row_error(line, name, f"{reason} It is left as it is."))
        before, after = getattr(record, self.kind.date), known.get(self.kind.date)
        if before and after and not after.matches(before):
            message = "A stored report with another date has this reference, and this row replaces it."
            self.warnings.append(self.lines.row_error(line, "reference", message))
        dossier.put(record, _updates(record, known))

    def _twice(self, line: Line, earlier: Line) -> None:
        self.errors += self._both(line, earlier, None, "Two rows are about the same record. Keep one of them.")

    def _skip_withdrawn(self, lines: Sequence[Line], name: str) -> None:
        message = "This record was withdrawn, so the row is skipped. Restore it in the browser to update it."
        self.warnings += (self.lines.row_error(line, name, message) for line in lines)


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
