"""Chances from the fleet model, which is fitted to the utility's own failures."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core import digits
from core.wording import counted
from lifestats.condition import Units
from lifestats.fleet_model import RUN_IN
from lifestats.fleet_multipliers import stress_multipliers
from lifestats.ranking import dense_ranks
from lifestats.replacement import OLDEST, break_even_from_curve
from planning.caveats import PlanCaveats
from planning.forecast import wording
from planning.forecast.outlook import Outlook, utility_outlook
from planning.forecast.year_table import about
from planning.risk.chances.base import Chances, first_met
from planning.risk.provenance import fleet_model_sources
from planning.risk.unit_table import RED
from population.scope import Scope
from reports.result import Body, Column, Format, Parameter, Row, Table
from reports.selection import Selection
from reports.warnings import ReportWarning, no_records_window

# The fit speaks for an age only if the records hold this many years of service at that age or over.
MIN_YEARS = 50
STEP_COLUMNS = (
    Column("step", "Step", Format.TEXT),
    Column("detail", "This unit", Format.TEXT),
    Column("multiplier", "Multiplier", Format.TEXT),
    Column("hazard", "Hazard (% a year)", Format.TEXT),
)
MULTIPLIERS = (
    "The multipliers for condition and stress are ratios from EPRI report 1012503. They allow for a test being wrong, "
    "and a test counts half after five years."
)


class FleetModelChances(Chances):
    """Every unit has a chance, tested or not. It is the forecast's, so even one unit needs the whole fit."""

    red_first = True
    explaining_columns = (
        Column("why", "Why this chance", Format.TEXT, width=120, printed=False),
        Column("no_replacement_age", "Why no replacement age", Format.TEXT, width=70, printed=False),
    )

    @cached_property
    def outlook(self) -> Outlook:
        return utility_outlook(self.units.user, self.units.utility, assessments=self.units.assessments)

    @cached_property
    def _in_outlook(self) -> NDArray:
        """Each unit's place in the outlook."""
        return self.outlook.ids.searchsorted(self.units.ids)

    # The chances

    @cached_property
    def ages(self) -> NDArray:
        return self.outlook.recorded_ages[self._in_outlook]

    @cached_property
    def rated(self) -> NDArray:
        return np.ones(self.units.ids.size, bool)

    def within(self, years: int) -> NDArray:
        return self.outlook.prediction.chances[self._in_outlook, years - 1]

    def within_if_green(self, years: int) -> NDArray:
        known = self.outlook.known
        hazard_ratio = (known.if_green / known.condition)[self._in_outlook]
        return 1 - (1 - self.within(years)) ** hazard_ratio

    @cached_property
    def hazard(self) -> NDArray:
        return self.outlook.prediction.hazards[self._in_outlook, 0]

    def ranks(self, figures: NDArray) -> NDArray:
        """A rank is one more than the number of units ahead. Sisters of one age tie, so ranks may be skipped."""
        dense = dense_ranks(-figures)
        return np.where(np.isnan(dense), np.nan, np.sort(dense).searchsorted(dense) + 1)

    # What they cost

    @cached_property
    def break_even(self) -> NDArray:
        units = self.units
        hazards = np.full(units.ids.size, np.nan)
        if "discount" not in units.values or not self.outlook.wears_out:
            return hazards
        ages = np.arange(OLDEST) + 0.5
        # The new unit stands at the same site, so it has the same stresses.
        kinds = self.described.severe_utilization * 2 + self.described.severe_environment
        for kind in np.unique(kinds):
            these = (kinds == kind) & self.costed
            curve = self.outlook.model.by_age(ages) * stress_multipliers(units.tables, Units.of_kind(kind, ages))
            consequence = units.cost("consequence")[these]
            price = units.cost("replacement_cost")[these]
            hazards[these] = break_even_from_curve(curve, consequence, price, units.values["discount"] / 100)
        return hazards

    @cached_property
    def economic_age(self) -> NDArray:
        """It is NaN wherever the fit does not support one."""
        unsupported = np.any(list(self._no_age_reasons.values()), axis=0)
        return np.where(unsupported, np.nan, self._reaches_break_even)

    @cached_property
    def _oldest(self) -> int:
        """The greatest age that the records speak for."""
        cells = self.outlook.known_age_model.cells
        years_at_or_over = np.bincount(cells.age, cells.exposure)[::-1].cumsum()
        return int((years_at_or_over >= MIN_YEARS).sum())

    @cached_property
    def _reaches_break_even(self) -> NDArray:
        """The age at which each unit's hazard, rising as the fleet's Weibull shape says, equals the break-even."""
        slope = self.outlook.known_age_model.shape().value - 1 if self.outlook.wears_out else np.nan
        with np.errstate(over="ignore"):
            return self.ages * (self.break_even / self.hazard) ** (1 / slope)

    @cached_property
    def _no_age_reasons(self) -> dict[str, NDArray]:
        """Why a unit has no replacement age. The first that applies is its reason."""
        count = self.units.ids.size
        beyond_records = self._reaches_break_even > np.maximum(self.ages, self._oldest)
        return {
            wording.NO_WEAR_OUT: np.full(count, not self.outlook.wears_out),
            "No cost of a failure": ~self.costed,
            "No discount rate": np.full(count, "discount" not in self.units.values),
            "No in-service date": np.isnan(self.ages),
            "Too young to say": self.ages < RUN_IN,
            f"It does not pay up to age {self._oldest}, where the records end": beyond_records,
        }

    # What the reader is told

    def sources(self) -> list[Parameter]:
        return fleet_model_sources(self.units)

    def untested_parameter(self) -> Parameter:
        return Parameter("untested", "Units with no test", True, "")

    def list_summary(self, ranked_by: str) -> str:
        if not self.units.ids.size:
            return "No unit is in service."
        return (
            f"Of {counted(self.units.ids.size, 'unit')}, expect {about(self.within_a_year.sum())} to have a forced "
            f"outage within a year. Red units come first. The rank is by {ranked_by}."
        )

    def list_warnings(self) -> list[ReportWarning]:
        warnings = []
        if self.units.ids.size:
            warnings += self.unit_warnings()
        if not self.units.utility.records_from:
            warnings.append(no_records_window("these chances are"))
        return warnings

    def list_notes(self) -> list[str]:
        selection = Selection(self.units.user, Scope(windows={}), self.units.utility)
        notes = wording.which_units(selection, int(np.isnan(self.ages).sum()))
        basis = wording.basis(self.outlook)
        notes.append(f"{basis} Tests, stresses and equivalent ages move chance between the units.")
        if self.outlook.wears_out:
            notes.append(
                f"A replacement age is given only if it pays by age {self._oldest}. Few records go beyond that."
            )
        else:
            notes.append("No replacement age is given, because that needs records that show wear-out.")
        return notes

    def explanations(self, places: NDArray) -> dict[str, list[Any]]:
        in_outlook = self._in_outlook[places]
        return {
            "is_red": (self.units.readings[places] == RED).tolist(),
            "why": [wording.explanation(self.outlook, place) for place in in_outlook],
            "besides_age": [wording.besides_age(self.outlook, place) for place in in_outlook],
            "no_replacement_age": first_met({reason: met[places] for reason, met in self._no_age_reasons.items()}),
        }

    def remarks(self, row: dict[str, Any]) -> list[str]:
        return [row["besides_age"]] if row["besides_age"] else []

    def unit_sources(self, place: int) -> list[Parameter]:
        return self.sources()

    def working(self, place: int, summary: str) -> Body:
        outlook = self.outlook
        in_outlook = self._in_outlook[place]
        age = f"{outlook.ages[in_outlook]:.1f} years"
        if not outlook.dated[in_outlook]:
            age += ", assumed: no in-service date"
        hazard = outlook.by_age[in_outlook]
        rows = [_step_row("Age", age, "", hazard)]
        for step in wording.steps(outlook, in_outlook):
            hazard *= step.multiplier
            rows.append(_step_row(step.name, step.detail, f"× {step.multiplier:.2f}", hazard))
        notes = [wording.basis(outlook), MULTIPLIERS]
        table = Table(STEP_COLUMNS, rows)
        return Body(table, summary, notes, title="From its age to its chance", warnings=self.unit_warnings())

    def unit_warnings(self) -> list[ReportWarning]:
        return [*wording.caveats(self.outlook), *wording.only_the_total(self.outlook)]

    @cached_property
    def record_caveats(self) -> PlanCaveats:
        return PlanCaveats.of_utility(self.units.user, self.units.utility)


def _step_row(step: str, detail: str, multiplier: str, hazard: float) -> Row:
    return Row({"step": step, "detail": detail, "multiplier": multiplier, "hazard": digits.percent(hazard)})
