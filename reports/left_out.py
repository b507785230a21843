"""What a report leaves out, and why (rule 13)."""

from django.db.models import Count, Q, Sum
from django.db.models.lookups import GreaterThan

from failures import standing
from population.counting import clock
from population.omissions import Omission
from reports.result import Column, Format, Row, Table
from reports.selection import Selection

COLUMNS = (
    Column("description", "Reason", Format.TEXT),
    Column("units", "Transformers", Format.COUNT, leads_to="units"),
    Column("service_years", "Years", Format.YEARS, leads_to="units"),
    Column("failures", "Form 2 reports", Format.COUNT, leads_to="failures"),
)


def left_out(selection: Selection) -> Table:
    """A row for each reason that applies. Its units are those that lose time to it."""
    sums: dict[str, Count | Sum] = {}
    for omission, part in selection.scope.omitted_service().items():
        where = part.where & Q(GreaterThan(part.ticks, 0))
        sums[f"units_{omission}"] = Count("transformer", distinct=True, filter=where)
        sums[f"ticks_{omission}"] = Sum(part.ticks, filter=where)
    service = selection.stretches().aggregate(**sums)
    service[f"units_{Omission.NO_IN_SERVICE_DATE}"] = selection.positions().filter(lacks_date=True).count()
    conditions = standing.omitted(selection.scope, selection.reasons)
    events = selection.events().aggregate(
        **{f"n_{why}": Count("pk", filter=where) for why, where in conditions.items()}
    )

    rows = []
    for omission in Omission:
        units, failures = service.get(f"units_{omission}", 0), events.get(f"n_{omission}", 0)
        if units or failures:
            values = {
                "reason": omission.value,
                "description": str(omission.label),
                "units": units,
                "service_years": clock.years(int(service.get(f"ticks_{omission}") or 0)),
                "failures": failures,
            }
            rows.append(Row(values, {"left_out": omission.value}))
    return Table(COLUMNS, rows)
