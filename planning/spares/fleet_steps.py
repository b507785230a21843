"""Builds the report of a plan that rests on the fleet model. Kogan's working follows it, as a second opinion."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from core.digits import chance_text, duration
from core.wording import counted
from lifestats import stock
from lifestats.yearly import UnusableError
from planning.spares import report_steps, stock_steps
from planning.spares.fleet_plan import FleetPlan
from planning.spares.formatting import STOCK
from planning.spares.plan import Plan
from planning.spares.rate_steps import constant_fit, which_rate
from reports.result import Body, Column, Format, Row, Table

AGE_STEP = 10


def answer(plan: FleetPlan, today: date, pooling: Sequence[Body], kogan: Plan | str, history: Sequence[Body]) -> Body:
    """Build the body of the report. `kogan` is the plan from the group's own history, or the reason for having none."""
    own = kogan if isinstance(kogan, Plan) else None
    working = [which_rate(own), constant_fit(own), *stock_steps.mobiles(own)] if own else []
    steps = [_stocks(plan), _by_age(plan), _coming_years(plan, today), stock_steps.shorter_cycles(plan), *pooling]
    body = report_steps.in_brief(plan, own)
    # Keep the JSON keys of the parts that Kogan's method could not give.
    given = {part.key for part in (*working, *history)}
    lacking: dict[str, list] = {key: [] for key in ("candidates", "groups", "estimates") if key not in given}
    return replace(
        body, further=[*steps, _second_opinion(plan, kogan), *working, *history], extra={**body.extra, **lacking}
    )


def _stocks(plan: FleetPlan) -> Body:
    return stock_steps.stock_table(
        plan,
        f"At their ages, the group’s {counted(round(plan.choices.units), 'unit')} should use {plan.demand.mean:.2f} "
        f"spares in the next {duration(plan.choices.cycle_months)} months.",
        f"the fleet model being fitted to {counted(plan.outlook.model.failures, 'failure')} that used a spare, across "
        "the whole utility",
    )


def _by_age(plan: FleetPlan) -> Body:
    bands = plan.prediction.ages.astype(int) // AGE_STEP * AGE_STEP
    hazards = plan.prediction.hazards[:, 0]

    def row(label: str, some: Sequence[float]) -> Row:
        return Row({"ages": label, "units": len(some), "rate": sum(some) / len(some), "expected": sum(some)})

    columns = [
        Column("ages", "Age (years)", Format.TEXT),
        Column("units", "Units", Format.COUNT),
        Column("rate", "Uses a spare (% a year)", Format.PERCENT),
        Column("expected", "Spares used in a year", Format.NUMBER),
    ]
    rows = [row(f"{age} to under {age + AGE_STEP}", hazards[bands == age].tolist()) for age in sorted(set(bands))]
    note = (
        "These are the units on record, in the next 12 months. Each unit’s rate follows from its age, family, "
        "condition and stress, as in the forecast of ends of life."
    )
    return Body(Table(columns, rows, row("All", hazards.tolist())), "", [note], title="Where the demand is", key="ages")


def _coming_years(plan: FleetPlan, today: date) -> Body:
    choices = plan.choices
    rows = []
    demands = [replace(plan.demand, start=year) for year in range(stock_steps.COMING_YEARS)]
    for year, demand in enumerate(demands, start=choices.year):
        try:
            needed = plan.stock_for(demand)
        except UnusableError:
            needed = None
        used = replace(demand, cycle=1)
        values = {"label": f"{today:%B} {year}", "year": year, "exposure": choices.units_for(year), "stock": needed}
        at_most = {f"at_most.{count}": stock.chance(count + 1, used) for count in range(stock_steps.MAX_COUNTS)}
        rows.append(Row({**values, "expected": used.mean, **at_most}))
    columns = [
        Column("label", "Year to", Format.TEXT),
        Column("exposure", "Units", Format.YEARS),
        Column("expected", "Spares used", Format.NUMBER),
        STOCK,
    ]
    note = (
        "The units grow older, and the far years are less certain. Units added by growth, and those that follow a "
        "failure, are taken to be like the present ones. Planned replacements are not allowed for."
    )
    return Body(Table(columns, rows), "", [note], title="The coming years", key="coming_years")


def _second_opinion(plan: FleetPlan, kogan: Plan | str) -> Body:
    plans: dict[str, FleetPlan | Plan] = {"The fleet model": plan}
    summary = f"Kogan’s method gives no stock for this group. {kogan}"
    if isinstance(kogan, Plan):
        plans["Kogan: the group’s own history"] = kogan
        verdict = "agrees" if kogan.recommended == plan.recommended else "differs"
        summary = (
            f"Kogan’s method {verdict}: it gives "
            f"{counted(kogan.recommended, 'spare')}, from this group’s own {counted(kogan.basis.failures, 'failure')} "
            f"since {kogan.basis.from_year}, at one rate for all ages."
        )
        if kogan.recommended > plan.recommended:
            summary += (
                f" At that rate, {counted(plan.recommended, 'spare')} would serve "
                f"{chance_text(stock.chance(plan.recommended, kogan.demand))} of failures. Keep the larger stock if "
                "these units have a weakness of their own."
            )
    columns = [
        Column("method", "Method", Format.TEXT),
        Column("mean_demand", "Demand in a cycle", Format.NUMBER),
        STOCK,
    ]
    rows = [
        Row({"method": name, "mean_demand": opinion.demand.mean, "stock": opinion.recommended})
        for name, opinion in plans.items()
    ]
    note = (
        "The fleet model learns from all the utility’s units, and does not tell voltages or sizes apart. The steps "
        "from here on use only this group’s history."
    )
    notes = [note]
    if isinstance(kogan, Plan):
        for warning in report_steps.plan_warnings(kogan):
            notes.append(f"In Kogan’s working: {warning.text[0].lower()}{warning.text[1:]}")
    return Body(Table(columns, rows), summary, notes, title="A second opinion", key="second_opinion")
