"""Count what a report leaves out, and why (rule 13)."""

import numpy as np

from core.arrays import Numbers, count_distinct
from core.wording import counted
from failures import count_status
from population.counting import clock
from population.omissions import Omission
from population.scope import LostService
from reports.result import Column, Format, Row, Table
from reports.selection import Selection
from reports.warnings import ReportWarning

COLUMNS = (
    Column("description", "Reason", Format.TEXT),
    Column("units", "Transformers", Format.COUNT, leads_to="units"),
    Column("service_years", "Years", Format.YEARS, leads_to="units"),
    Column("failures", "Form 2 reports", Format.COUNT, leads_to="failures"),
)
NO_LOSS = LostService.of(np.zeros(0, np.int64))


def left_out(selection: Selection) -> Table:
    """Return a table with a row for each reason that applies. Its units are those that lose time for that reason."""
    stretches = selection.held_stretches()
    lost_service = selection.scope.omitted_service(stretches)
    codes = count_status.status_codes(selection.held_events(), selection.scope, selection.reasons)
    reports = dict(zip(count_status.STATUSES, np.bincount(codes).tolist(), strict=False))
    undated = undated_units(selection)
    rows = []
    for omission in Omission:
        lost = lost_service.get(omission, NO_LOSS)
        units = count_distinct(stretches.transformer[lost.places])
        if omission in undated:
            # A unit may have a dated installation beside its undated one.
            units += len(np.setdiff1d(undated[omission], stretches.unit[lost.places]))
        failures = reports.get(omission.value, 0)
        if units or failures:
            values = {
                "reason": omission.value,
                "description": str(omission.label),
                "units": units,
                "service_years": clock.years(int(lost.ticks.sum())),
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


def undated_units(selection: Selection) -> dict[Omission, Numbers]:
    """Return the units that may have service which is in no stretch, since an in-service date is missing."""
    fetched = selection.arrays(selection.positions().filter(lacks_date=True), "unit", by=["unmended"])
    (units,) = fetched.columns
    unmended = np.array([flag for (flag,) in fetched.keys], bool).repeat(fetched.sizes)
    return {Omission.UNMENDED: units[unmended], Omission.NO_IN_SERVICE_DATE: units[~unmended]}
