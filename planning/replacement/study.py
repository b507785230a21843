"""Works out a plan's schedule and its two alternatives, from the present records."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
from django.utils import timezone
from numpy.typing import NDArray

from core.wording import counted
from lifestats import replacement_plan
from lifestats.replacement_plan import AHEAD, NEVER, Candidates, Outcome, Rules
from participants.models import User
from planning.condition.choices import Condition
from planning.forecast.outlook import utility_outlook
from planning.forecast.wording import NO_WEAR_OUT, caveats
from planning.forecast.year_table import YEARS
from planning.replacement.costs import Costs
from planning.replacement.models import Aim, Pin, Plan
from planning.risk.fleet import Fleet

STRATEGIES = {"plan": "This plan", "oldest_first": "Oldest first", "nothing": "Doing nothing"}
# A difference in expected failures that a table, with its one decimal, may not show.
SLIGHT = 0.05


def plan_years(today: date) -> range:
    """Return the names of a plan's years. They run from today, and each is named for the year that holds most of it."""
    first = today.year + (today.month > 6)
    return range(first, first + YEARS)


def unit_names(fleet: Fleet, places: NDArray) -> list[dict[str, Any]]:
    """Return `Fleet.named`, with a `label` that leads with the station and position, where they are known."""
    found = fleet.named(places)
    for each in found:
        place = " ".join(filter(None, (each["station"], each["user_id"])))
        each["label"] = f"{place} ({each['unit']})" if place else each["unit"]
    return found


class PlanStudy:
    """A plan's figures. Check `obstacle` before asking for a schedule or an outcome."""

    def __init__(self, user: User, plan: Plan) -> None:
        self.plan, self.today = plan, timezone.localdate()
        self.years = plan_years(self.today)
        self.outlook = replace(utility_outlook(user, plan.utility), years=YEARS + AHEAD)
        self.fleet = Fleet(user, plan.utility)
        self.costs = Costs(self.fleet)
        self.places = {pk: place for place, pk in enumerate(self.outlook.ids.tolist())}
        decided = plan.pins.exclude(year=None, excluded=False).select_related("unit__manufacturer")
        self.pins: list[Pin] = list(decided.order_by("excluded", "year", "pk"))

    @property
    def obstacle(self) -> str:
        """Say why no schedule can be made, or return an empty string."""
        if not self.places:
            return "No unit is in service, so there is nothing to replace. Import your transformers first."
        return self.costs.mixed if self.plan.budget or self.plan.aim == Aim.COST else ""

    @cached_property
    def candidates(self) -> Candidates:
        outlook, stress = self.outlook, self.outlook.known.stress
        new = outlook.new_units(outlook.years)
        return Candidates(outlook.prediction, new, self.costs.prices, self.costs.of_failure, stress / stress.mean())

    @cached_property
    def rules(self) -> Rules:
        """The limits and the pins. A pin whose year has passed goes into the first year."""
        fixed = {
            self.places[pin.unit_id]: min(max(pin.year - self.years[0], 0), YEARS - 1) if pin.year else NEVER
            for pin in self.pins
            if pin.unit_id in self.places
        }
        return Rules(self.plan.budget or np.inf, self.plan.units or np.inf, fixed, YEARS)

    @cached_property
    def schedule(self) -> NDArray:
        return replacement_plan.by_benefit(self.candidates, self.rules, by_cost=self.plan.aim == Aim.COST)

    @cached_property
    def outcomes(self) -> dict[str, Outcome]:
        """The outcome of each of STRATEGIES."""
        schedules = (self.schedule, replacement_plan.oldest_first(self.candidates, self.rules), np.array(NEVER))
        outcomes = (replacement_plan.outcome(self.candidates, each, YEARS) for each in schedules)
        return dict(zip(STRATEGIES, outcomes, strict=True))

    def warnings(self) -> Iterator[str]:
        yield from caveats(self.outlook)
        if not self.outlook.model.few_failures and not self.outlook.wears_out:
            yield f"{NO_WEAR_OUT}. So replacing a unit only because it is old may avoid no failure."
        yield from self.costs.warnings()
        rules, planned = self.rules, self.outcomes["plan"]
        if (worse := planned.failures[-1].cumulative - self.outcomes["oldest_first"].failures[-1].cumulative) > SLIGHT:
            yield f"Oldest first leaves {worse:,.1f} fewer forced outages than this plan, so compare the two."
        if self.outcomes["nothing"].failures[-1].cumulative > self.schedule.size / 2:
            yield (
                "Over half of the units are expected to fail within ten years. The plan counts only each unit’s next "
                "failure, so at such a rate it may pass over the worst ones. Choose from the risk list instead."
            )
        broken = np.flatnonzero((planned.spending > rules.budget * (1 + 1e-12)) | (planned.replaced > rules.units))
        if broken.size:
            yield f"The pinned units alone go over the limit in {', '.join(str(self.years[at]) for at in broken)}."
        free = np.ones(self.schedule.size, bool)
        free[list(rules.fixed)] = False
        if dear := int((free & (self.costs.prices > rules.budget)).sum()):
            yield f"One year’s budget is too small for {counted(dear, 'unit')}. Pin such a unit to have it replaced."
        if red := int((free & (self.outlook.known.readings + 1 == Condition.RED) & (self.schedule != 0)).sum()):
            yield (
                f"The first year leaves out {counted(red, 'unit')} whose latest test was red. Decide on each in the "
                "risk list, and pin any that cannot wait."
            )
