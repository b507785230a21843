"""Form 1 (C57.117, Figure 1 and 6.5), and our own short form for de-energizations."""

from dataclasses import replace

from participants.models import Organisation
from population import choices as c
from records.items import Group, Item, Layout
from records.value_types import (
    Choice,
    Date,
    Flag,
    Kilovolts,
    MultipleChoice,
    Name,
    Number,
    Ratings,
    Serial,
    Text,
    ValueType,
)

MVA = Ratings(0.01, 5000, "MVA")
IMPEDANCE = Number(0.01, 1000, "%")
WINDINGS = ("H", "X", "Y")
WINDING_COLUMNS: tuple[tuple[str, str, ValueType], ...] = (
    ("kv", "Rated kV", Kilovolts(0.1, 1500, "kV")),
    ("bil", "BIL kV", Number(10, 3500, "kV")),
    ("connection", "Connection", Choice(c.Connection, c.CONNECTION_ALIASES, lettered=True)),
    ("configuration", "Configuration", Choice(c.Configuration, c.CONFIGURATION_ALIASES, lettered=True)),
    ("special_connection", "Special connection", Choice(c.SpecialConnection, lettered=True)),
    ("conductor", "Conductor", Choice(c.Conductor, c.CONDUCTOR_ALIASES, lettered=True)),
    ("tap_changer", "Tap changer", Choice(c.TapChanger, lettered=True)),
    ("grounding", "Grounding", Choice(c.Grounding, lettered=True)),
)

# ruff: noqa: E501
# fmt: off
SECTION_I = Layout(private_boxes=False, groups=(
    Group("Section I. Rating and construction", help="Only the starred items are needed; the rest can follow.", items=(
        Item("manufacturer", "1", "Manufacturer", Name(Organisation.NAME_LENGTH), required=True,
             help="Pick one from your list, or type a new name."),
        Item("serial", "2", "Serial number", Serial(60), required=True,
             help="As on the nameplate, with leading zeros."),
        Item("plant", "3", "Plant location", Text(), help="The city where it was built."),
        Item("manufactured", "4", "Manufactured date", Date(), help="When it passed its final factory tests."),
        Item("type", "5", "Type", Choice(c.TransformerType, c.TYPE_ALIASES), help="Its design."),
        Item("application", "6", "Application", Choice(c.Application, c.APPLICATION_ALIASES),
             help="Its duty. A generator step-up is a unit transformer."),
        Item("ltc_type", "7", "Load tap changer type", Choice(c.LtcType, c.LTC_ALIASES), other=c.LtcType.OTHER),
        Item("ltc_equipment", "8", "Load tap changer auxiliary equipment", MultipleChoice(c.LtcEquipment),
             other=c.LtcEquipment.OTHER),
    )),
    Group("(9) Windings", help="H is the highest-voltage winding, Y a tertiary. Give line-to-line kV.",
          rows=WINDINGS, columns=tuple(label for _, label, _ in WINDING_COLUMNS), items=tuple(
        Item(f"{winding.lower()}_{name}", "9", f"{winding} winding: {label}", kind)
        for winding in WINDINGS for name, label, kind in WINDING_COLUMNS
    )),
    Group("Construction and cooling", items=(
        Item("phases", "10", "Number of phases", Choice(c.Phases, c.PHASES_ALIASES),
             help="Each single-phase unit of a bank has its own form."),
        Item("construction", "11", "Construction", Choice(c.Construction, c.CONSTRUCTION_ALIASES)),
        Item("core", "12", "Construction of core", Choice(c.Core)),
        Item("medium", "13", "Insulating medium", Choice(c.Medium, c.MEDIUM_ALIASES), other=c.Medium.OTHER),
        Item("temperature_rise", "14", "Temperature rise", Choice(c.TemperatureRise, c.RISE_ALIASES),
             other=c.TemperatureRise.OTHER),
        Item("cooling", "15", "Cooling", Choice(c.Cooling, c.COOLING_ALIASES), other=c.Cooling.OTHER,
             help="Today’s code is in brackets. Directed flow (OD) goes with OF."),
    )),
    Group("Ratings", help="Impedances are at rated voltage and the lowest MVA rating.", items=(
        Item("mva", "16", "MVA (MVAR) ratings", MVA, help="Up to four, such as 30/40/50/56."),
        Item("impedance_hx", "17.1", "% impedance, H to X", IMPEDANCE),
        Item("impedance_hy", "17.2", "% impedance, H to Y", IMPEDANCE),
        Item("impedance_xy", "17.3", "% impedance, X to Y", IMPEDANCE),
    )),
    Group("Fluid, shipment and tests", items=(
        Item("preservation", "18", "Fluid preservation system", Choice(c.Preservation), other=c.Preservation.OTHER),
        Item("shipment", "19", "Shipment", Choice(c.Shipment), help="The main means, if there were several."),
        Item("shipment_fill", "20", "Filled during shipment", Choice(c.ShipmentFill)),
        Item("factory_tests", "21", "Factory tests performed", MultipleChoice(c.FactoryTest), other=c.FactoryTest.OTHER),
    )),
    Group("How it counts", help="Not on the paper form, and seldom needed.", items=(
        Item("maintenance", "", "Maintenance level", Choice(c.Maintenance), private=True,
             help="Poor: inspection and oil quality. Average: also DGA and power factor. Good: more than that."),
        Item("spare", "", "Spare", Flag(), help="Held in reserve, so it needs no in-service date."),
        Item("overloaded", "", "Overloaded", Flag(), help="Run beyond industry norms. Left out of rates."),
        Item("out_of_scope", "", "Out of scope", Flag(),
             help="Mobile, dry-type, furnace, distribution or the like. Left out of rates."),
        Item("h_kv_line_to_line", "", "H voltage is line to line", Flag(),
             help="Only for a single-phase unit whose kV could be taken as line to ground."),
    )),
))

# What a manufacturer can speak for: not who it is, nor how the owner uses the unit.
NOT_THE_MAKERS = ("manufacturer", "maintenance", "spare", "overloaded", "out_of_scope")
MAKERS_SECTION_I = Layout(private_boxes=False, groups=tuple(
    replace(group, items=tuple(item for item in group.items if item.name not in NOT_THE_MAKERS))
    for group in SECTION_I.groups
))

SECTIONS_II_AND_III = Layout(groups=(
    Group("Section II. Installation", items=(
        Item("station", "23", "Station name", Text(), private=True, help="The substation or plant."),
        Item("user_id", "24", "User identification number", Text(60), private=True,
             help="Your own equipment number, if it has one."),
        Item("in_service", "25", "In-service date", Date(), help="When it was energized. Service counts from here."),
        Item("fluid_processing", "26", "Fluid field processed", Choice(c.FluidProcessing), help="During installation."),
        Item("observed_from", "", "Failures recorded since", Date(),
             help="Only if this unit’s failure records begin later than the rest of yours."),
        Item("field_service", "27", "Manufacturer’s field service", MultipleChoice(c.FieldService)),
        Item("field_tests", "28", "Field tests performed", MultipleChoice(c.FieldTest), other=c.FieldTest.OTHER),
    )),
    Group("Section III. Removal from service", items=(
        Item("removed", "29", "Removed from service date", Date(), help="Leave this empty while it is in service."),
    )),
))

REMOVAL = Layout(groups=(
    Group("Section III. Removal from service", items=(
        Item("removed", "29", "Removed from service date", Date(), required=True,
             help="Service stops counting here. The unit can be re-entered later."),
    )),
))

LEAVING = Layout(groups=(
    Group("Removal from where it was", help="Its last installation has no removal date yet.", items=(
        Item("left", "29", "Removed from its last station", Date(),
             help="Leave this empty only if you are adding an installation from its past."),
    )),
))

DEENERGIZATION = Layout(groups=(
    Group("De-energization", help="Time off that lasts more than three months does not count as service.", items=(
        Item("deenergized", "", "De-energized", Date(), required=True),
        Item("reenergized", "", "Re-energized", Date(), help="Leave this empty while it is still off."),
        Item("note", "", "Note", Text(200), private=True, help="Why it was off."),
    )),
))
# fmt: on
