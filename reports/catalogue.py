"""The list of all reports.

An app above this one adds its reports by listing them as `DEFINITIONS` in a module named `report_types`.
"""

from collections.abc import Iterator
from importlib import import_module

from django.apps import apps
from django.utils.module_loading import module_has_submodule

from failures.choices import Reason
from reports import concurrence, defects, downtime
from reports.definition import Definition
from reports.inference import definitions as inference
from reports.inference.trend import by_year
from reports.life import definitions as life
from reports.rates import rates


def _declared() -> Iterator[Definition]:
    for app in apps.get_app_configs():
        if module_has_submodule(app.module, "report_types"):
            yield from import_module(f"{app.name}.report_types").DEFINITIONS


CATALOGUE = {
    each.name: each
    for each in (
        Definition(
            "example1", "Example 1: forced-outage rate by voltage class", rates, "voltage_class", has_caveats=True
        ),
        Definition(
            "example2",
            "Example 2: outages by location and down time",
            downtime.downtime,
            "location",
            defaults={"mva_over": str(downtime.MVA_OVER)},
            reasons=downtime.REASONS,
            has_caveats=True,
        ),
        Definition("example3", "Example 3: forced-outage rate by year", by_year, "year", has_caveats=True),
        Definition("rates", "Forced-outage rate by {by}", rates, defaults={"by": "location"}, has_caveats=True),
        Definition(
            "defects",
            "Scheduled outages and defects by {by}",
            defects.defects,
            defaults={"by": "cause"},
            reasons=defects.REASONS,
            has_caveats=True,
        ),
        Definition(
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
