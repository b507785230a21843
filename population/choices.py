"""Form 1's choice lists, with the standard's numbers. The winding grid's letters A, B, C are stored as 1, 2, 3."""

from django.db.models import IntegerChoices

from records.choices import also_read


@also_read(
    POWER=["power"],
    AUTO=["auto"],
    REGULATING=["regulating"],
    PHASE_SHIFTING=["phase shifting", "phase shifter", "PST"],
    SHUNT_REACTOR=["reactor"],
    HVDC_CONVERTER=["HVDC", "HVDC converter", "converter"],
)
class TransformerType(IntegerChoices):
    POWER = 1, "Power transformer"
    AUTO = 2, "Autotransformer"
    REGULATING = 3, "Regulating transformer"
    PHASE_SHIFTING = 4, "Phase-shifting transformer"
    SHUNT_REACTOR = 5, "Shunt reactor"
    HVDC_CONVERTER = 6, "HVDC converter transformer"


@also_read(
    SUBSTATION=["substation"],
    TRANSMISSION_TIE=["transmission tie", "tie"],
    UNIT=["unit", "GSU", "generator step-up"],
    UNIT_AUXILIARY=["unit auxiliary", "UAT"],
    GROUNDING=["grounding", "earthing"],
)
class Application(IntegerChoices):
    SUBSTATION = 1, "Substation transformer"
    TRANSMISSION_TIE = 2, "Transmission tie transformer"
    UNIT = 3, "Unit transformer"
    UNIT_AUXILIARY = 4, "Unit auxiliary transformer"
    GROUNDING = 5, "Grounding transformer"


@also_read(NONE=["none", "no"])
class LtcType(IntegerChoices):
    NONE = 1, "No LTC"
    REACTANCE_LIQUID = 2, "Reactance bridging, arcing in liquid"
    REACTANCE_VACUUM = 3, "Reactance bridging, arcing in vacuum"
    RESISTANCE_LIQUID = 4, "Resistance bridging, arcing in liquid"
    RESISTANCE_VACUUM = 5, "Resistance bridging, arcing in vacuum"
    OTHER = 6, "Other"


class LtcEquipment(IntegerChoices):
    REGULATING_WINDING = 1, "Regulating winding"
    TAPPED_MAIN_WINDING = 2, "Tapped main winding"
    SERIES_TRANSFORMER = 3, "Series transformer"
    NO_SERIES_TRANSFORMER = 4, "No series transformer"
    OTHER = 5, "Other"


@also_read(WYE=["star"], GROUNDED_WYE=["grounded wye"])
class Connection(IntegerChoices):
    DELTA = 1, "Delta"
    WYE = 2, "Wye"
    GROUNDED_WYE = 3, "Grd wye"
    ZIGZAG = 4, "Zigzag"


@also_read(DISK=["disc"])
class Configuration(IntegerChoices):
    DISK = 1, "Disk"
    HELICAL = 2, "Helical"
    LAYER = 3, "Layer"
    SHEET = 4, "Sheet"
    PANCAKE = 5, "Pancake (shell form)"


class SpecialConnection(IntegerChoices):
    NONE = 1, "None"
    INTEGRAL = 2, "Series mult., int. ratio"
    NON_INTEGRAL = 3, "Series mult., non-int. ratio"
    DELTA_WYE = 4, "Delta wye"
    SPECIAL_TAPS = 5, "Special taps"


@also_read(ALUMINIUM=["aluminium", "aluminum"], COPPER=["copper"])
class Conductor(IntegerChoices):
    ALUMINIUM = 1, "Al"
    COPPER = 2, "Cu"


class TapChanger(IntegerChoices):
    LTC = 1, "LTC"
    DETC = 2, "DETC"
    NONE = 3, "None"


class Grounding(IntegerChoices):
    UNGROUNDED = 1, "Ungrounded"
    SOLIDLY = 2, "Solidly"
    REACTANCE = 3, "Reactance"
    RESISTANCE = 4, "Resistance"


@also_read(SINGLE=["single", "1 ph", "1 phase"], THREE=["three", "3 ph", "3 phase"])
class Phases(IntegerChoices):
    SINGLE = 1, "Single-phase"
    TWO = 2, "Two-phase"
    THREE = 3, "Three-phase"


@also_read(CORE_FORM=["core"], SHELL_FORM=["shell"])
class Construction(IntegerChoices):
    CORE_FORM = 1, "Core form"
    SHELL_FORM = 2, "Shell form"


class Core(IntegerChoices):
    STACKED_ROUND = 1, "Stacked core, round winding"
    STACKED_RECTANGULAR = 2, "Stacked core, rect. winding"
    WOUND_RECTANGULAR = 3, "Wound core, rect. winding"
    GAPPED = 4, "Gapped core, shunt reactor"
    CORELESS = 5, "Coreless, shunt reactor"


@also_read(OIL=["mineral oil"], HYDROCARBON=["hi temp hydrocarbon"])
class Medium(IntegerChoices):
    OIL = 1, "Oil"
    HYDROCARBON = 2, "High-temperature hydrocarbon"
    SILICONE = 3, "Silicone"
    OTHER = 4, "Other"


@also_read(C55=["55"], C55_65=["55/65"], C65=["65"])
class TemperatureRise(IntegerChoices):
    C55 = 1, "55 °C"
    C55_65 = 2, "55/65 °C"
    C65 = 3, "65 °C"
    OTHER = 4, "Other"


@also_read(
    OA=["ONAN"],
    OA_FA=["ONAN/ONAF"],
    OA_FA_FA=["ONAN/ONAF/ONAF"],
    OA_FA_FOA=["ONAN/ONAF/OFAF", "ONAN/ONAF/ODAF"],
    OA_FOA_FOA=["ONAN/OFAF/OFAF", "ONAN/ODAF/ODAF"],
    FOA=["FOA", "POA 2 stage", "OFAF", "ODAF", "OFAF/OFAF", "ODAF/ODAF"],
    OW=["ONWF"],
    FOW=["OFWF", "ODWF"],
)
class Cooling(IntegerChoices):
    """The form's codes, with today's four-letter ones beside them.

    The old FOA and FOW cover both forced (OF) and directed (OD) flow.
    """

    OA = 1, "OA (ONAN)"
    OA_FA = 2, "OA/FA (ONAN/ONAF)"
    OA_FA_FA = 3, "OA/FA/FA (ONAN/ONAF/ONAF)"
    OA_FA_FOA = 4, "OA/FA/FOA (ONAN/ONAF/OFAF)"
    OA_FOA_FOA = 5, "OA/FOA/FOA (ONAN/OFAF/OFAF)"
    FOA = 6, "FOA, 2 stage (OFAF)"
    OW = 7, "OW (ONWF)"
    FOW = 8, "FOW (OFWF)"
    OTHER = 9, "Other"


class Preservation(IntegerChoices):
    SEALED_TANK = 1, "Sealed tank"
    INERT_GAS = 2, "Inert gas pressure"
    CONSERVATOR = 3, "Conservator"
    DIAPHRAGM = 4, "Conservator/diaphragm"
    OTHER = 5, "Other"


class Shipment(IntegerChoices):
    RAILROAD = 1, "Railroad"
    TRUCK = 2, "Truck"
    SHIP = 3, "Ship"


class ShipmentFill(IntegerChoices):
    DRY_AIR = 1, "Dry air"
    NITROGEN = 2, "Nitrogen"
    LIQUID = 3, "Liquid"


class FactoryTest(IntegerChoices):
    ROUTINE = 1, "ANSI routine tests"
    POWER_FACTOR = 2, "Insulation power factor"
    IMPULSE = 3, "Impulse"
    FRONT_OF_WAVE = 4, "Front of wave"
    SWITCHING_SURGE = 5, "Switching surge"
    ONE_HOUR_INDUCED = 6, "One hour induced"
    PARTIAL_DISCHARGE = 7, "Partial discharge"
    SHORT_CIRCUIT = 8, "Short circuit"
    TEMPERATURE = 9, "Temperature"
    GAS_IN_OIL = 10, "Gas in oil analysis"
    OTHER = 11, "Other"


class FluidProcessing(IntegerChoices):
    FILTRATION = 1, "Filtration"
    VACUUM_FILL = 2, "Filtration with vacuum fill"
    DEGASIFICATION = 3, "Hot fluid degasification process"
    NONE = 4, "None"


class FieldService(IntegerChoices):
    SUPERVISED = 1, "Supervised installation"
    INSPECTED = 2, "Inspection during installation"
    PRESENT = 3, "Present when energized"
    NONE = 4, "None"


class FieldTest(IntegerChoices):
    DOBLE = 1, "Doble"
    FLUID_DIELECTRIC = 2, "Dielectric of fluid"
    LEAK = 3, "Leak test"
    MEGGER_WINDING = 4, "Megger winding"
    MEGGER_CORE = 5, "Megger core"
    RATIO = 6, "Ratio"
    RESISTANCE = 7, "Resistance"
    DEW_POINT = 8, "Dew point"
    EXCITATION = 9, "Low voltage excitation"
    POWER_FACTOR = 10, "Insulation power factor"
    GAS_IN_OIL = 11, "Gas in oil analysis"
    COMBUSTIBLE_GAS = 12, "Total combustible gas"
    OTHER = 13, "Other"


class Maintenance(IntegerChoices):
    """Not on the form, but one of the influences of 8.3. The levels are those of EPRI report 1012503."""

    GOOD = 1, "Good"
    AVERAGE = 2, "Average"
    POOR = 3, "Poor"
