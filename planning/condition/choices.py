"""The choice lists of an assessment, and its ranking aspects."""

from django.db.models import IntegerChoices

from records.choices import also_read


@also_read(GREEN=["acceptable"], BLUE=["monitor", "watch"], YELLOW=["marginal", "amber"], RED=["unacceptable"])
class Condition(IntegerChoices):
    GREEN = 1, "Green (acceptable)"
    BLUE = 2, "Blue (monitor)"
    YELLOW = 3, "Yellow (marginal)"
    RED = 4, "Red (unacceptable)"


@also_read(AVERAGE=["normal"], SEVERE=["high"])
class Stress(IntegerChoices):
    AVERAGE = 1, "Average"
    SEVERE = 2, "Severe"


# Those of Franzén and Karlsson, 5.1.
ASPECTS = {
    "axial_force": "Axial force (tilting)",
    "radial_force": "Radial force (buckling)",
    "brittle_paper": "Brittle paper",
    "core_heating": "Core heating",
    "insulation_ageing": "General insulation ageing",
    "electrical": "Electrical",
    "short_overload": "Short emergency loading",
    "long_overload": "Long emergency loading",
}
