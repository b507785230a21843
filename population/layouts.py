"""Form 1's sections (C57.117, Figure 1 and 6.5), and the pages that show only some of its items.

The items themselves are the fields of `Unit` and `Installation`.
"""

from collections.abc import Collection
from dataclasses import replace

from population.models import Installation, Unit
from records.items import Group, Layout

SECTION_I = Unit.layout
SECTIONS_II_AND_III = Installation.layout

# The items that say what is assumed (counting rule 16). A form shows one only while it is ticked.
ASSUMPTIONS = ("assumed", "in_service_assumed", "removed_assumed")


def without_idle_assumptions(layout: Layout, ticked: Collection[str] = ()) -> Layout:
    idle = {name for name in ASSUMPTIONS if name in layout and name not in ticked}
    if not idle:
        return layout
    groups = (
        replace(group, items=tuple(item for item in group.items if item.name not in idle)) for group in layout.groups
    )
    return Layout(tuple(groups))


NEW_SECTION_I = without_idle_assumptions(SECTION_I)
NEW_SECTIONS_II_AND_III = without_idle_assumptions(SECTIONS_II_AND_III)

# A manufacturer cannot propose a private item, or these: who it is, and how the owner uses the unit.
# It can propose the text of an "other" box, even where it does not see the owner's text.
OWNERS_ITEMS = ("manufacturer", "spare", "overloaded", "out_of_scope", "assumed")
MAKERS_SECTION_I = Layout(
    tuple(
        replace(group, items=tuple(item for item in group.items if not item.private and item.name not in OWNERS_ITEMS))
        for group in SECTION_I.groups
    )
)

_removed = replace(
    SECTIONS_II_AND_III["removed"], required=True, help="Service stops counting here. The unit can be re-entered later."
)
REMOVAL = Layout((Group("Section III. Removal from service", (_removed,)),))

_left = replace(
    SECTIONS_II_AND_III["removed"],
    name="left",
    label="Removed from its last station",
    help="Leave this empty only if you are adding an installation from its past.",
)
LEAVING = Layout((Group("Removal from where it was", (_left,), "Its last installation has no removal date yet."),))
