"""Which units are here today. Every list, plan and forecast takes its answer from this module.

`state_of` decides a unit's `State` from its records, and every save stores that in its `Position`. Three questions
are then asked of it:

- `in_service`: is it known to be running? Lists of units, sister units and overdue oil samples ask this.
- `at_risk`: can it fail on its owner's system? Forecasts and risk lists ask this. It adds the units that have no
  in-service date, since leaving them out would understate the failures to come. It drops the units whose transfer is
  unsettled or done, so that no transformer is counted under two owners.
- `held`: does its owner still have it? The oil watch list asks this, since a spare or a de-energized unit also needs
  sound oil.

| State                | in_service | at_risk | held |
|----------------------|------------|---------|------|
| In service           | yes        | yes     | yes  |
| No in-service date   |            | yes     | yes  |
| De-energized         |            |         | yes  |
| Spare                |            |         | yes  |
| Removal date to mend |            |         | yes  |
| Removed              |            |         |      |

A list may say more than the state, such as "Out after a failure" (`unit_states`). That changes none of these answers.

A withdrawn unit is in none of them. Rebuilt, overloaded and old units are in all, although rates leave them out.

Each of these functions takes the model that is queried, and returns a condition for `filter` or `Count`. The model is
`Unit`, `Position` or any other that has a `unit`:

    Unit.objects.visible_to(user).filter(presence.at_risk(Unit))

The `is_` functions ask the same of one unit in memory.
"""

from django.db.models import Model, Q

from population.counting import clock
from population.counting.facts import Exclusion
from population.dossier import Dossier
from population.models import Position, State, Unit


def state_of(dossier: Dossier) -> State:
    """Decide how a unit stands. If this changes, a migration must bring the stored positions into step."""
    if dossier.running:
        last_span = dossier.ledger.spans[-1]
        is_off = last_span.end == clock.FOREVER and Exclusion.DEENERGIZED in last_span.exclusions
        return State.DEENERGIZED if is_off else State.IN_SERVICE
    if dossier.unit.spare:
        return State.SPARE
    if dossier.undated_ending:
        return State.REMOVED
    latest = dossier.latest_installation
    if latest is None:
        return State.UNDATED
    if "removed" in latest.kept and not dossier.ledger.ends.get(latest.uid):
        return State.REMOVAL_UNDATED
    if latest.in_service or latest.removed:
        return State.REMOVED
    return State.UNDATED


def in_service(model: type[Model]) -> Q:
    """Match the units that have a dated installation which has not ended, and that are not de-energized."""
    return _in_state(model, State.IN_SERVICE)


def at_risk(model: type[Model], *, include_out_of_scope: bool = False) -> Q:
    """Match the units that can fail now: those `planned_for` that are in service or have no in-service date."""
    running = _in_state(model, State.IN_SERVICE, State.UNDATED)
    return running & planned_for(model, include_out_of_scope=include_out_of_scope)


def held(model: type[Model]) -> Q:
    """Match the units that their owner still has, whether they are running or not."""
    return ~_in_state(model, State.REMOVED) & _unit_has(model, withdrawn=False, transferred=False)


def spare(model: type[Model]) -> Q:
    """Match the units that are marked as spares and are not installed."""
    return _in_state(model, State.SPARE)


def settled(model: type[Model]) -> Q:
    """Match the units, in any state, that neither wait for a transfer nor have passed to another utility."""
    return _unit_has(model, withdrawn=False, pending_transfer=False, transferred=False)


def planned_for(model: type[Model], *, include_out_of_scope: bool = False) -> Q:
    """Match the units, in any state, that a plan or a forecast considers: those that are settled and in scope."""
    if include_out_of_scope:
        return settled(model)
    return settled(model) & _unit_has(model, out_of_scope=False)


def is_in_service(unit: Unit) -> bool:
    return not unit.withdrawn and unit.position.state == State.IN_SERVICE


def is_removed(unit: Unit) -> bool:
    """Whether the unit has left service and is not marked as a spare."""
    return not unit.withdrawn and unit.position.state == State.REMOVED


def is_held(unit: Unit) -> bool:
    return not (unit.withdrawn or unit.transferred or is_removed(unit))


def _in_state(model: type[Model], *states: State) -> Q:
    if model is Position:
        return Q(state__in=states)
    return _unit_has(model, position__state__in=states)


def _unit_has(model: type[Model], **lookups: object) -> Q:
    prefix = "" if model is Unit else "unit__"
    return Q(**{prefix + lookup: value for lookup, value in lookups.items()})
