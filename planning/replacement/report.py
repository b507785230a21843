"""Builds a replacement plan's report: the three choices side by side, then the units, the years and the assumptions."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from django.urls import reverse

from core import digits
from core.wording import counted
from lifestats.replacement_plan import AHEAD, NEVER, Outcome
from planning.condition.choices import Condition
from planning.replacement.assumptions import assumptions
from planning.replacement.models import Aim, Plan
from planning.replacement.study import STRATEGIES, PlanStudy, unit_names
from population.counting import clock
from reports.charts import BLUE, INK, PALE
from reports.result import Body, Chart, Column, Format, Parameter, Report, Row, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def limits(plan: Plan, currency: str) -> str:
    """Describe a plan's yearly limits, such as "5,000,000 EUR a year"."""
    parts = [plan.budget and money(plan.budget, currency), plan.units and counted(plan.units, "unit")]
    return f"{' and at most '.join(str(part) for part in parts if part)} a year"


def money(amount: float, currency: str) -> str:
    return f"{amount:,.0f} ({currency})" if " " in currency else f"{amount:,.0f} {currency}"


def _rough(amount: float) -> int:
    return round(digits.money(amount))


class PlanReport:
    """The report of one study. With `rounded`, for pages and PDFs, expected costs have three significant digits."""

    def __init__(self, study: PlanStudy, *, rounded: bool = False) -> None:
        self.study, self.rounded, self.currency = study, rounded, study.costs.currency

    def build(self) -> Report:
        study, plan = self.study, self.study.plan
        parameters = [
            Parameter("utility", "Utility", plan.utility.name, plan.utility.name),
            Parameter("budget", "Limit", plan.budget, limits(plan, self.currency)),
            Parameter("units", "Units a year", plan.units, ""),
            Parameter("aim", "Aim", Aim(plan.aim).name.lower(), Aim(plan.aim).label),
            Parameter("currency", "Currency", self.currency, self.currency),
        ]
        warnings = ["This plan has been deleted."] if plan.withdrawn else []
        if study.obstacle:
            body = Body(Table([Column("label", "Choice", Format.TEXT)], []), study.obstacle, title="Summary")
        else:
            body, warnings = self._summary(), [*warnings, *study.warnings()]
        title, synthetic = f"Replacement plan: {plan}", plan.utility.synthetic
        return Report("replacement", title, study.today, parameters, body, Table([], []), warnings, synthetic, True)

    def _money_columns(self, **headings: str) -> list[Column]:
        if self.study.costs.mixed:
            return []
        return [Column(key, f"{text} ({self.currency})", Format.COUNT, width=17) for key, text in headings.items()]

    def _money(self, amount: float, *, exact: bool = False) -> float | None:
        if self.study.costs.mixed:
            return None
        return (round(amount) if exact else _rough(amount)) if self.rounded else float(amount)

    def _summary(self) -> Body:
        study, discount = self.study, self.study.costs.discount
        rows = [
            Row(
                {
                    "label": STRATEGIES[name],
                    "strategy": name,
                    "replaced": int(each.replaced.sum()),
                    "failures": each.failures[-1].cumulative,
                    "lower": each.failures[-1].cumulative_lower,
                    "upper": each.failures[-1].cumulative_upper,
                    "spending": self._money(each.spending.sum()),
                    "failure_cost": self._money(each.failure_costs.sum()),
                    "total_cost": self._money(each.present_value(0)),
                    "present_value": None if discount is None else self._money(each.present_value(discount / 100)),
                }
            )
            for name, each in study.outcomes.items()
        ]
        discounted = {} if discount is None else {"present_value": f"Present value, {discount:g}\u00a0%"}
        columns = [
            Column("label", "In ten years", Format.TEXT, width=22),
            Column("replaced", "Units replaced", Format.COUNT),
            Column("failures", "Forced outages expected", Format.YEARS),
            Column("lower", "95 % limits: from", Format.COUNT),
            Column("upper", "95 % limits: to", Format.COUNT),
            *self._money_columns(
                spending="Replacements", failure_cost="Failures", total_cost="Total cost", **discounted
            ),
        ]
        notes = [
            "The limits are wide mostly for reasons that all three choices share, so compare the expected numbers.",
            "The costs stop after ten years. They give no credit for the decades of life left in the new units.",
        ]
        further = [self._schedule(), self._years(), *self._pins(), assumptions(study)]
        extra: dict[str, list] = {} if study.pins else {"pins": []}
        return Body(
            Table(columns, rows), self._sentence(), notes, self.chart(), "Summary", further=further, extra=extra
        )

    def _sentence(self) -> str:
        outcomes = self.study.outcomes
        planned, oldest, nothing = (each.failures[-1].cumulative for each in outcomes.values())
        if not (count := int(outcomes["plan"].replaced.sum())):
            return (
                "Nothing is replaced: no unit that fits the limit is likelier to fail than a new one. Expect "
                f"{nothing:,.1f} forced outages in ten years."
            )
        rough = "As a rough guide, replacing" if self.study.outlook.model.few_failures else "Replacing"
        costs = [_rough(each.present_value(0)) for each in outcomes.values()]
        in_all = f" The total cost is {money(costs[0], self.currency)}, against {costs[1]:,} and {costs[2]:,}."
        return (
            f"{rough} {counted(count, 'unit')} leaves {planned:,.1f} forced outages to expect in ten years, against "
            f"{oldest:,.1f} for oldest first and {nothing:,.1f} for doing nothing."
        ) + ("" if self.study.costs.mixed else in_all)

    def _schedule(self) -> Body:
        study, outlook, schedule = self.study, self.study.outlook, self.study.schedule
        avoided = np.array([study.candidates.avoided(year) for year in range(len(study.years))])
        places = np.flatnonzero(schedule != NEVER)
        places = places[np.lexsort((-avoided[schedule[places], places], schedule[places]))]
        rows = []
        for place, named in zip(places.tolist(), unit_names(study.fleet, places), strict=True):
            year, reading = int(schedule[place]), int(outlook.known.readings[place])
            values = {
                **named,
                "year": study.years[year],
                "age": float(outlook.ages[place]) + year if outlook.dated[place] else None,
                "condition": Condition(reading + 1).name.capitalize() if reading >= 0 else "None on record",
                "within_1_year": float(outlook.prediction.chances[place, 0]),
                "avoided": float(avoided[year, place]),
                "price": self._money(study.costs.prices[place], exact=True),
                "chosen_by": "Pin" if place in study.rules.fixed else "Plan",
            }
            rows.append(Row(values, url=reverse("unit", args=[named["uid"]])))
        columns = [
            Column("label", "Transformer", Format.TEXT, width=56),
            Column("year", "Year", Format.TEXT, width=8),
            Column("condition", "Condition", Format.TEXT, width=12),
            Column("chosen_by", "Chosen by", Format.TEXT, width=12),
            Column("age", "Age then (years)", Format.YEARS),
            Column("within_1_year", "Today’s chance in a year (%)", Format.SHARE),
            Column("avoided", f"Chance avoided in {AHEAD} years (%)", Format.SHARE),
            *self._money_columns(price="Price"),
        ]
        note = "The chance avoided is the old unit’s chance of a forced outage less a new unit’s, from that year on."
        return Body(Table(columns, rows), "", [note], title="Units to replace", key="schedule")

    def _years(self) -> Body:
        study = self.study

        def figures(outcome: Outcome, years: Sequence[int]) -> dict[str, Any]:
            return {
                "replaced": int(outcome.replaced[years].sum()),
                "failures": sum(outcome.failures[year].expected for year in years),
                "spending": self._money(outcome.spending[years].sum(), exact=True),
                "cost": self._money((outcome.spending + outcome.failure_costs)[years].sum()),
            }

        def row(label: int | str, years: list[int]) -> Row:
            values = {"year": label, "from": clock.add_months(study.today, 12 * years[0]).isoformat()}
            for name, outcome in study.outcomes.items():
                values |= {f"{name}.{key}": value for key, value in figures(outcome, years).items()}
            return Row(values)

        columns = [
            Column("year", "Year", Format.TEXT, width=8),
            Column("plan.replaced", "Units replaced", Format.COUNT),
            *self._money_columns(**{"plan.spending": "Spent on them"}),
            *(
                Column(f"{name}.failures", f"Outages: {text.lower()}", Format.YEARS)
                for name, text in STRATEGIES.items()
            ),
            *self._money_columns(**{f"{name}.cost": f"Total: {text.lower()}" for name, text in STRATEGIES.items()}),
        ]
        rows = [row(year, [place]) for place, year in enumerate(study.years)]
        note = f"The years run from today, so {study.years[0]} means the 12 months from {study.today}."
        table = Table(columns, rows, row("All", list(range(len(rows)))))
        return Body(table, "", [note], title="Year by year", key="years")

    def _pins(self) -> list[Body]:
        study, rows = self.study, []
        places = np.array([study.places[pin.unit_id] for pin in study.pins if pin.unit_id in study.places], int)
        labels = {each["uid"]: each["label"] for each in unit_names(study.fleet, places)}
        for pin in study.pins:
            uid, decision = str(pin.unit.uid), pin.decision
            if uid not in labels:
                decision += ", but no longer in service"
            elif pin.year and pin.year < study.years[0]:
                decision += ", and overdue"
            values = {"label": labels.get(uid, str(pin.unit)), "uid": uid, "decision": decision, "reason": pin.reason}
            rows.append(Row(values, url=pin.unit.get_absolute_url()))
        columns = [
            Column("label", "Transformer", Format.TEXT, width=56),
            Column("decision", "Decision", Format.TEXT, width=24),
            Column("reason", "Reason", Format.TEXT),
        ]
        return [Body(Table(columns, rows), "", title="Pinned and excluded", key="pins")] if rows else []

    def chart(self) -> Chart:
        def draw(axes: "Axes") -> None:
            styles = {"plan": ("o-", BLUE), "oldest_first": ("s--", INK), "nothing": ("^:", INK)}
            for name, outcome in self.study.outcomes.items():
                (style, colour), expected = styles[name], [year.expected for year in outcome.failures]
                fill = BLUE if name == "plan" else PALE
                axes.plot(self.study.years, expected, style, color=colour, mfc=fill, ms=5, label=STRATEGIES[name])
            axes.locator_params(axis="x", integer=True)
            axes.set_ylim(0, axes.get_ylim()[1] * 1.05)
            axes.set_ylabel("Forced outages expected a year")
            axes.grid(axis="y")

        return Chart(draw, 2.9, "Chart of the forced outages expected in each year, under each of the three choices.")
