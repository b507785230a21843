"""Forms 1 and 2 as PDF, blank or filled in."""

from dataclasses import replace
from typing import Any

from reportlab.platypus import Flowable, KeepTogether

from exchange.exporting.pdf_layout import Answers, document, drawn, grid, marks, section, subheading, under
from failures.layouts import FORM_2
from participants.models import User
from population.dossier import read_dossiers
from population.layouts import SECTION_I, SECTIONS_II_AND_III, without_idle_assumptions
from population.models import Unit
from records.display import NOT_SHARED, shown_groups, visible_snapshot
from records.items import Item
from records.value_types import Flag, Text
from reports.render.pdf import SMALL, TITLE, text

FORM_1_TITLE = "Form 1. Transformer population information"
FORM_2_TITLE = "Form 2. Transformer failure or defect report"
HOW = "Mark one round box, or any number of square ones. A date may be a month or a year alone. * marks what is needed."
BLANK = Answers({})

# The browser's help for this item is about its list of makers.
MANUFACTURER = replace(SECTION_I["manufacturer"], help="")
UTILITY = Item("utility", "22", "User", Text(), help="The utility that owns it.")
ITEMS_1_TO_5 = (
    MANUFACTURER,
    SECTION_I["serial"],
    replace(UTILITY, number="3"),
    replace(SECTIONS_II_AND_III["station"], number="4"),
    replace(SECTIONS_II_AND_III["user_id"], number="5"),
)


def blank_form_1() -> bytes:
    return _form(FORM_1_TITLE, None, _form_1(BLANK, [(BLANK, "")]))


def blank_form_2() -> bytes:
    return _form(FORM_2_TITLE, None, _form_2(BLANK))


def filled_form_1(unit: Unit, user: User) -> bytes:
    details = user.sees_details_of(unit.utility)
    dossier = read_dossiers([unit])[0]
    owner = {"utility": str(unit.utility)}
    installations = []
    for installation in dossier.installations:
        ended = dossier.ledger.ends.get(installation.uid)
        note = f"Ended by a failure, {ended}" if ended and ended != installation.removed else ""
        installations.append((Answers(owner | visible_snapshot(installation, details), details), note))
    nameplate = Answers(visible_snapshot(unit, details), details)
    story = _form_1(nameplate, installations or [(Answers(owner, details), "")])
    return _form(FORM_1_TITLE, unit, story, unit.withdrawn, details)


def filled_form_2(failure: Any, user: User) -> bytes:
    """`failure` is a row of `Failure.objects.for_list`, which knows its station."""
    unit = failure.unit
    details = user.sees_details_of(unit.utility)
    named = {"manufacturer": unit.manufacturer, "serial": unit.serial, "utility": unit.utility}
    named |= {"station": failure.station, "user_id": unit.known_as or failure.user_id}
    if not details:
        named |= {"station": NOT_SHARED, "user_id": NOT_SHARED}
    its_details = failure.shows_details_to(user)
    written = {name: str(value or "") for name, value in named.items()} | visible_snapshot(failure, its_details)
    story = _form_2(Answers(written, its_details))
    if failure.agreed_by:
        story.append(text(f"Item 16 is {failure.whose_word}.", SMALL))
    if (view := failure.concurrence) and view.is_answered:
        answer = (cell for cell in shown_groups(view, its_details)[0][1] if cell.item.name in ("causes", "comment"))
        story += (text(f"The manufacturer’s {cell.item.name}: {cell.text}", SMALL) for cell in answer if cell.text)
    return _form(FORM_2_TITLE, unit, story, failure.withdrawn or unit.withdrawn, details)


def _form(title: str, unit: Unit | None, story: list[Flowable], withdrawn: bool = False, details: bool = True) -> bytes:
    if unit is None:
        name = ""
    elif unit.known_as and not details:
        # A provisional unit goes by its user ID, which is private.
        name = "Provisional unit"
    else:
        name = str(unit)
    source = "Synthetic data" if unit and unit.utility.synthetic else "After IEEE C57.117"
    top = [text(title, TITLE), text(name if unit else HOW, SMALL)]
    if unit and unit.assumed:
        top.append(text("An earlier unit, known only from its outages. Its ratings, type and application are assumed."))
    if withdrawn:
        top.append(text("Withdrawn as a wrong entry. This record does not count."))
    return document(f"{title}. {name}".strip(), " · ".join(filter(None, (source, title[:6], name))), top + story)


def _form_1(nameplate: Answers, installations: list[tuple[Answers, str]]) -> list[Flowable]:
    first, *others, counting = without_idle_assumptions(SECTION_I, nameplate.written).groups
    items = [MANUFACTURER if item.name == MANUFACTURER.name else item for item in first.items]
    story = [section(first.title, "By the manufacturer, sent to the user on delivery"), *drawn(items, nameplate)]
    for group in others:
        number = group.items[0].number if group.rows else ""
        heading = subheading(number, group.title.removeprefix(f"({number}) "), group.help)
        story += under(heading, [grid(group, nameplate)] if group.rows else drawn(group.items, nameplate))
    for place, (answers, ended) in enumerate(installations, start=1):
        installed, removed = without_idle_assumptions(SECTIONS_II_AND_III, answers.written).groups
        which = f" {place} of {len(installations)}" if len(installations) > 1 else ""
        parts = [
            section(installed.title + which, "By the user, when it is energized"),
            *drawn((UTILITY, *installed.items), answers),
            section(removed.title, ended or "By the user, when it is taken out"),
            *drawn(removed.items, answers),
        ]
        story.append(KeepTogether(parts))
    heading = section(counting.title, "By the user. Not in the standard, and seldom needed")
    flags = [item for item in counting.items if isinstance(item.value_type, Flag)]
    choices = [replace(item, help="") for item in counting.items if item not in flags]
    return story + under(heading, [marks(flags, nameplate), *drawn(choices, nameplate)])


def _form_2(answers: Answers) -> list[Flowable]:
    story = [section("The transformer", "As on its Form 1"), *drawn(ITEMS_1_TO_5, answers)]
    for group in FORM_2.groups:
        items = [replace(item, help="") if item.name == "details" else item for item in group.items]
        story += under(section(group.title, group.help), drawn(items, answers))
    return story
