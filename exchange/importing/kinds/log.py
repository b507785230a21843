"""Read an outage log: times of day, rows about other equipment, and exports that overlap."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date, datetime, time
from functools import lru_cache
from typing import Any, ClassVar

from exchange.importing.cells import Reading
from exchange.importing.kinds.base import Need, Rules, clock_of
from exchange.importing.lines import Line, Lines
from exchange.importing.match_positions import NoUnitThereError, PositionFinder
from exchange.importing.match_units import LinesByUnit, Target, UnitMatcher, UnknownUnitError
from exchange.importing.row_errors import RowError, SetAsideError
from outage_log.choices import Verdict
from outage_log.models import LoggedOutage
from outage_log.models.entry import HOUR, IDENTITY, may_last, moment
from outage_log.models.rule import WORDS
from outage_log.suggestions import is_planned, says
from participants.models import Organisation
from records.items import Item
from records.value_types import Conventions, Date
from tabular.errors import CellError
from tabular.partial_date import PartialDate
from tabular.timestamps import time_in

# The usual form of a timestamp. Nearly every one in a log is different, but its day and its time are not.
DAY_AND_TIME = re.compile(r"(\d{1,4}[/.-]\d\d?[/.-]\d{1,4})[ T](\d\d?:\d\d(?::\d\d)?)")
TIMES = {"start": "start_time", "end": "end_time"}
COMPARED = ("start", "start_time", "end", "end_time", *WORDS)
NO_UNIT = (
    "This names no transformer{where} in your register. Check the spelling. If it is a transformer that the register "
    "lacks, add it, and load this file again. One that has gone is offered under Fleet → Earlier units."
)
NO_IDS = (
    "No unit in your register has a user ID. Load the register again, with the column of such IDs matched to User ID."
)
MOVED = "This event is already in the log for another unit. If only one unit was out, withdraw the wrong entry."


class LogRules(Rules):
    screened_by: ClassVar = ("manufacturer", "serial", "user_id")

    @property
    def needs(self) -> list[Need]:
        return [
            *super().needs,
            Need("End or duration", (("end",), ("duration",)), "Long outages will count as service."),
            Need("Cause", (("cause",), ("details",)), "The review will have few words to go by."),
        ]

    def read_cell(self, item: Item, text: str, conventions: Conventions) -> Any:
        try:
            if not isinstance(item.value_type, Date):
                return item.value_type.read(text, conventions)
            usual = DAY_AND_TIME.fullmatch(text)
            day = _day(usual[1] if usual else text, conventions)
            clock = None
            if usual:
                clock = _clock(usual[2])
            elif day:
                clock = time_in(text)
        except CellError:
            if item.name in ("end", "duration") and says(text, "still_out"):
                return None
            raise
        return day if clock is None else Reading(day, {clock_of(item.name): clock})

    def screen(self, line: Line, lines: Lines) -> None:
        """Set aside a row about other equipment, even if its cells cannot be read."""
        if not (line.values.get("user_id") or line.values.get("serial")):
            raise SetAsideError("user_id" if "user_id" in line.values else "serial", "This row names no equipment.")

    @property
    def unit_columns(self) -> Collection[str]:
        return (*super().unit_columns, "reference")

    def find_unit(self, matcher: UnitMatcher, values: dict[str, Any]) -> Target:
        if holder := PositionFinder.of(matcher).holder(values, sets_aside_later=True):
            return holder
        try:
            return matcher.target(values)
        except UnknownUnitError as error:
            if error.column == "user_id" and not matcher.has_user_ids:
                raise SetAsideError(error.column, NO_IDS) from None
            station = values.get("station") if error.column == "user_id" else None
            where = f" at “{station}”" if station else ""
            raise NoUnitThereError(error.column, NO_UNIT.format(where=where)) from None

    def doubts_about_units(self, groups: LinesByUnit, utility: Organisation) -> Iterator[RowError]:
        """Point out an event that is on record for one unit, and that the file gives to another in its place.

        It is still loaded, because one event can take out several units, and each may have its own export.
        """
        entries = LoggedOutage.objects.live().filter(unit__utility=utility).exclude(reference="")
        stored: dict[tuple[str, Any], set[Target]] = defaultdict(set)
        for reference, start, unit in entries.values_list("reference", "start", "unit").iterator():
            stored[reference.casefold(), start].add(unit)
        lines = groups.lines
        columns = [column for column in lines.columns if column.name in ("reference", "start")]
        given: dict[tuple[str, Any], dict[Target, Line]] = defaultdict(dict)
        for target, index in groups.indexes() if stored else ():
            line = lines.bare_line(index, columns)
            if (event := (_reference(line), line.values.get("start"))) in stored:
                given[event][target] = line
        for event, rows in given.items():
            if stored[event] - rows.keys():
                yield from (lines.row_error(rows[new], "reference", MOVED) for new in rows if new not in stored[event])

    def complete(self, line: Line, lines: Lines) -> None:
        values = line.values
        start = values.get(clock_of("start"))
        end = values.get(clock_of("end"))
        if start and end and start.tzinfo and end.tzinfo and start.tzinfo != end.tzinfo:
            # The clocks changed meanwhile. The entry stays on the clock of its start.
            ended = datetime.combine(values["end"].first_day, end).astimezone(start.tzinfo)
            values["end"] = PartialDate.of(ended.date())
            values[clock_of("end")] = ended.timetz()
        for day, name in TIMES.items():
            clock = values.get(clock_of(day))
            # A database writes midnight after a date whose time is in another column.
            if clock is not None and not (clock == time() and values.get(name)):
                lines.offer(line, day, name, _written(clock))
        # An export leaves these empty if it does not know them. That takes back nothing that is on record.
        for name in ("end", "duration", "end_time", "verdict", "decided_by", "form2"):
            if values.get(name) in (None, ""):
                values.pop(name, None)
        if "end" in values:
            values.setdefault("end_time", "")
            _check_duration(line, lines)
        elif "end_time" in values and "duration" not in values:
            lines.warn(line, "end_time", "This time has no day, so the entry has no end. Give the end’s date too.")
            del values["end_time"]

    def partition(
        self, records: list[Any], group: Sequence[Line], lines: Lines
    ) -> Iterator[tuple[list[Any], Sequence[Line]]]:
        """Pair each row with its entry by look-up, since a unit may have thousands."""
        by_reference: dict[str, list[Any]] = defaultdict(list)
        by_day: dict[object, list[Any]] = defaultdict(list)
        for record in sorted(records, key=lambda entry: entry.withdrawn):
            by_day[record.start].append(record)
            if record.reference:
                by_reference[record.reference.casefold()].append(record)
        waiting = _distinct(group, lines)
        if not records:
            yield [], waiting
            return
        siblings: dict[str, list[Any]] = defaultdict(list)
        for line in waiting:
            siblings[_reference(line)].append(line.values)
        taken: set[int] = set()
        # Unchanged rows choose first, and then each of the model's tests in turn.
        for step in range(4):
            unpaired = []
            for line in waiting:
                test = LoggedOutage.match_tests(line.values, siblings[_reference(line)])[max(step - 1, 0)]
                near = by_reference[_reference(line)] if step == 2 else by_day[line.values["start"]]
                fitting = [entry for entry in near if entry.pk not in taken and test(entry)]
                record = next((entry for entry in fitting if step or not _changes(entry, line)), None)
                if record is None or (step == 2 and sum(map(test, near)) > 1):
                    unpaired.append(line)
                    continue
                taken.add(record.pk)
                if step and not record.withdrawn and (changes := _changes(record, line)):
                    _point_out(record, changes, line, lines)
                yield [record], [line]
            waiting = unpaired
        yield [], waiting

    def would_be_missed(self, line: Line) -> bool:
        verdict = line.values.get("verdict")
        return verdict == Verdict.FORCED if verdict else not is_planned(line.values.get("kind") or "")


@lru_cache(2**15)
def _day(text: str, conventions: Conventions) -> Any:
    return Date().read(text, conventions)


@lru_cache(2**17)
def _clock(text: str) -> time | None:
    return time_in(f"{date(2000, 1, 1)} {text}")


def _written(clock: time) -> str:
    return clock.replace(tzinfo=None).isoformat("seconds" if clock.second else "minutes")


def _reference(line: Line) -> str:
    return (line.values.get("reference") or "").casefold()


def _check_duration(line: Line, lines: Lines) -> None:
    """Where a row has an end, that is used. Its duration only tells whether the clocks changed."""
    values = line.values
    if "duration" in values and values.get("start"):
        began, ended = (moment(values[day], values.get(name, "")) for day, name in TIMES.items())
        timed = all(map(values.get, TIMES.values()))
        if abs((ended - began) / HOUR - values["duration"]) > (1.02 if timed else 24):
            lines.warn(line, "duration", "This does not agree with the start and the end, which are used.")
        if not may_last(began, ended, values["duration"]):
            del values["duration"]


def _distinct(group: Sequence[Line], lines: Lines) -> list[Line]:
    """Leave out a row that repeats an earlier one, as happens when two exports are pasted together."""
    first: dict[tuple[Any, ...], Line] = {}
    for line in group:
        key = (*map(line.values.get, IDENTITY), None if "end" in line.values else line.values.get("duration"))
        if first.setdefault(key, line) is not line:
            _warn_once(line, lines, "start", "This repeats an earlier row, and is loaded once.")
    return list(first.values())


def _changes(record: LoggedOutage, line: Line) -> list[str]:
    """Return the items that the row would change."""
    values = line.values
    compared = COMPARED if "end" in values else (*COMPARED, "duration")
    given = (name for name in compared if name in values and (values[name] or name != "start_time"))
    return [name for name in given if values[name] != getattr(record, name)]


def _point_out(record: LoggedOutage, changes: list[str], line: Line, lines: Lines) -> None:
    labels = ", ".join(record.layout[name].label.lower() for name in changes)
    message = f"This entry has changed since it was loaded: {labels}."
    if record.verdict:
        message += " It keeps its verdict, so check that."
    _warn_once(line, lines, "reference" if line.values.get("reference") else "start", message)


def _warn_once(line: Line, lines: Lines, name: str, message: str) -> None:
    """A unit's rows are tried again after one of them is refused."""
    if all(warning.message != message for warning in line.warnings):
        lines.warn(line, name, message)


RULES = LogRules
