"""Count what a report leaves out, and why (rule 13)."""

from collections.abc import Iterator, Mapping

from django.db.models import Case, Count, Q

from core.wording import counted
from failures import count_status
from population.counting import clock
from population.expressions import first_met
from population.omissions import Omission
from reports.engine.fetch_arrays import Numbers, count_distinct, fetch_arrays
from reports.result import Column, Format, Row, Table
from reports.selection import Selection
from reports.warnings import ReportWarning

COLUMNS = (
    Column("description", "Reason", Format.TEXT),
    Column("units", "Transformers", Format.COUNT, leads_to="units"),
    Column("service_years", "Years", Format.YEARS, leads_to="units"),
    Column("failures", "Form 2 reports", Format.COUNT, leads_to="failures"),
)


def left_out(selection: Selection) -> Table:
    """Return a table with a row for each reason that applies. Its units are those that lose time for that reason."""
    lost, reports = dict(_lost_service(selection)), _omitted_reports(selection)
    undated = selection.positions().filter(lacks_date=True).values_list("unmended").annotate(Count("pk")).order_by()
    for unmended, count in undated:
        omission = Omission.UNMENDED if unmended else Omission.NO_IN_SERVICE_DATE
        units, ticks = lost.get(omission, (0, 0))
        lost[omission] = (units + count - (_undated_yet_losing_time(selection) if unmended else 0), ticks)
    rows = []
    for omission in Omission:
        (units, ticks), failures = lost.get(omission, (0, 0)), reports.get(omission, 0)
        if units or failures:
            values = {
                "reason": omission.value,
                "description": str(omission.label),
                "units": units,
                "service_years": clock.years(ticks),
                "failures": failures,
            }
            rows.append(Row(values, {"left_out": omission.value}))
    return Table(COLUMNS, rows)


def unmended_warning(table: Table) -> list[ReportWarning]:
    """Units with a report to mend are units that failed, so leaving them out lowers a rate. The reader must know."""
    count = sum(row.values["failures"] for row in table.rows if row.values["reason"] == Omission.UNMENDED)
    if not count:
        return []
    text = (
        f"{counted(count, 'Form 2 report is', 'Form 2 reports are')} left out until the owner mends a cell that could "
        "not be read. A unit’s service is left out with its failures, but a rate may be too low without such units."
    )
    return [ReportWarning("unmended", text)]


def _lost_service(selection: Selection) -> Iterator[tuple[Omission, tuple[int, int]]]:
    """Yield each reason, with the numbers of units and ticks that it leaves out."""

    def summed(units: Numbers, ticks: Numbers) -> tuple[int, int]:
        return count_distinct(units[ticks > 0]), int(ticks.sum())

    scope, stretches = selection.scope, selection.stretches()
    reasons, part = scope.ineligibility(), scope.ineligible_service()
    why, units, ticks = fetch_arrays(stretches.filter(part.where), _place(reasons), "transformer", part.ticks).columns
    for place, omission in enumerate(reasons):
        yield omission, summed(units[why == place], ticks[why == place])
    for omission, part in scope.trimmed_service().items():
        yield omission, summed(*fetch_arrays(stretches.filter(part.where), "transformer", part.ticks).columns)


def _undated_yet_losing_time(selection: Selection) -> int:
    """Count the unmended units that have both a dated and an undated installation, so that each is listed once."""
    part = selection.scope.omitted_service(Omission.UNMENDED)
    assert part
    losing = selection.stretches().filter(part.where).alias(length=part.ticks).filter(length__gt=0)
    return selection.positions().filter(lacks_date=True, unit__in=losing.values("unit")).count()


def _omitted_reports(selection: Selection) -> dict[Omission, int]:
    reasons = count_status.omissions(selection.scope, selection.reasons)
    (why,) = fetch_arrays(selection.events(), _place(reasons)).columns
    return {omission: int((why == place).sum()) for place, omission in enumerate(reasons)}


def _place(reasons: Mapping[Omission, Q]) -> Case:
    """Return an expression for the index of the first reason that a row meets, or -1."""
    return first_met(dict(enumerate(reasons.values())), -1)
