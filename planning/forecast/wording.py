"""Says in words what a fit rests on, and why a unit has its chance. Every page that shows a chance uses these."""

import math
from dataclasses import dataclass

from core import digits
from core.wording import counted, listed
from lifestats.fleet_cells import DECADES, NOT_STATED
from lifestats.fleet_model import PRIOR_YEARS
from planning.condition.epri_defaults import STATES
from planning.forecast.assessments import severe_stresses
from planning.forecast.history import count_in_service, count_of_unknown_age
from planning.forecast.outlook import Outlook
from population.scope import Scope
from reports.selection import Selection
from reports.unknowns import earlier_units_link
from reports.warnings import ReportWarning

# With fewer failures than this, the answer is labelled as rough.
MIN_FAILURES = 20
# The code of the warning that says so.
ROUGH_GUIDE = "rough-guide"
# The code of the warning that single units' chances are less sure than their total.
ONLY_THE_TOTAL = "only-the-total"
# A line about a unit leaves out a multiplier that is nearer to 1 than this.
SLIGHT = 0.05
UNDATED = (
    "A unit with no date is aged from its manufacture, or else given the fleet’s mean age. Its service is left out of "
    "the fit."
)
SPREAD = "Earlier units have no known age, so their service and failures are spread over the other units of each year."
AGE_ALONE = "The life report looks at age alone, so it may differ."
NO_WEAR_OUT = "Allowing for year and family, the records show no clear wear-out"


@dataclass(frozen=True)
class Step:
    """One multiplier of a unit's hazard. `short` names it in a list, and is empty if the unit lacks the input."""

    name: str
    detail: str
    multiplier: float
    short: str = ""


def caveats(outlook: Outlook, kind: str = "") -> list[ReportWarning]:
    """Return the warnings that belong beside any figure from this fit. `kind` says which failures it counts."""
    model = outlook.model
    failures = f"only {counted(model.failures, 'failure')}" if model.failures else "no failure"
    failures += kind
    if model.few_failures:
        text = (
            f"This is a rough guide: the records hold {failures} in {model.cells.exposure.sum():,.0f} years of "
            f"service. So it blends your own failure rate with the published {digits.level_text(1 / PRIOR_YEARS)} a "
            f"year, and gives yours {digits.share_text(model.own_share, 0)} of the weight. The rise with age is mostly "
            "assumed. Rely on the wide limits."
        )
        return [ReportWarning(ROUGH_GUIDE, text)]
    if model.failures < MIN_FAILURES:
        text = (
            f"This is a rough guide: it rests on {failures}. The limits are wide, and it is uncertain which units are "
            "likeliest to fail."
        )
        return [ReportWarning(ROUGH_GUIDE, text)]
    return []


def only_the_total(*outlooks: Outlook) -> list[ReportWarning]:
    """Return the warning that belongs beside the chances of single units, if failures of unknown age were fitted."""
    unknown = sum(outlook.of_unknown_age.failed_at.size for outlook in outlooks)
    if not unknown:
        return []
    text = (
        f"Only the fleet’s total is safe: it counts {counted(unknown, 'failure')} of earlier units, whose age is "
        "unknown. If old units were destroyed more often, the chances of those over 40 may be a quarter too low."
    )
    findings = outlooks[0].findings
    link = earlier_units_link(Selection(findings.user, Scope(windows={}), findings.utility))
    return [ReportWarning(ONLY_THE_TOTAL, text, link)]


def basis(outlook: Outlook) -> str:
    """Return a few sentences on the records that were fitted, and what they show."""
    model = outlook.model
    text = (
        f"The fleet model is fitted to {counted(model.failures, 'failure')} in {model.cells.exposure.sum():,.0f} "
        "years of service, by age, year and family (manufacturer and decade)."
    )
    if not outlook.of_unknown_age.is_empty:
        text += f" {SPREAD}"
    if model.few_failures:
        return text
    wear = "Allowing for year and family, the hazard rises with age" if outlook.wears_out else NO_WEAR_OUT
    drift = digits.change_text(math.expm1(model.drift))
    return f"{text} {wear}. {AGE_ALONE} At equal age, the forecast lets the hazard drift by {drift} a year."


def which_units(selection: Selection, undated: int) -> list[str]:
    """Say why today's units are not the number that the list of transformers shows in service."""
    counts = count_in_service(selection)
    if undated:
        undated -= count_of_unknown_age(selection)
    omitted = {
        "out of the standard’s scope": counts["settled"] - counts["in_scope"],
        "whose transfer is not settled": counts["listed"] - counts["settled"],
    }
    changes = []
    if names := [f"{count:,} {why}" for why, count in omitted.items() if count]:
        changes.append(f"leaves out {listed(names)}")
    if undated:
        changes.append(f"adds {undated:,} with no in-service date")
    if not changes:
        return []
    text = (
        f"The list of transformers shows {counts['listed']:,} in service. The fleet model {', and '.join(changes)}. "
        f"That makes {counts['in_scope'] + undated:,}."
    )
    return [f"{text} {UNDATED}" if undated else text]


def steps(outlook: Outlook, place: int) -> list[Step]:
    """Return the multipliers that lead from a unit's hazard by age alone, `Outlook.by_age`, to its own."""
    findings = _findings(outlook, place)
    hazard = outlook.prediction.hazards[place, 0]
    balance = hazard / outlook.by_age[place] / math.prod(step.multiplier for step in findings)
    short = "" if _is_slight(balance) else "scaled to fit the fleet’s expected failures"
    return [*findings, Step("Balance", "Keeps the fleet’s total at the fitted one", balance, short)]


def besides_age(outlook: Outlook, place: int) -> str:
    """Return a short list of the findings that move a unit's chance, such as "Family ×1.4, red test ×1.8"."""
    factors = [f"{step.short} ×{step.multiplier:.1f}" for step in _findings(outlook, place) if step.short]
    return ", ".join(factors).capitalize()


def explanation(outlook: Outlook, place: int) -> str:
    """Return a unit's hazard in one line, as a product."""
    age = "age" if outlook.dated[place] else "an assumed age of"
    hazard = digits.rate_text(outlook.by_age[place])
    usual = f"At {age} {outlook.ages[place]:.1f}, the fleet’s hazard is {hazard} a year"
    factors = [f"{step.short} ×{step.multiplier:.2f}" for step in steps(outlook, place) if step.short]
    if not factors:
        return usual
    return f"{usual}. For this unit: {', '.join(factors)}"


def _is_slight(multiplier: float) -> bool:
    return abs(multiplier - 1) < SLIGHT


def _findings(outlook: Outlook, place: int) -> list[Step]:
    return [_family(outlook, place), _condition(outlook, place), _stress(outlook, place), _thermal(outlook, place)]


def _family(outlook: Outlook, place: int) -> Step:
    multiplier = outlook.by_family[place]
    short = "" if _is_slight(multiplier) else "family"
    return Step("Family", _family_name(outlook, int(outlook.families[place])), multiplier, short)


def _family_name(outlook: Outlook, family: int) -> str:
    if family == NOT_STATED:
        return "Manufacturer not stated"
    maker, decade = divmod(family, DECADES)
    if maker not in outlook.model.makers:
        return "No service on record for its manufacturer"
    if decade:
        return f"Its manufacturer’s units of the {decade * 10}s"
    return "Its manufacturer"


def _condition(outlook: Outlook, place: int) -> Step:
    known = outlook.known
    if known.readings[place] < 0:
        return Step("Condition", "No colour on record", known.condition[place])
    colour = STATES[known.readings[place]]
    detail = f"{colour.capitalize()}, {known.since[place]:.1f} years ago"
    return Step("Condition", detail, known.condition[place], f"{colour} test")


def _stress(outlook: Outlook, place: int) -> Step:
    multiplier = outlook.known.stress[place]
    if severe := severe_stresses(outlook.known.units, place):
        return Step("Stress", f"Severe {severe}", multiplier, "stress")
    return Step("Stress", "None on record", multiplier)


def _thermal(outlook: Outlook, place: int) -> Step:
    events, heat = (float(years[place]) for years in outlook.extra_years)
    parts = []
    if events:
        parts.append(f"{events:+.1f} from stresses and remedies")
    if heat:
        parts.append(f"{heat:+.1f} from hot spots")
    if not parts:
        return Step("Equivalent age", "None on record", 1)
    age = outlook.ages[place] + events + heat
    detail = f"{age:.1f} years ({', '.join(parts)})"
    return Step("Equivalent age", detail, outlook.thermal[place, 0], f"equivalent age {age:.0f}")
