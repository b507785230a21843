"""Form 2's choice lists, with the standard's numbers."""

from django.db.models import IntegerChoices

from records.choices import also_read


@also_read(FORCED_OUTAGE=["forced", "forced outage"], SCHEDULED_OUTAGE=["scheduled", "scheduled outage"])
class Reason(IntegerChoices):
    FORCED_OUTAGE = 1, "Failure with forced outage"
    SCHEDULED_OUTAGE = 2, "Failure with scheduled outage"
    DEFECT = 3, "Defect"


class Discovered(IntegerChoices):
    INSTALLATION = 1, "During installation"
    ENERGIZATION = 2, "During energization"
    IN_SERVICE = 3, "In service"
    MAINTENANCE = 4, "During maintenance, inspection or test"
    REENERGIZATION = 5, "During re-energization after maintenance"
    OTHER = 6, "Other"


class Cause(IntegerChoices):
    ELECTRICAL_DESIGN = 1, "Electrical design"
    MECHANICAL_DESIGN = 2, "Mechanical design"
    MANUFACTURING = 3, "Manufacturing"
    MATERIAL = 4, "Material"
    SHORT_CIRCUIT_STRENGTH = 5, "Inadequate short circuit strength"
    ELECTRICAL_WORKMANSHIP = 6, "Electrical workmanship"
    MECHANICAL_WORKMANSHIP = 7, "Mechanical workmanship"
    STORAGE = 8, "Improper storage"
    INSTALLATION = 9, "Improper installation"
    APPLICATION = 10, "Improper application"
    MAINTENANCE = 11, "Improper maintenance"
    PROTECTION = 12, "Improper protection"
    OVERLOAD = 13, "Overload"
    SHORT_CIRCUIT_DUTY = 14, "Excessive short circuit duty"
    LOSS_OF_COOLING = 15, "Loss of cooling"
    OPERATION_ERROR = 16, "Operation error"
    TRANSPORTATION = 17, "Transportation"
    LIGHTNING = 18, "Lightning"
    EARTHQUAKE = 19, "Earthquake"
    ANIMALS = 20, "Animals"
    VANDALISM = 21, "Vandalism"
    SABOTAGE = 22, "Sabotage"
    UNKNOWN = 23, "Unknown"
    OTHER = 24, "Other"


@also_read(LTC=["OLTC", "load tap changer"])
class Location(IntegerChoices):
    H_BUSHING = 1, "H bushing"
    X_BUSHING = 2, "X bushing"
    Y_BUSHING = 3, "Y bushing"
    LEADS = 4, "Leads, terminal boards"
    H_WINDING = 5, "H winding"
    X_WINDING = 6, "X winding"
    Y_WINDING = 7, "Y winding"
    TAP_WINDING = 8, "Tap winding"
    CONNECTIONS = 9, "Connections"
    MAGNETIC_CIRCUIT = 10, "Magnetic circuit"
    SHIELDING_INSULATION = 11, "Shielding insulation"
    CORE_INSULATION = 12, "Core insulation"
    CORE_CLAMPING = 13, "Core clamping"
    COIL_CLAMPING = 14, "Coil clamping"
    FLUID_CIRCULATION = 15, "Fluid circulation system"
    TANK = 16, "Tank"
    HEAT_EXCHANGERS = 17, "Heat exchangers"
    DETC = 18, "DETC"
    LTC = 19, "LTC"
    CTS = 20, "CTs"
    ANCILLARY = 21, "Ancillary equipment"
    UNKNOWN = 22, "Unknown"
    OTHER = 23, "Other"


class Result(IntegerChoices):
    FLUID_CONTAMINATION = 1, "Fluid contamination"
    EXCESS_TEMPERATURE = 2, "Excess temperature"
    DIELECTRIC_BREAKDOWN = 3, "Dielectric breakdown"
    IMPEDANCE_CHANGE = 4, "Impedance change"
    MECHANICAL_BREAKDOWN = 5, "Mechanical breakdown"
    COMBUSTIBLE_GAS = 6, "High combustible gas"
    LOSS_OF_PUMPS = 7, "Loss of pumps"
    LOSS_OF_FANS = 8, "Loss of fans"
    TAP_CHANGER = 9, "Tap changer malfunction"
    FIRE = 10, "Fire"
    FLUID_EXPULSION = 11, "Expulsion of fluid"
    TANK_RUPTURE = 12, "Rupture of tank"
    OTHER = 13, "Other"


@also_read(USE_AS_SPARE=["spare"])
class Disposition(IntegerChoices):
    REPAIRED = 1, "Repaired"
    SCRAPPED = 2, "Scrapped"
    USE_AS_IS = 3, "Use as is"
    USE_AS_SPARE = 4, "Use as spare"
    DERATED = 5, "Derated"


@also_read(MAKER=["OEM"], CONTRACTOR=["contractor"])
class RepairedBy(IntegerChoices):
    MAKER = 1, "Original equipment manufacturer"
    OTHER_MANUFACTURER = 2, "Other manufacturer"
    OWNER = 3, "Owner"
    CONTRACTOR = 4, "Independent contractor"


class WhereRepaired(IntegerChoices):
    FACTORY = 1, "Factory"
    ON_SITE = 2, "On site"
    REPAIR_SHOP = 3, "Repair shop"


@also_read(NOT_CONSULTED=["not consulted"])
class Agreed(IntegerChoices):
    YES = 1, "Yes"
    NO = 2, "No"
    NOT_CONSULTED = 3, "Manufacturer not consulted"


class Answer(IntegerChoices):
    """Where an invitation to the manufacturer stands. The first two are item 16's Yes and No."""

    AGREES = 1, "Agrees"
    DISPUTES = 2, "Disputes"
    WAITING = 3, "Waiting for an answer"
