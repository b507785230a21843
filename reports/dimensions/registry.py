"""The dimensions that users can choose. They include the influences that C57.117 lists in 8.3."""

from collections.abc import Iterator
from typing import Any

from django.db.models import BigIntegerField, Case, Exists, F, IntegerChoices, OuterRef, Q, When
from django.db.models.functions import Length
from django.db.models.lookups import GreaterThan

from failures.choices import Cause, Discovered, Disposition, Location, Result
from population.choices import Conductor, FactoryTest, FieldTest, LtcType, TapChanger, TransformerType
from population.counting import clock
from population.layouts import SECTION_I
from population.models import InstallationTick, UnitTick
from reports.dimensions.base import (
    AgeBands,
    ByOrganisation,
    Calendar,
    Dimension,
    FirstService,
    Labelled,
    Manufacturer,
    ManufacturerCause,
    OfFailure,
    OfUnit,
    Station,
    Vintage,
    VoltageClass,
    bands,
)


def _any_winding(column: str, value: int) -> Q:
    return Q(**{f"unit__h_{column}": value}) | Q(**{f"unit__x_{column}": value}) | Q(**{f"unit__y_{column}": value})


def _item(name: str, heading: str, item: str = "") -> OfUnit:
    return OfUnit(name, heading, SECTION_I[item or name])


def _tests(what: str, tests: type[IntegerChoices], model: Any, record: str) -> Iterator[Dimension]:
    """Yield one dimension for each test. If a form has no test ticked, every test is "not stated"."""
    ticks = model.objects.filter(record=OuterRef(record), item=f"{what}_tests")
    for test in tests:
        cases = {"Performed": Exists(ticks.filter(code=test.value)), "Not performed": Exists(ticks)}
        yield Labelled(f"{what}_test_{test.name.lower()}", f"{what.capitalize()} test: {test.label}", cases)


_MAIN_TAPS_STATED = Q(unit__h_tap_changer__isnull=False, unit__x_tap_changer__isnull=False)
_AUTO = Q(unit__type=TransformerType.AUTO)
_POWER = Q(unit__type=TransformerType.POWER)
_TERTIARY = Q(unit__y_kv__isnull=False)
_ALUMINIUM, _COPPER = (_any_winding("conductor", metal) for metal in Conductor)
# Storage time needs the month of manufacture. A year alone could be 12 months out, which is wider than a band.
_STORED = Case(
    When(GreaterThan(Length("unit__manufactured"), 4), F("born_common") - F("unit__made_at")),
    output_field=BigIntegerField(),
)

FAMILIES: dict[str, tuple[Dimension, ...]] = {
    "The failure": (
        OfFailure("location", "Failure location", Location, ticks="locations"),
        OfFailure("cause", "Presumed cause", Cause, ticks="causes"),
        ManufacturerCause("manufacturer_cause", "Manufacturer’s cause", Cause),
        OfFailure("result", "Result", Result, ticks="results"),
        OfFailure("discovered", "When discovered", Discovered, F("failure__discovered")),
        OfFailure("disposition", "Disposition", Disposition, F("failure__disposition")),
    ),
    "Time": (
        Calendar("year", "Year", 1),
        Calendar("period", "Five-year period", 5),
        Calendar("decade", "Decade", 10),
        AgeBands("age_band", "Age (years)"),
        Vintage("vintage", "Vintage"),
        FirstService("first_service", "Decade of first service"),
        bands("storage_time", "Storage time (months)", _STORED, (6, 12, 24), clock.MONTH),
    ),
    "Who and where": (
        Station("station", "Station"),
        Manufacturer("manufacturer", "Manufacturer", "maker"),
        ByOrganisation("utility", "Utility", "utility"),
        _item("maintenance", "Maintenance level"),
        _item("application", "Application"),
    ),
    "Design": (
        VoltageClass("voltage_class", "Voltage class (kV)"),
        bands("mva_band", "Top rating (MVA)", F("unit__top_mva"), (10, 30, 50, 100, 300)),
        _item("type", "Type"),
        _item("bil", "BIL", "h_bil"),
        Labelled(
            "ltc",
            "LTC",
            {
                "With LTC": Q(unit__ltc_type__gt=LtcType.NONE)
                | (Q(unit__ltc_type=None) & _any_winding("tap_changer", TapChanger.LTC)),
                "No LTC": Q(unit__ltc_type=LtcType.NONE) | _MAIN_TAPS_STATED,
            },
        ),
        _item("ltc_type", "LTC type"),
        Labelled(
            "detc", "DETC", {"With DETC": _any_winding("tap_changer", TapChanger.DETC), "No DETC": _MAIN_TAPS_STATED}
        ),
        _item("preservation", "Fluid preservation"),
        Labelled("conductor", "Conductor", {"Both": _ALUMINIUM & _COPPER, "Copper": _COPPER, "Aluminium": _ALUMINIUM}),
        bands("impedance_band", "Impedance (%, H to X)", F("unit__impedance_hx"), (6, 8, 10, 12, 15)),
        _item("construction", "Core or shell form"),
        Labelled("tertiary", "Tertiary", {"With tertiary": _TERTIARY, "No tertiary": Q(unit__x_kv__isnull=False)}),
        Labelled(
            "auto",
            "Auto or two-winding",
            {
                "Autotransformer": _AUTO,
                "Two-winding": _POWER & Q(unit__y_kv=None),
                "Three-winding": _POWER,
                "Other types": Q(unit__type__isnull=False),
            },
        ),
        _item("phases", "Phases"),
        _item("cooling", "Cooling"),
    ),
    "Factory tests": tuple(_tests("factory", FactoryTest, UnitTick, "unit")),
    "Field tests": tuple(_tests("field", FieldTest, InstallationTick, "installation")),
}
DIMENSIONS = {dimension.name: dimension for family in FAMILIES.values() for dimension in family}
