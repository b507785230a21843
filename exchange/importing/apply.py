"""Convert lines to edits of dossiers, and the write path's errors back to errors of rows."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any
from uuid import UUID

from exchange.files import IDENTITY
from exchange.importing.authorship import Author
from exchange.importing.lines import Line, Lines
from exchange.importing.match_records import UnclearError, match, match_order, updates
from exchange.importing.match_units import Target, known_as_of
from exchange.importing.reconciling.reconciler import Reconciler
from exchange.importing.row_errors import RowError
from exchange.importing.typed_values import TypedValues, stored_text
from participants.models import Organisation
from population.dossier import Dossier, open_dossiers
from population.identity import maker_named
from population.layouts import SECTION_I
from population.models import Installation
from population.unit_names import place_name
from records.exceptions import Problem
from records.extras import KEPT, OWN, RecordWithExtras
from tabular.words import is_blank


class Applier:
    """Edits the dossiers of some units, inside a transaction. A row that it refuses gets an error on its line."""

    def __init__(self, lines: Lines, utility: Organisation, reconciler: Reconciler) -> None:
        self.lines = lines
        self.reconciler = reconciler
        self.typed = TypedValues(lines, ())
        self.kind = lines.sheet.kind
        self.utility = utility
        self.warnings: list[RowError] = []
        self.maker = cache(maker_named)
        own = {name for name in lines.places if name.startswith(OWN)}
        # The names in a line's values that go to the unit, and those that go to its record.
        self.nameplate_names = {KEPT + name for name in SECTION_I.items} | SECTION_I.items.keys() - set(IDENTITY) | own
        self.record_names = {prefix + name for name in self.kind.model.layout.items for prefix in ("", KEPT)}
        if not self.kind.has_units:
            self.nameplate_names = set()
            self.record_names = self.record_names | own
        # The lines that each record came from.
        self.origins: dict[UUID, Sequence[Line]] = {}

    def apply(self, groups: Mapping[Target, Sequence[Line]]) -> list[Dossier]:
        stored: dict[Target, Dossier] = {
            dossier.unit.pk: dossier for dossier in open_dossiers(key for key in groups if isinstance(key, int))
        }
        self.typed.units = [dossier.unit.uid for dossier in stored.values()]
        return [dossier for key, lines in groups.items() if (dossier := self._unit(key, stored.get(key), lines))]

    def placed(self, problem: Problem) -> RowError:
        """Return a problem as a message about the row that caused it."""
        if own := self.origins.get(problem.record.uid):
            return self.lines.row_error(own[0], problem.item, problem.message)
        return RowError(self._line_of(problem).number, f"For {problem.record}: {problem.message}")

    def blame(self, problems: Sequence[Problem]) -> None:
        """Refuse the rows that caused these problems. If one cell is at fault, keep it as text where allowed."""
        cells = [(problem, self._keepable(problem)) for problem in problems]
        mended = {line.number for _, lines in cells for line in lines}
        for problem, lines in cells:
            name = problem.item or ""
            line = self._line_of(problem)
            other = self.origins.get(problem.other.uid) if problem.other else None
            for stating in (candidate for candidate in lines if name in candidate.values):
                self.lines.keep(stating, name, problem.message)
            if line.number in mended:
                continue
            if other and other[0] is not line and problem.record.uid in self.origins:
                self._both(line, other[0], problem.item, problem.message)
            else:
                line.errors.append(self.placed(problem))

    def _keepable(self, problem: Problem) -> list[Line]:
        name = problem.item or ""
        lines = () if problem.other or name in IDENTITY else self.origins.get(problem.record.uid, ())
        return [line for line in lines if name in line.values and self.lines.may_keep(line, name)]

    def _line_of(self, problem: Problem) -> Line:
        records = (problem.record, problem.other, getattr(problem.record, "unit", None))
        return next(self.origins[record.uid][0] for record in records if record and record.uid in self.origins)

    def _both(self, line: Line, other: Line, name: str | None, message: str) -> None:
        by_id = self.kind.has_units and not all(map(line.values.get, IDENTITY)) and name not in IDENTITY
        line.errors.append(self.lines.row_error(line, name, f"{message} See also row {other.number}."))
        other.errors.append(RowError(other.number, f"This row clashes with row {line.number}."))
        for clashing in (line, other) if by_id else ():
            clashing.errors.append(self.lines.row_error(clashing, "user_id", "Another row has this ID.", "repeats"))

    def _unit(self, target: Target, dossier: Dossier | None, lines: Sequence[Line]) -> Dossier | None:
        stale: list[Line] = []
        if dossier is None and isinstance(target, int):
            for line in lines:
                line.errors.append(RowError(line.number, "This unit has just been deleted. Try again."))
            return None
        if dossier is None:
            known_as = known_as_of(target)
            dossier = Dossier.new(self.utility, self._identity(lines) | self._section_one(lines), known_as=known_as)
        elif dossier.unit.withdrawn:
            self._skip_withdrawn(lines, "serial")
            return None
        elif self.kind.has_units:
            self.reconciler.amend(dossier, lines)
            completing = self._identity(lines) if dossier.unit.known_as else {}
            nameplate = self._section_one(lines)
            if nameplate.get("spare") and self._installed_since(dossier, lines):
                del nameplate["spare"]
                # A spare's row with no dates says where it was kept, which is not where it now serves.
                stale = [line for line in lines if not (line.values.get("in_service") or line.values.get("removed"))]
                message = f"{dossier.unit} has been installed since it was a spare. It stays in service."
                self.warnings.append(self.lines.row_error(lines[0], "spare", message))
            dossier.put(dossier.unit, completing | self._updates(dossier.unit, nameplate, lines[0]))
        self.origins[dossier.unit.uid] = lines
        lines = [line for line in lines if line not in stale]
        if self.kind.has_units and not dossier.unit.known_as:
            lines = self._distinct(lines)
        if dossier.unit.known_as and self.kind.has_units and not self._is_one_unit(dossier, lines):
            return None
        for free, some in self.lines.sheet.rules.partition(dossier.of_kind(self.kind.model), lines, self.lines):
            self._records(dossier, free, some)
        return dossier

    def _installed_since(self, dossier: Dossier, lines: Sequence[Line]) -> bool:
        """Whether a former spare is in service, in an installation that these rows do not know of."""
        latest = dossier.latest_installation
        if dossier.unit.spare or latest is None or latest.in_service is None:
            return False
        if latest.removed or "removed" in latest.kept or dossier.ledger.ends.get(latest.uid):
            return False
        dates = (line.values.get("in_service") or line.values.get("removed") for line in lines)
        if any(date and not date.is_before(latest.in_service) for date in dates):
            return False
        return dossier.unit.uid in self.typed.authorship.former_spares

    def _distinct(self, lines: Sequence[Line]) -> list[Line]:
        """Refuse a register's row that repeats another in every cell. One of the two serials may be mistyped."""
        distinct: list[Line] = []
        for line in lines:
            if first := next((earlier for earlier in distinct if earlier.values == line.values), None):
                self._twice(line, first)
            else:
                distinct.append(line)
        return distinct

    def _is_one_unit(self, dossier: Dossier, lines: Sequence[Line]) -> bool:
        """One user ID at two stations is a unit that moved, or two units that are each their station's T1."""
        stays = {
            installation.station_key: installation.removed or installation.kept.get("removed")
            for installation in dossier.installations
        }
        for values in (line.values for line in lines):
            stays[values.get("station", "").casefold()] = values.get("removed") or values.get(f"{KEPT}removed")
        stays.pop("", None)
        if sum(not removed for removed in stays.values()) > 1:
            for line in lines:
                line.errors.append(
                    self.lines.row_error(line, "user_id", "This ID is at two stations at once.", "repeats")
                )
            return False
        if len(stays) > 1:
            message = "This is taken as one unit that moved."
            self.warnings.append(self.lines.row_error(lines[-1], "user_id", message, "repeats"))
        return True

    def _identity(self, lines: Sequence[Line]) -> dict[str, Any]:
        """As much of the maker and serial as the rows give."""
        given: dict[str, Line] = {}
        for line, name in ((line, name) for line in lines for name in IDENTITY if line.values.get(name)):
            first = given.setdefault(name, line)
            if first is not line and self._known(name, first.values[name]) != self._known(name, line.values[name]):
                self._both(line, first, name, "The same user ID has another value here.")
                if not all(map(line.values.get, IDENTITY)):
                    line.errors.append(self.lines.row_error(line, "user_id", "Another row has this ID.", "repeats"))
        values = {name: line.values[name] for name, line in given.items()}
        return values | ({"manufacturer": self.maker(values["manufacturer"])} if "manufacturer" in values else {})

    def _known(self, name: str, text: str) -> object:
        return self.maker(text) if name == "manufacturer" else text.casefold()

    def _section_one(self, lines: Sequence[Line]) -> dict[str, Any]:
        """A unit's nameplate from all of its rows. They may leave it out, but not disagree."""
        values = _picked(lines[0], self.nameplate_names)
        stated_by = dict.fromkeys(values, lines[0]) if len(lines) > 1 else {}
        for line in lines[1:]:
            for name, value in _picked(line, self.nameplate_names).items():
                if _is_empty(name, values.get(name)):
                    values[name] = value
                    stated_by[name] = line
                elif value != values[name] and not _is_empty(name, value):
                    self._both(line, stated_by[name], name, "This unit’s rows disagree. Make them agree.")
        return values

    def _records(self, dossier: Dossier, free: list[Any], lines: Sequence[Line]) -> None:
        kind = self.kind
        taken: list[Any] = []
        rows = [(line, _picked(line, self.record_names)) for line in lines]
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
                line.errors.append(self.lines.row_error(line, kind.date, str(error)))
                continue
            if record is None and free:
                record = self.lines.sheet.rules.corrected_record(dossier, lines, self.lines)
            if record is None:
                self.origins[dossier.add(kind.model, values).uid] = [line]
            elif record.withdrawn:
                self._skip_withdrawn([line], kind.date)
            elif record in taken:
                self._twice(line, self.origins[record.uid][0])
            else:
                free.remove(record)
                taken.append(record)
                self.origins[record.uid] = [line]
                self._update(dossier, record, line, values)

    def _update(self, dossier: Dossier, record: Any, line: Line, values: dict[str, Any]) -> None:
        # An empty key says only that this row does not know it.
        keys = (self.kind.date, self.kind.model.time_item, "reference")
        known = {name: value for name, value in values.items() if value or name not in keys}
        for name, reason in record.read_only_items(dossier).items():
            if known.pop(name, None) not in (None, getattr(record, name)):
                self.warnings.append(self.lines.row_error(line, name, f"{reason} It is left as it is."))
        before = getattr(record, self.kind.date)
        after = known.get(self.kind.date)
        if before and after and not after.matches(before) and known.get("reference"):
            message = "A stored report with another date has this reference, and this row replaces it."
            self.warnings.append(self.lines.row_error(line, "reference", message))
        if not line.only_fills:
            self.lines.sheet.rules.before_update(record, line, known, self.lines)
        changes = self._updates(record, known, line)
        if isinstance(record, Installation) and record.removed:
            self._guard_removal(record, changes, line)
        dossier.put(record, changes)

    def _guard_removal(self, installation: Installation, changes: dict[str, Any], line: Line) -> None:
        """Keep a removal that was worked out, though its cell is empty. Warn if any other is cleared."""
        if "removed" not in changes or changes["removed"]:
            return
        unit = installation.unit
        place = place_name(installation.station, installation.user_id) or "its position"
        if self.typed.authorship.of(installation.uid, "removed") == Author.DEDUCTION:
            del changes["removed"]
            changes.pop("removed_assumed", None)
            message = (
                f"{unit} stays removed from {place}. An empty cell does not clear a removal "
                "that came from a complete register or from adding earlier units."
            )
        else:
            message = f"This clears the removal of {unit}, which returns to service at {place}."
        self.warnings.append(self.lines.row_error(line, "removed", message))

    def _updates(self, record: RecordWithExtras, values: Mapping[str, Any], line: Line) -> dict[str, Any]:
        """The values to store in a record that exists. A date that agrees with a finer stored one leaves it."""
        changes = updates(record, values)
        if line.only_fills:
            changes = _gaps(record, changes)
        changes = self.typed.guard(record, changes, line)
        for name in (name for name in record.kept if name in changes and KEPT + name not in changes):
            if not is_blank(self.lines.cell(line, name)):
                changes[KEPT + name] = ""
        for name in [name.removeprefix(KEPT) for name, text in changes.items() if name.startswith(KEPT) and text]:
            if not record.layout[name].value_type.is_empty(getattr(record, name)):
                # It may have been mended since this file was first loaded.
                if _is_empty(name, changes.get(name)):
                    changes.pop(name, None)
                message = "The stored value stays, in place of this row’s text."
                self.warnings.append(self.lines.row_error(line, name, message))
        return changes

    def _twice(self, line: Line, earlier: Line) -> None:
        self._both(line, earlier, None, "Two rows are about the same record. Keep one of them.")

    def _skip_withdrawn(self, lines: Sequence[Line], name: str) -> None:
        message = "This record was withdrawn, so the row is skipped. Restore it in the browser to update it."
        self.warnings += (self.lines.row_error(line, name, message) for line in lines)


def _gaps(record: RecordWithExtras, values: Mapping[str, Any]) -> dict[str, Any]:
    """Return what an older row may store: what the record lacks, but nothing on whether the unit is in service."""
    gaps = {
        name: value
        for name, value in values.items()
        if value and value is not True and name != "removed" and not name.startswith(KEPT)
    }
    gaps = {name: value for name, value in gaps.items() if not stored_text(record, name)}
    if values.get("removed") and not values.get("removed_assumed") and getattr(record, "removed_assumed", False):
        gaps["removed"] = values["removed"]
    return gaps


def _picked(line: Line, names: set[str]) -> dict[str, Any]:
    """The line's values under these names. An empty cell in a column of kept text says nothing."""
    pairs = line.values.items()
    return {name: value for name, value in pairs if name in names and (value != "" or not name.startswith(KEPT))}


def _is_empty(name: str, value: Any) -> bool:
    return SECTION_I[name].value_type.is_empty(value) if name in SECTION_I else value in (None, "", ())
