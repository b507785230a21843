"""The records behind a life or forecast figure. No query can find them, so the calculation itself lists their keys."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from django.db.models import Q
from django.db.models.expressions import RawSQL

from failures.models import Failure
from population.models import Unit
from reports.drilldown import Drilldown
from reports.forms import ParameterForm
from reports.ledger_report import LedgerDefinition
from reports.selection import read_snapshot


@dataclass(frozen=True)
class FittedDefinition(LedgerDefinition):
    """A report whose rows list their own records. Following a link runs the report again, to find that row."""

    def drill_down(self, form: ParameterForm, narrowed: Mapping[str, str]) -> Drilldown:
        if "figure" not in narrowed:
            return super().drill_down(form, narrowed)
        with read_snapshot():
            selection = self.selection(form)
            body = self.build(selection, form.dimensions, form.level, **form.options)
            rows = {row.narrows.get("figure"): row.records for part in body.parts for row in part.table.all_rows}
            if not (records := rows.get(narrowed["figure"])):
                raise ValueError("The report has no such figure.")
            keys = records()
        units = Unit.objects.for_list(form.user).filter(_among(keys.units))
        failures = Failure.objects.for_list(form.user, selection.scope).filter(_among(keys.failures))
        return Drilldown([keys.label], units, failures, has_service=False)


def _among(keys: Iterable[int]) -> Q:
    # A pool has more units than SQLite takes parameters, so the keys are written into the query, as whole numbers.
    return Q(pk__in=RawSQL(", ".join(str(int(key)) for key in keys) or "NULL", ()))
