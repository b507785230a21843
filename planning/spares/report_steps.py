"""Builds a plan's report: first the answer, then each step that leads to it."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

from core.digits import chance_text, duration, level_text, p_text, percent, rate_text
from core.wording import counted
from lifestats import stock, yearly
from planning.spares.plan import AnyPlan, Choices, Plan
from planning.spares.rate_steps import by_year, constant_fit, which_rate
from planning.spares.stock_steps import coming_years, mobiles, shorter_cycles, stocks
from reports.result import Body, Chart, Column, Format, Parameter, Row, Table
from reports.warnings import ReportWarning

# The steps that every plan has. The answer is part 0, and these follow it.
STEPS = (stocks, which_rate, constant_fit, coming_years, shorter_cycles)


def stated(choices: Choices) -> list[Parameter]:
    months = round(choices.cycle_months, 9)
    units = f"{round(choices.units, 1):,g} in {choices.units_in}"
    return [
        Parameter("units", "Units in service", choices.units, units),
        Parameter("growth", "Growth", choices.growth, f"{level_text(choices.growth)} a year"),
        Parameter("cycle_months", "Cycle", months, f"{duration(months)} months"),
        Parameter("service_level", "Service level", choices.level, level_text(choices.level)),
        Parameter("min_expected", "Least expected failures", choices.min_expected, ""),
    ]


def plan_warnings(plan: Plan) -> list[ReportWarning]:
    warnings = []
    chosen = plan.choices.from_year
    if chosen and chosen != plan.basis.from_year:
        text = f"The history gives no rate from {chosen}, so the suggested start is used."
        warnings.append(ReportWarning("start-not-used", text))
    if plan.basis.failures < yearly.ENOUGH_FAILURES:
        text = f"The rate rests on only {counted(plan.basis.failures, 'failure')}. One more could change the stock."
        warnings.append(ReportWarning("few-failures", text))
    if change := plan.suggestion.change:
        year = change.after.from_year
        moved = "fell" if change.after.rate < change.before.rate else "rose"
        treats = "leaves out" if plan.basis.from_year >= year else "still counts"
        text = (
            f"The history breaks at {year}: the rate {moved} from {percent(change.before.rate)} to "
            f"{rate_text(change.after.rate)} a year ({p_text(change.p)}). The plan {treats} the years before it. "
            "Look for the cause, such as a design fault, ageing, or a change in what was written down."
        )
        warnings.append(ReportWarning("break", text))
    if surge := yearly.find_surge(yearly.since(plan.years, plan.basis.from_year)):
        text = (
            f"Failures have surged: {surge.after.failures:,} from {surge.after.from_year} on, or "
            f"{rate_text(surge.after.rate)} a year against {rate_text(surge.before.rate)} before "
            f"({p_text(surge.p)}). The plan averages the two. If the cause is still at work, start from that year."
        )
        warnings.append(ReportWarning("surge", text))
    return warnings


def answer(plan: Plan, more: Sequence[Body] = (), part_years: Sequence[int] = ()) -> Body:
    """Build the body of the report. The parts in `more` are placed before the yearly table."""
    parts = [*(step(plan) for step in STEPS), *mobiles(plan), *more]
    return replace(in_brief(plan, plan), further=[*parts, by_year(plan.years, part_years)])


def in_brief(plan: AnyPlan, kogan: Plan | None) -> Body:
    """Build the answer alone. The mobile units, and the JSON keys about the rate, come from `kogan`."""
    choices = plan.choices
    demand = plan.demand
    mobile = kogan and kogan.mobile_demand
    figures = {
        "recommended_stock": ("Recommended stock", plan.recommended),
        "on_hand": ("On hand", choices.on_hand),
        "minimum_stock": ("Minimum, for average demand", stock.minimum_stock(demand)),
        "mobile_units": ("Mobile units", stock.stock_for(choices.level, mobile) if mobile else None),
    }
    rows = [Row({"figure": label, "number": number}) for label, number in figures.values() if number is not None]
    chance = stock.chance(plan.recommended, demand)
    summary = (
        f"Keep {counted(plan.recommended, 'spare')} for {choices.year}: a failure then finds one on hand "
        f"{chance_text(chance)} of the time, against a target of {level_text(choices.level)}."
    )
    extra = {key: number for key, (_, number) in figures.items()} | {"year": choices.year, "mean_demand": demand.mean}
    table = Table([Column("figure", "In brief", Format.TEXT), Column("number", "Units", Format.COUNT)], rows)
    return Body(table, summary, extra=extra | _rate_keys(kogan))


def _rate_keys(plan: Plan | None) -> dict[str, Any]:
    change = plan and plan.suggestion.change
    return {
        "rate": plan and plan.basis.rate,
        "from_year": plan and plan.basis.from_year,
        "suggested_from_year": plan and plan.suggestion.estimate.from_year,
        "break": change and {"year": change.after.from_year, **asdict(change)},
        "fits": [asdict(fit) for fit in yearly.fits(plan.years, plan.choices.min_expected)] if plan else [],
    }


def chart(plan: Plan, part: str) -> Chart | None:
    """Return the chart of one part of the report, without calculating the other parts."""
    step = {str(place): step for place, step in enumerate(STEPS, start=1)}.get(part)
    return step(plan).chart if step else None
