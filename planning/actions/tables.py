"""The table of actions."""

from django.template.loader import render_to_string

from planning.actions.models import Action
from population.tables import UnitRecordTable
from records.tables import CodeColumn, Column


class ActionTable(UnitRecordTable):
    due = CodeColumn("By when", order_by="last_day")
    what = Column("What", linkify=True, attrs={"td": {"class": "sentence"}})
    station = Column("Station", accessor="unit__position__installation__station")
    user_id = CodeColumn("User ID", accessor="unit__position__installation__user_id")
    assigned_to = CodeColumn("Who", empty_values=())
    outcome = CodeColumn("State", empty_values=())

    class Meta:
        sequence = ("due", "what", "station", "user_id", "...", "assigned_to", "outcome")

    def render_assigned_to(self, record: Action) -> str:
        return render_to_string("actions/who.html", {"action": record})

    def render_outcome(self, record: Action) -> str:
        return render_to_string("actions/state.html", {"action": record})
