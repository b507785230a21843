"""Builds a replacement plan's report: the three choices side by side, then the units, the years and the assumptions."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from django.urls import reverse
from numpy.typing import NDArray

from core import digits
from core.wording import counted
from lifestats.replacement_plan import AHEAD, NEVER, Outcome
from planning.condition.epri_defaults import STATES
from planning.replacement.assumptions import assumptions
from planning.replacement.models import Aim, Pin, Plan
from planning.replacement.study import STRATEGIES, PlanStudy
from planning.risk.unit_table import UNTESTED
from population.counting import clock
from reports.charts import BLUE, INK, PALE
from reports.result import Body, Chart, Column, Format, Parameter, Report, Row, Table
from reports.warnings import ReportWarning

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DELETED = ReportWarning("deleted", "This plan has been deleted.")


def limits(plan: Plan, currency: str) -> str:
    """Describe a plan's yearly limits, such as "5,000,000 EUR a year"."""
    parts = []
    if plan.budget:
        parts.append(money(plan.budget, currency))
    if plan.units:
        parts.append(counted(plan.units, "unit"))
    return f"{' and at most '.join(parts)} a year"


def money(amount: float, currency: str) -> str:
    return f"{amount:,.0f} ({currency})" if " " in currency else f"{amount:,.0f} {currency}"


def _rough(amount: float) -> int:
    return round(digits.money(amount))


class PlanReport:
    """The report of one study. With `rounded`, for pages and PDFs, expected costs have three significant digits."""

    def __init__(self, study: PlanStudy, *, rounded: bool = False) -> None:
        self.study = study
        self.rounded = rounded
        self.currency = study.costs.currency

    def build(self) -> Report:
        study = self.study
        plan = study.plan
        parameters = [
            Parameter("utility", "Utility", plan.utility.name, plan.utility.name),
            Parameter("budget", "Limit", plan.budget, limits(plan, self.currency)),
            Parameter("units", "Units a year", plan.units, ""),
            Parameter("aim", "Aim", Aim(plan.aim).name.lower(), Aim(plan.aim).label),
            Parameter("currency", "Currency", self.currency, self.currency),
        ]
        warnings = [DELETED] if plan.withdrawn else []
        if study.obstacle:
            body = Body(Table([Column("label", "Choice", Format.TEXT)], []), study.obstacle, title="Summary")
        else:
            body = self._summary()
            warnings += study.warnings()
        return Report(
            name="replacement",
            title=f"Replacement plan: {plan}",
            made=study.today,
            parameters=parameters,
            body=body,
            left_out=Table([], []),
            warnings=warnings,
            synthetic=plan.utility.synthetic,
            wide=True,
        )

    def _money_columns(self, **headings: str) -> list[Column]:
        if self.study.costs.mixed:
            return []
        return [Column(key, f"{text} ({self.currency})", Format.COUNT, width=17) for key, text in headings.items()]

    def _money(self, amount: float, *, exact: bool = False) -> float | None:
        if self.study.costs.mixed:
            return None
        if not self.rounded:
            return float(amount)
        return round(amount) if exact else _rough(amount)

    def _summary(self) -> Body:
        study = self.study
        rows = [self._strategy_row(name, outcome) for name, outcome in study.outcomes.items()]
        costs = {"spending": "Replacements", "failure_cost": "Failures", "total_cost": "Total cost"}
        if study.costs.discount is not None:
            rate = digits.level_text(study.costs.discount / 100).replace(" ", "\N{NO-BREAK SPACE}")
            costs["present_value"] = f"Present value, {rate}"
        columns = [
            Column("label", "In ten years", Format.TEXT, width=22),
            Column("replaced", "Units replaced", Format.COUNT),
            Column("failures", "Forced outages expected", Format.YEARS),
            Column("lower", "95 % limits: from", Format.COUNT),
            Column("upper", "95 % limits: to", Format.COUNT),
            *self._money_columns(**costs),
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

    def _strategy_row(self, name: str, outcome: Outcome) -> Row:
        discount = self.study.costs.discount
        last = outcome.failures[-1]
        values = {
            "label": STRATEGIES[name],
            "strategy": name,
            "replaced": int(outcome.replaced.sum()),
            "failures": last.cumulative,
            "lower": last.cumulative_lower,
            "upper": last.cumulative_upper,
            "spending": self._money(outcome.spending.sum()),
            "failure_cost": self._money(outcome.failure_costs.sum()),
            "total_cost": self._money(outcome.present_value(0)),
            "present_value": None if discount is None else self._money(outcome.present_value(discount / 100)),
        }
        return Row(values)

    def _sentence(self) -> str:
        study = self.study
        planned, oldest, nothing = map(study.failures, STRATEGIES)
        count = int(study.outcomes["plan"].replaced.sum())
        if not count:
            return (
                "Nothing is replaced: no unit that fits the limit is likelier to fail than a new one. Expect "
                f"{nothing:,.1f} forced outages in ten years."
            )
        opening = "As a rough guide, replacing" if study.outlook.model.few_failures else "Replacing"
        sentence = (
            f"{opening} {counted(count, 'unit')} leaves {planned:,.1f} forced outages to expect in ten years, against "
            f"{oldest:,.1f} for oldest first and {nothing:,.1f} for doing nothing."
        )
        if study.costs.mixed:
            return sentence
        planned, oldest, nothing = (_rough(outcome.present_value(0)) for outcome in study.outcomes.values())
        return f"{sentence} The total cost is {money(planned, self.currency)}, against {oldest:,} and {nothing:,}."

    def _labelled(self, places: NDArray) -> list[dict[str, Any]]:
        """Return the values that name these units in a file, and the `label` that a page shows."""
        units = self.study.units
        pairs = zip(units.identities(places), units.names(places), strict=True)
        return [identity | {"label": name.full} for identity, name in pairs]

    def _schedule(self) -> Body:
        study = self.study
        outlook = study.outlook
        schedule = study.schedule
        avoided = np.array([study.candidates.avoided(year) for year in range(len(study.years))])
        places = np.flatnonzero(schedule != NEVER)
        places = places[np.lexsort((-avoided[schedule[places], places], schedule[places]))]
        rows = []
        for place, named in zip(places.tolist(), self._labelled(places), strict=True):
            year = int(schedule[place])
            reading = int(study.units.readings[place])
            values = {
                **named,
                "year": study.years[year],
                "age": float(outlook.ages[place]) + year if outlook.dated[place] else None,
                "condition": "None on record" if reading == UNTESTED else STATES[reading].capitalize(),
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
            Column("within_1_year", "Today’s chance in a year (%)", Format.CHANCE),
            # A difference, which is negative for a pinned unit that is better than a new one.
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
        study = self.study
        places = np.array([study.places[pin.unit_id] for pin in study.pins if pin.unit_id in study.places], int)
        labels = {unit["uid"]: unit["label"] for unit in self._labelled(places)}
        rows = []
        for pin in study.pins:
            uid = str(pin.unit.uid)
            # A unit that has left service stands at no station, so it goes by its maker and serial.
            label = labels.get(uid, str(pin.unit))
            values = {"label": label, "uid": uid, "decision": self._decision(pin), "reason": pin.reason}
            rows.append(Row(values, url=pin.unit.get_absolute_url()))
        columns = [
            Column("label", "Transformer", Format.TEXT, width=56),
            Column("decision", "Decision", Format.TEXT, width=24),
            Column("reason", "Reason", Format.TEXT),
        ]
        return [Body(Table(columns, rows), "", title="Pinned and excluded", key="pins")] if rows else []

    def _decision(self, pin: Pin) -> str:
        if pin.unit_id not in self.study.places:
            return f"{pin.decision}, but no longer in service"
        if pin.year and pin.year < self.study.years[0]:
            return f"{pin.decision}, and overdue"
        return pin.decision

    def chart(self) -> Chart:
        def draw(axes: "Axes") -> None:
            styles = {"plan": ("o-", BLUE), "oldest_first": ("s--", INK), "nothing": ("^:", INK)}
            for name, outcome in self.study.outcomes.items():
                style, colour = styles[name]
                expected = [year.expected for year in outcome.failures]
                fill = BLUE if name == "plan" else PALE
                axes.plot(self.study.years, expected, style, color=colour, mfc=fill, ms=5, label=STRATEGIES[name])
            axes.locator_params(axis="x", integer=True)
            axes.set_ylim(0, axes.get_ylim()[1] * 1.05)
            axes.set_ylabel("Forced outages expected a year")
            axes.grid(axis="y")

        return Chart(draw, 2.9, "Chart of the forced outages expected in each year, under each of the three choices.")
