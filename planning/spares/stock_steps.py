"""Builds the parts of a plan's report that lead from the rate to a stock, and show what would change it."""

import math
from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from core.digits import chance_text, level_text, rate_text
from core.wording import counted
from lifestats import stock
from planning.spares import charts
from planning.spares.formatting import STOCK, marked
from planning.spares.plan import AnyPlan, Plan
from reports.result import Body, Column, Format, Row, Table

COMING_YEARS = 5
# How many consecutive stock levels, and how many counts of failures, a table shows.
MAX_LEVELS = 10
MAX_COUNTS = 5
CHANCE = Column("chance", "Finds a spare (%)", Format.CHANCE)
SAVED = Column("saved", "Spares saved", Format.COUNT)


def stocks(plan: Plan) -> Body:
    demand = plan.demand
    return stock_table(
        plan,
        f"{demand.units:,.1f} units × {rate_text(plan.basis.rate)} a year × {demand.cycle:.3g} years "
        f"is a demand of {demand.mean:.2f} spares in an average cycle.",
        f"the rate being estimated from {counted(demand.failures, 'failure')}",
    )


def stock_table(plan: AnyPlan, working: str, doubt: str) -> Body:
    """Build the chance for each stock. `working` explains the mean demand, and `doubt` names its uncertainty."""
    choices = plan.choices
    demand = plan.demand
    least = stock.minimum_stock(plan.demand)
    marks = {"recommended": plan.recommended, "on hand": choices.on_hand, "minimum": least}
    top = plan.recommended + 1
    levels = {*range(max(1, top - MAX_LEVELS + 1), top + 1), least, choices.on_hand or least}
    rows = [
        Row(
            {
                "label": marked(level, {mark: level == at for mark, at in marks.items()}),
                "stock": level,
                "chance": stock.chance(level, demand),
                "chance_at_rate": stock.chance_at_rate(level, demand),
            }
        )
        for level in sorted(levels)
    ]
    exact = Column("chance_at_rate", "If the rate is exact (%)", Format.CHANCE)
    return Body(
        Table([Column("label", "Stock", Format.TEXT), CHANCE, exact], rows),
        f"{working} The minimum of {least} (formula 12) covers only that average: "
        f"a failure would find a spare {chance_text(stock.chance(least, demand))} of the time.",
        [
            "A failure finds a spare if fewer replacements are under way than the stock holds. The first chance allows "
            f"for {doubt}, and decides the recommendation.",
            "Failures are taken to be independent. A storm or a shared design fault could take several units at once.",
        ],
        charts.stock_chart(plan, rows),
        "The chance of finding a spare",
        "stocks",
    )


def coming_years(plan: Plan) -> Body:
    choices = plan.choices
    rate = plan.basis.rate
    units = {year: choices.units_for(year) for year in range(choices.year, choices.year + COMING_YEARS)}
    most = stock.most_failures(rate * max(units.values()), choices.level)
    top = max(most + 1, MAX_COUNTS - 1)
    counts = range(top - MAX_COUNTS + 1, top + 1)
    rows = [
        Row(
            {"year": year, "exposure": exposure, "stock": plan.stock_for(replace(plan.demand, units=exposure))}
            | {f"at_most.{count}": stock.at_most(count, rate * exposure) for count in counts}
        )
        for year, exposure in units.items()
    ]
    chances = [Column(f"at_most.{count}", f"At most {count} (%)", Format.CHANCE) for count in counts]
    return Body(
        Table([Column("year", "Year", Format.TEXT), Column("exposure", "Units", Format.YEARS), *chances, STOCK], rows),
        f"In each of these years, there is at least a {level_text(choices.level)} chance that no more than "
        f"{counted(most, 'failure')} will need a spare.",
        ["The chance of at most so many failures in the year, if the rate is exact (formulas 9 to 11)."],
        title="The coming years",
        key="coming_years",
    )


def shorter_cycles(plan: AnyPlan) -> Body:
    now = plan.choices.cycle_months
    evaluation = plan.choices.evaluation_months

    def needed(months: float) -> int:
        return plan.stock_for(replace(plan.demand, cycle=months / 12))

    cycles = {"As now": now, "A quarter shorter": now * 0.75, "Half as long": now / 2}
    if evaluation:
        cycles["Evaluation in half the time"] = now - evaluation / 2
    tenths = bisect_left(range(1, math.ceil(now * 10)), plan.recommended, key=lambda tenths: needed(tenths / 10))
    summary = "No shorter cycle would save a spare."
    if tenths:
        cycles["The longest that saves a spare"] = tenths / 10
        summary = f"Cutting the cycle from {now:g} to {tenths / 10:g} months would save a spare."
    rows = [
        Row({"cycle": name, "months": months, "stock": needed(months), "saved": plan.recommended - needed(months)})
        for name, months in sorted(cycles.items(), key=lambda pair: -pair[1])
    ]
    columns = [Column("cycle", "Cycle", Format.TEXT), Column("months", "Months", Format.YEARS), STOCK, SAVED]
    note = (
        "The cycle runs from a failure until the stock is whole again: evaluation, rebuild or purchase, and transport."
    )
    return Body(Table(columns, rows), summary, [note], title="A shorter cycle", key="cycles")


def mobiles(plan: Plan) -> list[Body]:
    if not (demand := plan.mobile_demand):
        return []
    needed = plan.stock_for(demand)
    choices = plan.choices
    a_year = replace(demand, cycle=1).mean
    levels = range(max(1, needed - 2), needed + 2)
    rows = [
        Row(
            {
                "label": marked(level, {"recommended": level == needed}),
                "mobile_units": level,
                "chance": stock.chance(level, demand),
            }
        )
        for level in levels
    ]
    return [
        Body(
            Table(
                [Column("label", "Mobile units", Format.TEXT), replace(CHANCE, heading="Finds one free (%)")],
                rows,
            ),
            f"Counting site repairs too, expect {a_year:.2f} failures in {choices.year}, and at most "
            f"{stock.most_failures(a_year, choices.level)} at the service level. If each holds a mobile for "
            f"{choices.mobile_days:g} days, keep {counted(needed, 'mobile unit')}.",
            [f"From all {demand.failures:,} failures since {plan.basis.from_year}. Mobiles for maintenance are extra."],
            title="Mobile units",
            key="mobiles",
        )
    ]


def pooling(plan: AnyPlan, others: Mapping[str, AnyPlan]) -> list[Body]:
    rows: list[dict[str, Any]] = []
    for name, other in others.items():
        apart = plan.recommended + other.recommended
        shared = stock.stock_for(max(plan.choices.level, other.choices.level), plan.demand, other.demand)
        rows.append({"group": name, "apart": apart, "stock": shared, "saved": apart - shared})
    if not rows:
        return []
    best = max(rows, key=lambda row: row["saved"])
    columns = [
        Column("group", "Pooled with", Format.TEXT),
        Column("apart", "Two stocks", Format.COUNT),
        replace(STOCK, heading="One shared stock"),
        SAVED,
    ]
    summary = "Sharing a stock would save no spare."
    if best["saved"] > 0:
        summary = f"One stock shared with “{best['group']}” would save {counted(best['saved'], 'spare')}."
    note = (
        "Every shared spare must suit both groups: the larger rating, and an LTC if either needs one. Each group keeps "
        "its own rate and cycle, and the higher service level applies."
    )
    return [Body(Table(columns, [*map(Row, rows)]), summary, [note], title="Pooling with another group", key="pooling")]
