from planning.actions.filters import ActionFilter
from planning.actions.models import Action
from planning.actions.tables import ActionTable
from planning.actions.views import ActionCreateView, ActionUpdateView
from population.placement import latest_installation
from population.registry import RecordType

RECORD_TYPES = [
    RecordType(
        Action,
        about="What is to be done about a unit, by whom and by when, with a row for each action.",
        table=ActionTable,
        filters=ActionFilter,
        list_template="actions/actions.html",
        entry_template="actions/timeline_entry.html",
        in_data_menu=False,
        create_view=ActionCreateView,
        update_view=ActionUpdateView,
        placement=latest_installation,
        api_examples=(
            {"opened": "2001-05-02", "what": "Take another oil sample", "due": "2001-06-01"},
            {"outcome": "done", "closed": "2001-05-28"},
        ),
    )
]
