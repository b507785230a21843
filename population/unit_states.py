"""Names how units stand today, so that a list says what the unit's own page says."""

from collections.abc import Sequence

from django.utils import timezone

from population import presence
from population.models import Unit
from population.registry import record_types


def name_states(units: Sequence[Unit]) -> None:
    """Give each unit its `state_name` and `kept_out_by`. The stored state cannot show an outage that has an end."""
    today = timezone.localdate()
    running = [unit for unit in units if presence.is_in_service(unit)]
    causes: dict[int, object] = {}
    for kind in record_types():
        if running and kind.states_today:
            causes |= kind.states_today(running, today)
    for unit in units:
        unit.kept_out_by = causes.get(unit.pk)
        unit.state_name = _state_name(unit)


def _state_name(unit: Unit) -> str:
    if unit.withdrawn:
        return "Withdrawn"
    if unit.pending_transfer:
        return "Pending transfer"
    if unit.kept_out_by:
        return str(unit.kept_out_by)
    return unit.position.get_state_display()
