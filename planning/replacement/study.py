"""Works out a plan's schedule and its two alternatives, from the present records."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
from django.utils import timezone
from numpy.typing import NDArray

from core.wording import counted, listed
from lifestats import replacement_plan
from lifestats.replacement_plan import AHEAD, NEVER, Candidates, Outcome, Rules
from participants.models import User
from planning.forecast.outlook import utility_outlook
from planning.forecast.wording import NO_WEAR_OUT, caveats, only_the_total
from planning.forecast.year_table import YEARS
from planning.replacement.costs import Costs
from planning.replacement.models import Aim, Pin, Plan
from planning.replacement.years import plan_years
from planning.risk.unit_table import RED, UnitTable
from reports.warnings import ReportWarning

STRATEGIES = {"plan": "This plan", "oldest_first": "Oldest first", "nothing": "Doing nothing"}
# A difference in expected failures that a table, with its one decimal, may not show.
SLIGHT = 0.05


class PlanStudy:
    """A plan's figures. Check `obstacle` before asking for a schedule or an outcome."""

    def __init__(self, user: User, plan: Plan) -> None:
        self.plan = plan
        self.today = timezone.localdate()
        self.years = plan_years(self.today)
        self.units = UnitTable(user, plan.utility)
        outlook = utility_outlook(user, plan.utility, assessments=self.units.assessments)
        self.outlook = replace(outlook, years=YEARS + AHEAD)
        self.costs = Costs(self.units)
        self.places = {pk: place for place, pk in enumerate(self.outlook.ids.tolist())}
        decided = plan.pins.exclude(year=None, excluded=False).select_related("unit__manufacturer")
        self.pins: list[Pin] = list(decided.order_by("excluded", "year", "pk"))

    @property
    def obstacle(self) -> str:
        """Say why no schedule can be made, or return an empty string."""
        if not self.places:
            return "No unit is in service, so there is nothing to replace. Import your transformers first."
        needs_costs = self.plan.budget or self.plan.aim == Aim.COST
        return self.costs.mixed if needs_costs else ""

    @cached_property
    def candidates(self) -> Candidates:
        outlook = self.outlook
        stress = outlook.known.stress
        new = outlook.new_units(outlook.years)
        return Candidates(outlook.prediction, new, self.costs.prices, self.costs.of_failure, stress / stress.mean())

    @cached_property
    def rules(self) -> Rules:
        """The limits and the pins."""
        fixed = {self.places[pin.unit_id]: self._year_of(pin) for pin in self.pins if pin.unit_id in self.places}
        return Rules(self.plan.budget or np.inf, self.plan.units or np.inf, fixed, YEARS)

    def _year_of(self, pin: Pin) -> int:
        """Return the index of a pin's year. A pin whose year has passed goes into the first year."""
        if not pin.year:
            return NEVER
        return min(max(pin.year - self.years[0], 0), YEARS - 1)

    @cached_property
    def schedule(self) -> NDArray:
        return replacement_plan.by_benefit(self.candidates, self.rules, by_cost=self.plan.aim == Aim.COST)

    @cached_property
    def outcomes(self) -> dict[str, Outcome]:
        """The outcome of each of STRATEGIES."""
        schedules = {
            "plan": self.schedule,
            "oldest_first": replacement_plan.oldest_first(self.candidates, self.rules),
            "nothing": np.array(NEVER),
        }
        return {name: replacement_plan.outcome(self.candidates, schedules[name], YEARS) for name in STRATEGIES}

    def failures(self, strategy: str) -> float:
        """Return the failures to expect in all the plan's years, under one of STRATEGIES."""
        return self.outcomes[strategy].failures[-1].cumulative

    def warnings(self) -> Iterator[ReportWarning]:
        yield from caveats(self.outlook)
        yield from only_the_total(self.outlook)
        if not self.outlook.model.few_failures and not self.outlook.wears_out:
            text = f"{NO_WEAR_OUT}. So replacing a unit only because it is old may avoid no failure."
            yield ReportWarning("no-wear-out", text)
        yield from self.costs.warnings()
        yield from self._outcome_warnings()
        yield from self._schedule_warnings()

    def _outcome_warnings(self) -> Iterator[ReportWarning]:
        excess = self.failures("plan") - self.failures("oldest_first")
        if excess > SLIGHT:
            text = f"Oldest first leaves {excess:,.1f} fewer forced outages than this plan, so compare the two."
            yield ReportWarning("oldest-first-is-better", text)
        if self.failures("nothing") > self.schedule.size / 2:
            yield ReportWarning(
                "most-units-fail",
                "Over half of the units are expected to fail within ten years. The plan counts only each unit’s next "
                "failure, so at such a rate it may pass over the worst ones. Choose from the risk list instead.",
            )

    def _schedule_warnings(self) -> Iterator[ReportWarning]:
        rules = self.rules
        planned = self.outcomes["plan"]
        over_limit = (planned.spending > rules.budget * (1 + 1e-12)) | (planned.replaced > rules.units)
        if years := [str(self.years[index]) for index in np.flatnonzero(over_limit)]:
            text = f"The pinned units alone go over the limit in {listed(years, limit=None)}."
            yield ReportWarning("pins-over-limit", text)
        free = np.ones(self.schedule.size, bool)
        free[list(rules.fixed)] = False
        if too_dear := int((free & (self.costs.prices > rules.budget)).sum()):
            text = (
                f"One year’s budget is too small for {counted(too_dear, 'unit')}. Pin such a unit to have it replaced."
            )
            yield ReportWarning("budget-too-small", text)
        if red := int((free & (self.units.readings == RED) & (self.schedule != 0)).sum()):
            yield ReportWarning(
                "red-units-wait",
                f"The first year leaves out {counted(red, 'unit')} whose latest test was red. Decide on each in the "
                "risk list, and pin any that cannot wait.",
            )
