"""What other apps add to a unit's page.

An app declares its part in a module `panels.py`, as a list `UNIT_PANELS`. So the page names no app above this one.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from participants.models import User
from population.dossier import Dossier
from population.models import Unit
from population.registry import declared
from population.scope import Scope
from population.timeline_entries import UnitRecords


@dataclass(frozen=True)
class UnitPage:
    """What the page has already read, so that no panel reads it again."""

    unit: Unit
    user: User
    scope: Scope
    dossier: Dossier
    # The unit's records of each kind, by the kind's name.
    kinds: Mapping[str, UnitRecords]

    @property
    def shows_private_panels(self) -> bool:
        return not (self.user.at_maker or self.unit.withdrawn)


@dataclass(frozen=True, kw_only=True)
class UnitPanel:
    """One app's part of the page: a template for each place that it fills.

    The templates see the page's context, which has `unit`, `user`, `scope`, `kinds` and `can_edit`.
    """

    # In each place, a panel of lower weight comes first.
    weight: int
    # Returns more names for the page's context. It is called once, however many places the panel fills.
    context: Callable[[UnitPage], Mapping[str, Any]] | None = None
    # A private panel is not shown to manufacturers, nor for a withdrawn unit.
    private: bool = True

    # An alert under the heading.
    notice: str = ""
    # Tiles that say how the unit stands today, and a passage below them. These two places are always private.
    standing: str = ""
    below_standing: str = ""
    # Shapes on the timeline's chart.
    timeline_marks: str = ""
    # A `<details>` element at the foot of the page.
    fold: str = ""


@cache
def unit_panels() -> list[UnitPanel]:
    """Every declared panel, in order."""
    return sorted(declared("panels", "UNIT_PANELS"), key=lambda panel: panel.weight)


def panels_context(page: UnitPage) -> dict[str, Any]:
    """Return the panels that this page shows, as `panels`, with all that they add to its context."""
    panels = [panel for panel in unit_panels() if page.shows_private_panels or not panel.private]
    context: dict[str, Any] = {"panels": panels}
    for panel in panels:
        if panel.context:
            context |= panel.context(page)
    return context
