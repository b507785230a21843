from collections.abc import Sequence

from failures.filters import FailureFilter
from failures.models import Event, Failure
from failures.running_outages import running_outages
from failures.tables import FailureTable
from failures.views.form2 import FailureCreateView, FailureUpdateView
from population.models import Installation
from population.registry import RecordType


def installation_in_ledger(failures: Sequence[Failure]) -> list[Installation | None]:
    """The installation that each failure belongs to. A withdrawn report is not in the ledger, so it has none."""
    events = Event.objects.filter(failure__in=failures).select_related("installation")
    placed = {event.failure_id: event.installation for event in events}
    return [placed.get(failure.pk) for failure in failures]


RECORD_TYPES = [
    RecordType(
        Failure,
        title="Failures and defects",
        about="Form 2, with a row for each report.",
        file_title="Failures and defects (Form 2)",
        table=FailureTable,
        filters=FailureFilter,
        list_template="failures/failures.html",
        entry_template="failures/timeline_entry.html",
        is_milestone=True,
        in_data_menu=False,
        create_view=FailureCreateView,
        update_view=FailureUpdateView,
        create_path="report",
        place_columns=("station", "user_id"),
        placement=installation_in_ledger,
        states_today=running_outages,
        api_examples=({"failure_date": "1990-06-17", "reason": 1, "causes": [18]}, {"disposition": 1}),
    )
]
