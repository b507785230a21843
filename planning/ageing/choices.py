"""The choice lists of the ageing forms."""

from django.db.models import IntegerChoices


class Paper(IntegerChoices):
    KRAFT = 1, "Kraft"
    UPGRADED = 2, "Thermally upgraded"


class Scale(IntegerChoices):
    CELSIUS = 1, "Celsius"
    FAHRENHEIT = 2, "Fahrenheit"
    KELVIN = 3, "Kelvin"


class Order(IntegerChoices):
    DMY = 1, "Day first"
    MDY = 2, "Month first"


class Effect(IntegerChoices):
    CONSUMES = 1, "Consumed life"
    EXTENDS = 2, "Extended life"


class Part(IntegerChoices):
    DESIGN = 1, "Design life"
    FAULT = 2, "Fault"
    MAINTENANCE = 3, "Maintenance"


class Family(IntegerChoices):
    FIXED = 1, "Fixed"
    NORMAL = 2, "Normal"
    LOGNORMAL = 3, "Lognormal"
    WEIBULL = 4, "Weibull"
    UNIFORM = 5, "Uniform"
    TRIANGULAR = 6, "Triangular"
