"""The risk list from the fleet model, with the red units in a group of their own on top."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from django.db.models import QuerySet
from numpy.typing import NDArray

from core.wording import counted
from participants.models import Organisation, User
from planning.caveats import PlanCaveats
from planning.condition.epri_defaults import STATES
from planning.forecast import wording
from planning.forecast.year_table import about
from planning.risk.fitted_fleet import FittedFleet
from planning.risk.fleet import Fleet
from planning.risk.provenance import cost_sources, fitted_sources
from planning.risk.risk_ranking import RiskList, first_met
from population.scope import Scope
from reports.result import Body, Column, Format, Parameter, Report, Table
from reports.selection import Selection

RED = STATES.index("red")
NO_WINDOW = "No records window is set. If failures were not always recorded, these chances are too low."


class FittedRiskList(RiskList):
    fleet: FittedFleet
    columns = (
        *RiskList.columns,
        Column("why", "Why this chance", Format.TEXT, width=120, printed=False),
        Column("no_replacement_age", "Why no replacement age", Format.TEXT, width=70, printed=False),
    )

    @cached_property
    def ranks(self) -> NDArray:
        """One more than the number of units ahead. Sisters of one age tie, so ranks may be skipped."""
        dense = super().ranks
        return np.where(np.isnan(dense), np.nan, np.sort(dense).searchsorted(dense) + 1)

    @cached_property
    def places(self) -> NDArray:
        ranked = super().places
        return ranked[(self.fleet.readings[ranked] != RED).argsort(kind="stable")]

    def figures(self, places: NDArray) -> dict[str, list[Any]]:
        fleet = self.fleet
        return super().figures(places) | {
            "is_red": (fleet.readings[places] == RED).tolist(),
            "why": [wording.explanation(fleet.outlook, each) for each in fleet.in_outlook[places]],
            "besides_age": [wording.besides_age(fleet.outlook, each) for each in fleet.in_outlook[places]],
            "no_replacement_age": first_met({name: met[places] for name, met in fleet.no_age_reasons.items()}),
        }

    def report(self, places: NDArray, *, on_paper: bool = False) -> Report:
        caveats = PlanCaveats.of_utility(self.fleet.user, self.fleet.utility)
        return caveats.leading(super().report(places, on_paper=on_paper))

    def described(self, table: Table) -> tuple[list[Parameter], Body]:
        fleet, counts = self.fleet, self.counts
        summary = "No unit is in service."
        if counts["units"]:
            summary = (
                f"Of {counted(counts['units'], 'unit')}, expect {about(counts['expected_failures'])} to have a forced "
                f"outage within a year. Red units come first. The rank is by {self.ranked_by}."
            )
        warnings = [
            *(wording.caveats(fleet.outlook) if counts["units"] else []),
            *([] if fleet.utility.records_from else [NO_WINDOW]),
            *self.unranked_warning,
        ]
        stated = [Parameter("order", "Ranked by", self.order, ""), *fitted_sources(fleet), *cost_sources(fleet)]
        stated.append(Parameter("untested", "Units with no test", True, ""))
        return stated, Body(table, summary, list(self._notes()), extra={"counts": counts}, warnings=warnings)

    def _notes(self) -> Iterator[str]:
        fleet = self.fleet
        yield from wording.which_units(
            Selection(fleet.user, Scope(windows={}), fleet.utility), int(np.isnan(fleet.born).sum())
        )
        yield f"{wording.basis(fleet.outlook)} Tests, stresses and equivalent ages move chance between the units."
        if fleet.outlook.wears_out:
            yield f"A replacement age is given only if it pays by age {fleet.oldest}. Few records go beyond that."
        else:
            yield "No replacement age is given, because that needs records that show wear-out."


def risk_list(user: User, utility: Organisation, chosen: Mapping[str, Any], found: QuerySet | None = None) -> RiskList:
    """Return the risk list by the chosen model."""
    if chosen.get("model") == "published":
        return RiskList(Fleet(user, utility, untested=bool(chosen.get("untested"))), chosen, found)
    return FittedRiskList(FittedFleet(user, utility), chosen, found)
