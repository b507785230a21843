from outage_log.filters import LogFilter
from outage_log.models import LoggedOutage
from outage_log.views.entries import EntryCreateView, EntryUpdateView
from population.registry import RecordType

RECORD_TYPES = [
    RecordType(
        LoggedOutage,
        title="Outage log",
        about="A row for each trip or outage, whatever its cause. You then review which were failures.",
        path="log",
        file_name="log",
        filters=LogFilter,
        list_template="outage_log/log.html",
        entry_template="outage_log/timeline_entry.html",
        max_on_timeline=30,
        in_data_menu=False,
        create_view=EntryCreateView,
        update_view=EntryUpdateView,
        place_columns=("station", "user_id"),
        api_examples=(
            {"start": "1995-03-14", "start_time": "02:17", "duration": 5.5, "kind": "Forced", "cause": "Bird"},
            {"verdict": 4},
        ),
    )
]
