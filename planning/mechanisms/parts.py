"""The parts of a transformer, and helpers that the catalogue and the fault trees share."""

import json
from collections.abc import Iterable
from typing import Any

from django.conf import settings
from django.db.models import TextChoices

from failures.choices import Location


class Part(TextChoices):
    """A part of a transformer. Every part except the last has a fault tree."""

    CORE = "core", "Core"
    WINDINGS = "windings", "Windings"
    TANK = "tank", "Tank"
    INSULATION = "insulation", "Solid insulation"
    OIL = "oil", "Oil and cooling"
    BUSHINGS = "bushings", "Bushings"
    TAP_CHANGER = "tap_changer", "Tap changer"
    ACCESSORIES = "accessories", "Accessories and connections"


def fixture(name: str) -> Any:
    return json.loads((settings.RESOURCES / "fixtures" / f"{name}.json").read_text(encoding="utf-8"))


def location_names(codes: Iterable[int]) -> str:
    return "; ".join(Location(code).label for code in codes)
