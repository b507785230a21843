"""Form 2 (C57.117, Figure 2 and 7.2). Items 1 to 5 come from the unit and the installation that the date falls in."""

from failures import choices as c
from records.items import Group, Item, Layout
from records.value_types import Choice, Date, Flag, MultipleChoice, Number, Text, YesOrNo

DAYS = Number(0, 20_000, "days")

# ruff: noqa: E501
# fmt: off
FORM_2 = Layout(groups=(
    Group("What happened", items=(
        Item("failure_date", "6", "Failure date", Date(), required=True, help="The day, if you know it."),
        Item("reason", "7", "Reason for report", Choice(c.Reason, c.REASON_ALIASES), required=True,
             help="Forced: it had to come out at once. Scheduled: at a time you chose. Defect: it could stay in."),
        Item("discovered", "8", "When discovered", Choice(c.Discovered), other=c.Discovered.OTHER,
             help="A failure found during installation is not rated."),
        Item("causes", "9", "Presumed causes", MultipleChoice(c.Cause), other=c.Cause.OTHER),
        Item("locations", "10", "Failure location", MultipleChoice(c.Location, c.LOCATION_ALIASES), other=c.Location.OTHER),
        Item("results", "11", "Failure resulted in", MultipleChoice(c.Result), other=c.Result.OTHER),
    )),
    Group("What was done", items=(
        Item("disposition", "12", "Disposition", Choice(c.Disposition, c.DISPOSITION_ALIASES),
             help="Scrapping it or making it a spare ends its service."),
        Item("repaired_by", "13", "Repaired by", Choice(c.RepairedBy, c.REPAIRED_BY_ALIASES)),
        Item("where_repaired", "14", "Where repaired", Choice(c.WhereRepaired),
             help="For a repair off site, give the outage days too."),
        Item("untanked", "", "Untanked", YesOrNo(),
             help="If left empty, a repair off site by another manufacturer or a contractor is taken as one."),
    )),
    Group("Outage time", help="An outage of more than three months does not count as service.", items=(
        Item("repair_days", "15.1", "Days required to repair", DAYS),
        Item("replace_days", "15.2", "Days required to replace", DAYS),
        Item("waiting_days", "15.3", "Days waiting", DAYS),
        Item("total_outage_days", "15.4", "Total outage days", DAYS, help="If left empty, waiting plus repair."),
    )),
    Group("Agreement and details", items=(
        Item("agreed", "16", "Have user and manufacturer agreed on the causes?", Choice(c.Agreed, c.AGREED_ALIASES)),
        Item("reference", "", "Reference", Text(60), private=True, help="Your own incident or work order number."),
        Item("details", "", "Details", Text(20_000, lines=True), private=True,
             help="What the paper form puts on a separate sheet."),
    )),
))

INVITATION = Item("invitation", "", "Note to the manufacturer", Text(2000, lines=True),
                  help="The manufacturer sees this, whether or not you share details.")
OWN_VIEW = (
    Item("causes", "", "Causes in the manufacturer’s view", MultipleChoice(c.Cause), other=c.Cause.OTHER),
    Item("comment", "", "Manufacturer’s comment", Text(20_000, lines=True)),
)
CONCURRENCE = Layout(private_boxes=False, groups=(
    Group("The manufacturer’s view", items=(
        Item("answer", "", "Answer", Choice(c.Answer), required=True),
        INVITATION,
        *OWN_VIEW,
        Item("noted", "", "The utility keeps its own causes", Flag()),
    )),
))
INVITING = Layout(groups=(Group("Invitation", items=(INVITATION,)),))
ANSWERING = Layout(groups=(
    Group("Your view", help="To dispute, tick the causes as you see them and say why.", items=OWN_VIEW),
))

ATTACHMENT = Layout(groups=(Group("Attachment", items=(Item("name", "", "File name", Text(200), required=True),)),))
# fmt: on
