"""Finding the kept cells of every kind of record, and gathering them by wording."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from participants.models import Organisation, User
from population.dossier import Dossier
from population.expressions import ReadFirst
from population.kept_cells import KeptCell, cells_of
from population.models import Unit
from population.registry import record_types


def cells_of_unit(dossier: Dossier, user: User) -> list[KeptCell]:
    if user.at_maker:
        return []
    return cells_of([dossier.unit, *(record for kind in record_types() for record in dossier.live(kind.model))], user)


def all_cells(user: User, utility: Organisation | None = None, only: Any = None) -> list[KeptCell]:
    """The kept cells that the user sees, perhaps of one utility and of one model."""
    cells = []
    models: list[Any] = [only] if only else [Unit, *(kind.model for kind in record_types())]
    for model in models:
        path = "" if model is Unit else "unit__"
        rows = model.objects.visible_to(user).exclude(kept={})
        rows = rows.filter(**{f"{path}utility": utility}) if utility else rows
        if path and (owner := utility or user.organisation_id):
            of_fleet = model.objects.filter(unit__in=ReadFirst(Unit.objects.filter(utility=owner).values("pk")))
            rows = rows.filter(pk__in=ReadFirst(of_fleet.exclude(kept={}).values("pk")))
        cells += cells_of(rows.select_related(f"{path}manufacturer", f"{path}utility").order_by("pk"), user)
    return cells


def by_wording(cells: Iterable[KeptCell]) -> list[list[KeptCell]]:
    """The cells of each wording. Those that keep units out of rates come first, and then the commonest."""
    groups = defaultdict(list)
    for cell in cells:
        groups[cell.wording].append(cell)
    return sorted(groups.values(), key=lambda some: (not any(cell.decides for cell in some), -len(some)))
