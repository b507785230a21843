"""The records behind a life or forecast figure. No query can find them, so the calculation itself lists their keys."""

from collections.abc import Mapping
from dataclasses import dataclass

from core.snapshot import read_snapshot
from reports.drilldown import Drilldown
from reports.forms import ParameterForm
from reports.ledger_report import LedgerDefinition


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
        return Drilldown.of(selection, [keys.label], keys.units, keys.failures)
