"""Which units are spares in stock. The spares groups and "Replace this unit" both ask here."""

from collections.abc import Collection

from django.db.models import QuerySet

from failures.choices import Disposition
from failures.models import Failure
from population import presence
from population.models import Installation, Position


def spares_in_stock(positions: QuerySet[Position]) -> set[int]:
    """The keys of the units among these that are marked as spares, and are not installed, scrapped or transferred."""
    marked = positions.filter(presence.spare(Position) & presence.settled(Position))
    keys = set(marked.values_list("pk", flat=True))
    return keys - scrapped_units(keys)


def scrapped_units(unit_ids: Collection[int]) -> set[int]:
    """The units among these that a Form 2 has scrapped, and that have not entered service since."""
    scrappings = Failure.objects.live().filter(unit__in=unit_ids, disposition=Disposition.SCRAPPED)
    scrapped = set()
    for unit_id, when in scrappings.values_list("unit", "failure_date"):
        dated = Installation.objects.live().filter(unit=unit_id).exclude(in_service=None)
        if not (when and any(when.is_before(start) for start in dated.values_list("in_service", flat=True))):
            scrapped.add(unit_id)
    return scrapped
