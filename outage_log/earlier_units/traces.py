"""Find the traces of earlier units: records that are dated when their unit was not at its position."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from django.db.models import Max, Min, Q

from core.expressions import key_list
from failures.choices import Discovered, Disposition, Reason
from failures.held_ledger import held_ledger
from failures.models import Failure
from outage_log.choices import Verdict
from outage_log.models import LoggedOutage, MissedRow
from outage_log.suggestions import is_planned
from participants.models import User
from population.counting import clock
from population.counting.facts import Exclusion
from population.models import Installation, Unit
from population.places import Tenure
from tabular.partial_date import PartialDate, Precision

ENDING = (Disposition.SCRAPPED, Disposition.USE_AS_SPARE)
FORCED_VERDICT = LoggedOutage.layout["verdict"].value_type.write(Verdict.FORCED)
FORCED_REASON = Failure.layout["reason"].value_type.write(Reason.FORCED_OUTAGE)
Kind = Literal["entry", "report", "row"]


@dataclass(frozen=True, slots=True)
class Trace:
    """A log entry, a Form 2 or a set-aside row."""

    kind: Kind
    pk: int
    # An entry that is part of a Form 2 has that report's date, so that the two stay together.
    date: PartialDate
    # The unit that has it now. None for a set-aside row.
    unit_id: int | None = None
    withdrawn: bool = False
    # False for a Form 2 that its log entries stand for, so that one outage is counted once.
    is_listed: bool = True
    forced: bool = False
    # It is not known to be planned, and has no verdict yet.
    unreviewed: bool = False
    ends_service: bool = False


def may_have_traces(user: User) -> Q:
    """Match the utilities that are worth a search, so that a report on a large pool need not search them all."""
    held = held_ledger(user, None)
    events = held.events
    first_starts = np.full(max(held.stretches.unit.max(initial=0), events.unit.max(initial=0)) + 1, clock.FOREVER)
    np.minimum.at(first_starts, held.stretches.unit, held.stretches.start)
    stray = (events.at < first_starts[events.unit]) | (events.exclusions & Exclusion.NOT_INSTALLED != 0)
    return (
        Q(pk__in=set(events.utility[stray].tolist()))
        | Q(pk__in=Installation.objects.filter(in_service_assumed=True).values("unit__utility"))
        | Q(pk__in=Unit.objects.filter(assumed=True).values("utility"))
        | Q(pk__in=LoggedOutage.objects.order_by().values("unit__utility"))
        | Q(pk__in=MissedRow.objects.values("utility"))
    )


def service_endings(utility_id: int) -> set[tuple[int, PartialDate]]:
    """Return the unit and date of each failure that scrapped a unit or made it a spare."""
    reports = Failure.objects.filter(unit__utility=utility_id, withdrawn=False, disposition__in=ENDING)
    rows = reports.exclude(reason=Reason.DEFECT).values_list("unit", "failure_date")
    return {(unit_id, date) for unit_id, date in rows if date}


def stray_records(
    utility_id: int, stays: Sequence[Tenure], endings: Collection[tuple[int, PartialDate]]
) -> Iterator[tuple[Tenure, Trace]]:
    """Yield each record that is dated before its unit's first tenure or after its last, with that tenure."""
    lives: dict[int, list[Tenure]] = defaultdict(list)
    for stay in stays:
        lives[stay.unit_id].append(stay)

    def missed_tenure(unit_id: int, date: PartialDate) -> Tenure | None:
        life = lives.get(unit_id)
        if not life or not all(stay.start for stay in life):
            return None
        if life[0].start and date.is_before(life[0].start):
            return life[0]
        return life[-1] if _had_left(life[-1], date, endings) else None

    suspects = {
        unit_id
        for unit_id, first, last in _date_ranges(utility_id)
        if missed_tenure(unit_id, first) or missed_tenure(unit_id, last)
    }
    for unit_id, trace in records_of(suspects):
        if missed := missed_tenure(unit_id, trace.date):
            yield missed, trace


def _had_left(stay: Tenure, date: PartialDate, endings: Collection[tuple[int, PartialDate]]) -> bool:
    """Rule 9 gives a unit the rest of its last month, but an earlier unit has nothing after its scrapping."""
    if stay.start is None or stay.end is None or stay.end.is_before(stay.start):
        return False
    if stay.start_assumed and (stay.unit_id, stay.end) in endings:
        return stay.end.is_before(date)
    return date.compare(stay.end, Precision.MONTH) > 0


def _date_ranges(utility_id: int) -> Iterator[tuple[int, PartialDate, PartialDate]]:
    """Yield the first and last date of each unit's entries, and of its reports. The log's index answers this alone."""
    for model in (LoggedOutage, Failure):
        dated = model.objects.filter(unit__utility=utility_id, **{f"{model.date_item}__isnull": False})
        yield from dated.order_by().values_list("unit").annotate(Min(model.date_item), Max(model.date_item))


def records_of(unit_ids: Collection[int]) -> Iterator[tuple[int, Trace]]:
    """Yield these units' entries and reports. A failure during installation is the new unit's, and is left out."""
    if not unit_ids:
        return
    units = key_list(unit_ids)
    report_columns = ("pk", "uid", "unit", "failure_date", "reason", "discovered", "disposition", "withdrawn")
    report_rows = Failure.objects.filter(unit__in=units).exclude(failure_date=None)
    reports = {str(row.uid): row for row in report_rows.values_list(*report_columns, named=True)}
    entry_columns = ("pk", "unit", "start", "verdict", "planned", "form2", "withdrawn")
    in_the_log = set()
    for entry in LoggedOutage.objects.filter(unit__in=units).values_list(*entry_columns, named=True):
        report = reports.get(entry.form2)
        if report and not entry.withdrawn:
            in_the_log.add(report.pk)
        if report is None or report.discovered != Discovered.INSTALLATION:
            date = report.failure_date if report else entry.start
            unreviewed = entry.verdict is None and not entry.planned
            yield entry.unit, Trace("entry", entry.pk, date, entry.unit, entry.withdrawn, unreviewed=unreviewed)
    for report in reports.values():
        if report.discovered != Discovered.INSTALLATION:
            yield report.unit, _report_trace(report, is_listed=report.pk not in in_the_log)


def _report_trace(report: Any, *, is_listed: bool) -> Trace:
    return Trace(
        "report",
        report.pk,
        report.failure_date,
        report.unit,
        report.withdrawn,
        is_listed=is_listed,
        forced=report.reason == Reason.FORCED_OUTAGE,
        ends_service=report.disposition in ENDING and report.reason != Reason.DEFECT,
    )


def set_aside_rows(utility_id: int) -> Iterator[tuple[MissedRow, Trace]]:
    """Yield the rows of logs and lists of failures that wait for a unit."""
    for row in MissedRow.objects.waiting_for_unit().filter(utility=utility_id).order_by("pk"):
        yield row, _row_trace(row.pk, row.date, row.items)


def _row_trace(pk: int, date: PartialDate, items: Mapping[str, str]) -> Trace:
    forced = items.get("verdict") == FORCED_VERDICT or items.get("reason") == FORCED_REASON
    is_judged = "verdict" in items or "reason" in items
    return Trace("row", pk, date, forced=forced, unreviewed=not (is_judged or is_planned(items.get("kind", ""))))
