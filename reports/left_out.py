"""What a report leaves out, and why (rule 13)."""

from typing import Any

from django.db.models import Count, Q, Sum
from django.db.models.lookups import GreaterThan

from failures import standing
from population.counting import clock
from population.counting.facts import Exclusion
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
    service: dict[str, Any] = {}
    parts = selection.scope.omitted_service()
    # Most rows have no stored exclusion, and need not be tested for each.
    stored = [omission for omission in parts if omission.name in Exclusion.__members__]
    for some, among in ((stored, Q(exclusions__gt=0)), (parts.keys() - stored, Q())):
        sums: dict[str, Count | Sum] = {}
        for omission in some:
            where = parts[omission].where & Q(GreaterThan(parts[omission].ticks, 0))
            sums[f"units_{omission}"] = Count("transformer", distinct=True, filter=where)
            sums[f"ticks_{omission}"] = Sum(parts[omission].ticks, filter=where)
        service |= selection.stretches().filter(among).aggregate(**sums) if sums else {}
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
