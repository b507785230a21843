"""The choice lists of an oil sample."""

from django.db.models import IntegerChoices


class Compartment(IntegerChoices):
    MAIN_TANK = 1, "Main tank"
    TAP_CHANGER = 2, "Tap changer"
    BUSHING = 3, "Bushing"
    OTHER = 4, "Other"


class Fluid(IntegerChoices):
    MINERAL_OIL = 1, "Mineral oil"
    NATURAL_ESTER = 2, "Natural ester"
    SYNTHETIC_ESTER = 3, "Synthetic ester"
    SILICONE = 4, "Silicone"
    OTHER = 5, "Other"
