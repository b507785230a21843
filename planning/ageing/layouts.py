"""What an engineer enters of a unit's ageing."""

from django.db.models import IntegerChoices

from records.items import Group, Item, Layout
from records.value_types import Choice, Date, Number, Text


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


YEARS = Number(0, 200, "years")
LONGEST_STEP = Number(0.001, 8784, "hours")

# fmt: off
PAPER = Item("paper", "", "Paper", Choice(Paper), required=True,
             help="Kraft ages normally at 98 °C, and upgraded paper at 110 °C.")
NOTE = Item("note", "", "Note", Text(200), help="Such as which sensor or model it came from.")
SERIES_EDIT = Layout(groups=(Group("Hot-spot series", items=(PAPER, NOTE),
                                   help="To change the readings, withdraw the series and upload it again."),))
SERIES = Layout(groups=(Group("Hot-spot series", items=(
    Item("name", "", "File name", Text(200), required=True),
    PAPER,
    NOTE,
    Item("period", "", "Period", Text()),
    Item("loss_of_life", "", "Loss of life, by itself", Number(0, 1e13, "hours")),
)),))
UPLOAD = Layout(groups=(
    Group("Hot-spot series", items=(
        PAPER,
        Item("begins", "", "First day", Date(), help="Only for a file of durations, which run on from this day."),
        NOTE,
    )),
    Group("If the file needs it", items=(
        Item("scale", "", "Temperature scale", Choice(Scale), help="Celsius, unless the heading says otherwise."),
        Item("order", "", "Date order", Choice(Order), help="For dates such as 03/04/2024."),
        Item("max_gap", "", "Longest step (hours)", LONGEST_STEP,
             help="Readings further apart leave a gap. Left empty, it follows the file’s usual step."),
    )),
))
FACTOR = Layout(groups=(
    Group("Stress or remedy", help="Something that has happened, and made the unit older or younger than its years. "
          "The figure is your own judgement: none is published.", items=(
        Item("name", "", "What happened", Text(), required=True, help="Such as a close-in fault, or drying out."),
        Item("happened", "", "Date", Date()),
        Item("effect", "", "Effect", Choice(Effect), required=True),
        Item("years", "", "Years", YEARS, required=True, help="How much life it consumed or gave back."),
    )),
))
TERM = Layout(groups=(
    Group("Term", help="The lifetime is the design life, less what faults take, plus what maintenance adds. "
          "The figures are your own judgement: none is published.", items=(
        Item("part", "", "Kind", Choice(Part), required=True),
        Item("name", "", "Name", Text(), help="Such as through faults, or oil reclamation."),
    )),
    Group("How many years", help="Fill in only what the distribution needs.", items=(
        Item("family", "", "Distribution", Choice(Family), required=True),
        Item("typical", "", "Typical (years)", YEARS, help="The mean, or a triangle’s peak. Not for uniform."),
        Item("deviation", "", "Standard deviation (years)", YEARS, help="For normal, lognormal and Weibull."),
        Item("least", "", "Least (years)", YEARS, help="For uniform and triangular."),
        Item("most", "", "Most (years)", YEARS, help="For uniform and triangular."),
    )),
    Group("How often", help="For a fault or maintenance, in the whole life. With both empty, it happens once.", items=(
        Item("chance", "", "Chance that it happens (%)", Number(0, 100, "%"), help="For what happens once at most."),
        Item("times", "", "Or times, on average", Number(0, 30, "times"), help="For what recurs at random."),
    )),
))
# fmt: on
