"""Mark as removed the units with no in-service date that a failure scrapped or made a spare."""

from typing import Any

from django.db import migrations

from tabular.partial_date import Precision

REMOVED = 3
UNDATED = 5
REMOVAL_UNDATED = 6
DEFECT = 3
SCRAPPED = 2
USE_AS_SPARE = 4


def mark_removed(apps: Any, schema_editor: Any) -> None:
    positions = apps.get_model("population", "Position").objects
    installations = apps.get_model("population", "Installation").objects.filter(withdrawn=False)
    events = apps.get_model("failures", "Event").objects.filter(
        unit__position__state__in=(UNDATED, REMOVAL_UNDATED),
        unit__position__installation__in_service__isnull=True,
        failure__disposition__in=(SCRAPPED, USE_AS_SPARE),
        failure__failure_date__isnull=False,
    )
    for event in list(events.exclude(reason=DEFECT).select_related("failure")):
        if _is_last(event, list(installations.filter(unit=event.unit_id))):
            positions.filter(unit=event.unit_id).update(state=REMOVED)


def _is_last(event: Any, installations: list[Any]) -> bool:
    when = event.failure.failure_date
    starts = [installation.in_service for installation in installations if installation.in_service]
    if event.failure.disposition == SCRAPPED:
        return not any(when.is_before(start) for start in starts)
    if event.installation_id is not None:
        return False
    removals = [installation.removed for installation in installations if installation.removed]
    return all(when.compare(other, Precision.MONTH) > 0 for other in (*starts, *removals))


class Migration(migrations.Migration):
    dependencies = [
        ("failures", "0005_time_of_day"),
        ("population", "0008_search_and_indexes"),
    ]

    operations = [migrations.RunPython(mark_removed, migrations.RunPython.noop)]
