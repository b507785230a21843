"""The declaration of the life report."""

from collections.abc import Sequence
from dataclasses import replace

from django import forms

from core.wording import counted
from reports.dimensions import Dimension
from reports.life.analysis import analysis
from reports.life.figure_records import FittedDefinition
from reports.life.from_records import ENDINGS, lives, unknown_ages
from reports.result import Body
from reports.selection import Selection
from reports.unknowns import LIVES_OVERSTATED

EVENT = forms.ChoiceField(
    label="Event",
    choices=[(name, ending.label) for name, ending in ENDINGS.items()],
    error_messages={"invalid_choice": f"Choose {' or '.join(ENDINGS)}."},
)
MEANINGS = {
    "forced_outage": "A failure here is a transformer’s first forced outage on record.",
    "end_of_life": "A failure here is the first forced or scheduled outage after which a transformer was scrapped, or "
    "rebuilt at a factory or shop.",
}
AGE_ALONE = (
    "This report looks at age alone. Bad recent years or a weak family can look like wear-out here. The forecast and "
    "the risk list allow for both, so plan with them."
)


def life(selection: Selection, dimensions: Sequence[Dimension], confidence: float, event: str) -> Body:
    lived = lives(selection, ENDINGS[event])
    notes = [MEANINGS[event], AGE_ALONE]
    if lived.later_years or lived.later_failures:
        notes[0] += (
            f" What came after it is left out, even where it fell before the period: {lived.later_years:,.1f} years "
            f"of service and {counted(lived.later_failures, 'further failure')}."
        )
    if selection.conditions.pick_failures:
        notes.append("A first failure that does not meet the conditions ends the unit’s time at risk, uncounted.")
    unknowns = unknown_ages(selection, ENDINGS[event])
    body = analysis(lived.data, lived.units, confidence, notes, lived.records, overstated=unknowns.mislead)
    later = {"service_years": lived.later_years, "failures": lived.later_failures}
    return replace(
        body, extra={**body.extra, "after_first_failure": later}, leading=unknowns.warnings(LIVES_OVERSTATED)
    )


def _lives_ended_by(selection: Selection, event: str) -> Selection:
    return replace(selection.of_known_age(), reasons=ENDINGS[event].reasons)


LIFE = FittedDefinition(
    "life",
    "Life data: survival and hazard by age",
    life,
    by="",
    defaults={"event": "forced_outage"},
    options={"event": EVENT},
    sides=", two-sided",
    adjust=_lives_ended_by,
    see_also={"life_table": "Life data from a table of your own"},
    has_caveats=True,
)
DEFINITIONS = [LIFE]
