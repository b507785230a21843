"""Says in words what a fit rests on, and why a unit has its chance. Every page that shows a chance uses these."""

import math
from dataclasses import dataclass

from core import digits
from core.wording import counted
from lifestats.fleet_cells import DECADES, NOT_STATED
from lifestats.fleet_model import PRIOR_YEARS
from planning.condition.epri_defaults import STATES, STRESSES
from planning.forecast.history import count_in_service
from planning.forecast.outlook import Outlook
from reports.selection import Selection

# With fewer failures than this, the answer is labelled as rough.
MIN_FAILURES = 20
# A line about a unit leaves out a multiplier that is nearer to 1 than this.
SLIGHT = 0.05
UNDATED = (
    "A unit with no date is aged from its manufacture, or else given the fleet’s mean age. Its service is left out of "
    "the fit."
)
AGE_ALONE = "The life report looks at age alone, so it may differ."
NO_WEAR_OUT = "Allowing for year and family, the records show no clear wear-out"


@dataclass(frozen=True)
class Step:
    """One multiplier of a unit's hazard. `short` names it in a list, and is empty if the unit lacks the input."""

    name: str
    detail: str
    multiplier: float
    short: str = ""


def caveats(outlook: Outlook, kind: str = "") -> list[str]:
    """Return the warnings that belong beside any figure from this fit. `kind` says which failures it counts."""
    model = outlook.model
    failures = f"only {counted(model.failures, 'failure')}" if model.failures else "no failure"
    failures += kind
    if model.few_failures:
        return [
            f"This is a rough guide: the records hold {failures} in {model.cells.exposure.sum():,.0f} years of "
            f"service. So it blends your own failure rate with the published {100 / PRIOR_YEARS:g} % a year, and gives "
            f"yours {model.own_share * 100:.0f} % of the weight. The rise with age is mostly assumed. Rely on the wide "
            "limits."
        ]
    if model.failures < MIN_FAILURES:
        return [
            f"This is a rough guide: it rests on {failures}. The limits are wide, and it is uncertain which units are "
            "likeliest to fail."
        ]
    return []


def basis(outlook: Outlook) -> str:
    """Return a few sentences on the records that were fitted, and what they show."""
    model = outlook.model
    text = (
        f"The fleet model is fitted to {counted(model.failures, 'failure')} in {model.cells.exposure.sum():,.0f} "
        "years of service, by age, year and family (manufacturer and decade)."
    )
    if model.few_failures:
        return text
    wear = f"Allowing for year and family, the hazard rises with age. {AGE_ALONE}"
    if not outlook.wears_out:
        wear = f"{NO_WEAR_OUT}. {AGE_ALONE}"
    drift = math.expm1(model.drift) * 100
    return f"{text} {wear} At equal age, the forecast lets the hazard drift by {drift:+.1f} % a year."


def which_units(selection: Selection, undated: int) -> list[str]:
    """Say why today's units are not the number that the list of transformers shows in service."""
    found = count_in_service(selection)
    omitted = {
        "out of the standard’s scope": found["settled"] - found["in_scope"],
        "whose transfer is not settled": found["listed"] - found["settled"],
    }
    changes = []
    if names := [f"{count:,} {why}" for why, count in omitted.items() if count]:
        changes.append(f"leaves out {' and '.join(names)}")
    if undated:
        changes.append(f"adds {undated:,} with no in-service date")
    if not changes:
        return []
    text = (
        f"The list of transformers shows {found['listed']:,} in service. The fleet model {', and '.join(changes)}. "
        f"That makes {found['in_scope'] + undated:,}."
    )
    return [f"{text} {UNDATED}" if undated else text]


def steps(outlook: Outlook, place: int) -> tuple[float, list[Step]]:
    """Return the hazard of the coming year from a unit's age alone, and the multipliers that lead to its own."""
    model, known, family = outlook.model, outlook.known, int(outlook.families[place])
    by_age, by_family = outlook.by_age[place], outlook.by_family[place]
    decade = family % DECADES * 10
    kin = "Its manufacturer" + (f"’s units of the {decade}s" if decade else "")
    if family == NOT_STATED or family // DECADES not in model.makers:
        kin = "Manufacturer not stated" if family == NOT_STATED else "No service on record for its manufacturer"
    reading = STATES[known.readings[place]] if known.readings[place] >= 0 else ""
    severe = " and ".join(name for name in STRESSES if getattr(known.units, f"severe_{name}")[place])
    found = [
        Step("Family", kin, by_family, "family" if abs(by_family - 1) >= SLIGHT else ""),
        Step(
            "Condition",
            f"{reading.capitalize()}, {known.since[place]:.1f} years ago" if reading else "No colour on record",
            known.condition[place],
            reading and f"{reading} test",
        ),
        Step("Stress", f"Severe {severe}" if severe else "None on record", known.stress[place], severe and "stress"),
        _thermal(outlook, place),
    ]
    rest = outlook.prediction.hazards[place, 0] / by_age / math.prod(each.multiplier for each in found)
    short = "scaled to fit the fleet’s expected failures" if abs(rest - 1) >= SLIGHT else ""
    return by_age, [*found, Step("Balance", "Keeps the fleet’s total at the fitted one", rest, short)]


def besides_age(outlook: Outlook, place: int) -> str:
    """Return a short list of the findings that move a unit's chance, such as "Family ×1.4, red test ×1.8"."""
    *findings, _ = steps(outlook, place)[1]
    return ", ".join(f"{each.short} ×{each.multiplier:.1f}" for each in findings if each.short).capitalize()


def explanation(outlook: Outlook, place: int) -> str:
    """Return a unit's hazard in one line, as a product."""
    by_age, found = steps(outlook, place)
    age = f"{'age' if outlook.dated[place] else 'an assumed age of'} {outlook.ages[place]:.1f}"
    factors = ", ".join(f"{each.short} ×{each.multiplier:.2f}" for each in found if each.short)
    usual = f"At {age}, the fleet’s hazard is {digits.percent(by_age)} % a year"
    return f"{usual}. For this unit: {factors}" if factors else usual


def _thermal(outlook: Outlook, place: int) -> Step:
    events, heat = (float(each[place]) for each in outlook.extra_years)
    parts = [
        f"{years:+.1f} from {what}" for years, what in ((events, "stresses and remedies"), (heat, "hot spots")) if years
    ]
    if not parts:
        return Step("Equivalent age", "None on record", 1)
    age = outlook.ages[place] + events + heat
    detail = f"{age:.1f} years ({', '.join(parts)})"
    return Step("Equivalent age", detail, outlook.thermal[place, 0], f"equivalent age {age:.0f}")
