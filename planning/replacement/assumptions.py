"""States what a replacement plan assumes. The page and every download carry this list."""

from core.wording import counted
from lifestats.replacement_plan import AHEAD
from planning.replacement.models import Aim
from planning.replacement.study import PlanStudy
from reports.result import Body, Column, Format, Row, Table


def assumptions(study: PlanStudy) -> Body:
    benefit = "failure cost" if study.plan.aim == Aim.COST else "failures"
    failures = counted(study.outlook.model.failures, "forced outage")
    stated = {
        "Chances": f"They come from the fleet model, fitted to {failures} at this utility. They allow for age, "
        "family, condition and stress. Doing nothing is the same as the forecast.",
        "Choice of units": f"Each year takes the units that avoid the most {benefit} in the following {AHEAD} years, "
        "within its limit. A unit is not replaced if a new one would be no better. Money left over is not carried on.",
        "Oldest first": "It has the same limit, pins and exclusions, and takes the oldest units that fit.",
        "Timing": "A unit is replaced at the start of its year. Allow for delivery time when you order.",
        "New units": "A new unit fails as your own young units have, early failures included. Its maker is unknown, "
        "and it has the stresses of the site.",
        "Failures": "Each unit, old or new, counts only its next forced outage. A planned replacement is paid for even "
        "if the old unit has failed before then.",
        "Costs": "A failure costs a replacement, plus the cost of a failure. That is too much for a unit that is "
        "repaired on site. A unit’s costs come from its assessments, or else from the utility’s risk parameters.",
        "Money": f"All amounts are at today’s prices ({study.costs.currency}). Maintenance, losses, load growth and "
        "scrap value are left out.",
    }
    columns = [Column("topic", "Topic", Format.TEXT, width=18), Column("text", "Assumption", Format.TEXT, width=110)]
    rows = [Row({"topic": topic, "text": text}) for topic, text in stated.items()]
    return Body(Table(columns, rows), "", title="Assumptions", key="assumptions")
