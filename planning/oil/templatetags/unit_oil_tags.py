"""Template tags for a unit's oil, on its oil page and on its own page."""

from collections.abc import Iterable

from django import template
from django.utils import timezone

from planning.oil.decisions import is_undecided
from planning.oil.models import OilSample, OilStanding
from planning.oil.standings import standing_of
from planning.oil.value_types import BelowDetection
from population import presence
from population.models import Position

register = template.Library()
register.simple_tag(standing_of, name="oil_standing")
register.filter(is_undecided)
KEY_GASES = {"h2": "H₂", "ch4": "CH₄", "c2h6": "C₂H₆", "c2h4": "C₂H₄", "c2h2": "C₂H₂", "co": "CO"}


@register.filter
def key_gases(sample: OilSample) -> list[tuple[str, float | BelowDetection]]:
    """The formula and result of each combustible gas that was measured."""
    return [(formula, ppm) for gas, formula in KEY_GASES.items() if (ppm := getattr(sample, gas)) is not None]


@register.filter
def any_live(samples: Iterable[OilSample]) -> bool:
    return any(not each.withdrawn for each in samples)


@register.filter
def result(value: float | BelowDetection | None) -> str:
    """Format a laboratory's result or a limit, with all its digits."""
    if value is None:
        return ""
    if isinstance(value, BelowDetection):
        return str(value)
    return f"{value:,.10g}"


@register.filter
def change(value: float | None) -> str:
    """Format a rise or a rate with its sign, to a tenth where it is small."""
    if value is None:
        return "–"
    rounded = round(value, 1 if abs(value) < 100 else 0)
    return f"{rounded:+,.10g}".replace("-", "−") if rounded else "0"


@register.filter
def is_sample_overdue(standing: OilStanding) -> bool:
    in_service = Position.objects.filter(presence.in_service(Position), unit=standing.unit_id)
    return standing.due < timezone.localdate() and in_service.exists()
