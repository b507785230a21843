"""The forms that upload and edit a hot-spot series."""

from planning.ageing.choices import Order, Scale
from planning.ageing.models import Series
from records.items import Group, Item, Layout
from records.value_types import Choice, Date, Number

MAX_STEP = Number(0.001, 8784, "hours")

# fmt: off
PAPER = Series.layout["paper"]
NOTE = Series.layout["note"]
SERIES_EDIT = Layout(groups=(Group("Hot-spot series", items=(PAPER, NOTE),
                                   help="To change the readings, withdraw the series and upload it again."),))
UPLOAD = Layout(groups=(
    Group("Hot-spot series", items=(
        PAPER,
        Item("begins", "", "First day", Date(), help="Only for a file of durations, which run on from this day."),
        NOTE,
    )),
    Group("If the file needs it", items=(
        Item("scale", "", "Temperature scale", Choice(Scale), help="Celsius, unless the heading says otherwise."),
        Item("order", "", "Date order", Choice(Order), help="For dates such as 03/04/2024."),
        Item("max_gap", "", "Longest step (hours)", MAX_STEP,
             help="Readings further apart leave a gap. Left empty, it follows the file’s usual step."),
    )),
))
# fmt: on
