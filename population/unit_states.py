"""Names how units stand today, so that a list says what the unit's own page says."""

from collections.abc import Sequence

from django.utils import timezone

from population.models import State, Unit
from population.registry import record_types


def name_states(units: Sequence[Unit]) -> None:
    """Give each unit a `state_name`. The stored state cannot show an outage that ends on a known day."""
    today, names = timezone.localdate(), dict[int, str]()
    running = [each for each in units if not each.withdrawn and each.position.state == State.IN_SERVICE]
    for kind in record_types():
        if running and kind.states_today:
            names |= kind.states_today(running, today)
    for unit in units:
        if unit.withdrawn:
            unit.state_name = "Withdrawn"
        elif unit.pending_transfer:
            unit.state_name = "Pending transfer"
        else:
            unit.state_name = names.get(unit.pk) or unit.position.get_state_display()
