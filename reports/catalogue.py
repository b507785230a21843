"""The list of all reports.

An app above this one adds its reports by listing them as `DEFINITIONS` in a module named `report_types`.
"""

from collections.abc import Iterator
from importlib import import_module

from django.apps import apps
from django.utils.module_loading import module_has_submodule

from failures.choices import Reason
from reports.comparing import definitions as inference
from reports.definition import Definition
from reports.ledger_report import LedgerDefinition
from reports.life import definitions as life
from reports.standard import concurrence, defects, downtime
from reports.standard.rates import rates
from reports.standard.trend import by_year


def _declared() -> Iterator[Definition]:
    for app in apps.get_app_configs():
        if module_has_submodule(app.module, "report_types"):
            yield from import_module(f"{app.name}.report_types").DEFINITIONS


CATALOGUE: dict[str, Definition] = {
    definition.name: definition
    for definition in (
        LedgerDefinition(
            "example1", "Example 1: forced-outage rate by voltage class", rates, "voltage_class", has_caveats=True
        ),
        LedgerDefinition(
            "example2",
            "Example 2: outages by location and down time",
            downtime.downtime,
            "location",
            defaults={"mva_over": str(downtime.MVA_OVER)},
            reasons=downtime.REASONS,
            has_caveats=True,
        ),
        LedgerDefinition("example3", "Example 3: forced-outage rate by year", by_year, "year", has_caveats=True),
        LedgerDefinition("rates", "Forced-outage rate by {by}", rates, defaults={"by": "location"}, has_caveats=True),
        LedgerDefinition(
            "defects",
            "Scheduled outages and defects by {by}",
            defects.defects,
            defaults={"by": "cause"},
            reasons=defects.REASONS,
            has_caveats=True,
        ),
        LedgerDefinition(
            "concurrence",
            "Agreement on causes by {by}",
            concurrence.concurrence_report,
            defaults={"by": "manufacturer"},
            reasons=tuple(Reason),
        ),
        *inference.DEFINITIONS,
        *life.DEFINITIONS,
        *_declared(),
    )
}
