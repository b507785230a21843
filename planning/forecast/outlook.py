"""The fleet model of one utility, and each of its units' chances. Every page about the future starts here.

This module loads SciPy, so one that loads with the URLs imports it inside a function.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from django.db.models import Q
from numpy.typing import NDArray

from core.fingerprint import call_once
from lifestats.fleet_cells import NOT_STATED, family_codes
from lifestats.fleet_earlier import Earlier, spread_earlier
from lifestats.fleet_forecast import Prediction, predict
from lifestats.fleet_model import REFERENCE_AGE, FleetModel, fit_fleet
from lifestats.fleet_multipliers import thermal_multipliers
from participants.models import Organisation, User
from planning.forecast.assessments import Assessments
from planning.forecast.defaults import EVENT
from planning.forecast.findings import Findings, Known
from planning.forecast.history import History, Standing, histories
from planning.forecast.year_table import YEARS, start
from population.counting import clock
from population.models import Installation, Unit
from population.scope import Scope
from reports.life.from_records import ENDINGS, Ending
from reports.selection import Selection


@dataclass(frozen=True, eq=False)
class Outlook:
    """One fit, and the units that were in service on its date. Every array is in the order of `ids`."""

    # The utility's key. It is None for a manufacturer's fit, which covers its units at every utility.
    utility: int | None
    history: History
    findings: Findings
    # The tick at which the forecast starts, and whether that is today.
    now: int
    is_today: bool
    years: int = YEARS

    @cached_property
    def known_age_model(self) -> FleetModel:
        """The fit to the units whose age is known. It alone says how the hazard changes with age."""
        return call_once(fit_fleet, self.history.cells(self.now, inclusive=self.is_today), self.now / clock.YEAR)

    @cached_property
    def of_unknown_age(self) -> Earlier:
        return self.history.of_unknown_age(self.now, inclusive=self.is_today)

    @cached_property
    def model(self) -> FleetModel:
        """The fit that gives every chance. It counts the units of unknown age too."""
        if self.of_unknown_age.is_empty:
            return self.known_age_model
        return call_once(fit_fleet, spread_earlier(self.known_age_model, self.of_unknown_age), self.now / clock.YEAR)

    @cached_property
    def standing(self) -> Standing:
        return self.history.today if self.is_today else self.history.standing(self.now)

    @property
    def ids(self) -> NDArray:
        """The units' primary keys, in rising order."""
        return self.standing.unit

    @property
    def dated(self) -> NDArray:
        """Whether each unit has an in-service date that is not just assumed."""
        return self.standing.has_age

    @cached_property
    def ages(self) -> NDArray:
        """Each unit's age. Without an in-service date, it is the time since manufacture, or else the mean age."""
        ages = (self.now - self.standing.born) / clock.YEAR
        dated = self.dated
        if not dated.all():
            ages[~dated] = ages[dated].mean() if dated.any() else REFERENCE_AGE
            ageless = Q(position__lacks_date=True) | Q(
                pk__in=Installation.objects.filter(in_service_assumed=True).values("unit")
            )
            units = Unit.objects.visible_to(self.findings.user).filter(ageless)
            if self.utility:
                units = units.filter(utility=self.utility)
            made = dict(units.exclude(manufactured=None).values_list("pk", "manufactured"))
            for place in np.flatnonzero(~dated & np.isin(self.ids, list(made))):
                ages[place] = clock.years(self.now - clock.tick(made[self.ids[place]]))
        return ages.clip(0)

    @property
    def recorded_ages(self) -> NDArray:
        """Each unit's age, or NaN where the model has had to assume one."""
        return np.where(self.dated, self.ages, np.nan)

    @cached_property
    def families(self) -> NDArray:
        return family_codes(self.standing.maker, np.where(self.dated, self.standing.born / clock.YEAR, np.nan))

    @property
    def _known_before(self) -> int:
        """The first tick whose findings are not used. Today's own findings count for a forecast as of today."""
        return self.now + 1 if self.is_today else self.now

    @cached_property
    def known(self) -> Known:
        return self.findings.known(self.utility, self.ids, self.ages, self._known_before)

    @cached_property
    def extra_years(self) -> tuple[NDArray, NDArray]:
        """The years that each unit has aged beyond its age: by stresses and remedies, and by hot spots."""
        events, heat = self.findings.extra_years(self.ids, self._known_before, undated=self.is_today)
        # A unit with no date, or with remedies that outweigh its age, has no equivalent life on its ageing page either.
        has_equivalent_life = self.dated & (self.ages + events >= 0)
        return np.where(has_equivalent_life, events, 0), np.where(self.dated, heat, 0)

    @cached_property
    def thermal(self) -> NDArray:
        shape = self.known_age_model.shape().value
        return thermal_multipliers(self.ages, np.add(*self.extra_years), shape, self.years)

    @cached_property
    def prediction(self) -> Prediction:
        multipliers = None
        if self.findings.any_for(self.ids):
            multipliers = self.thermal * (self.known.condition * self.known.stress)[:, None]
        return predict(self.model, self.ages, self.families, self.years, multipliers)

    @cached_property
    def by_age(self) -> NDArray:
        """Each unit's hazard in the coming year from its age alone."""
        return self.model.hazards(self.ages, np.full(self.ids.size, NOT_STATED), 1)[:, 0]

    @cached_property
    def by_family(self) -> NDArray:
        return self.model.by_family(self.families)

    @cached_property
    def wears_out(self) -> bool:
        """Whether the records show, with 95 % confidence, that the hazard rises with age."""
        model = self.known_age_model
        return not model.few_failures and (model.shape().lower or 0) > 1

    def new_units(self, years: int = YEARS) -> NDArray:
        """Return the hazard of a new unit of no known family, in each coming year (a column).

        Row k is a unit that goes into service k years from now. It has no hazard before that.
        """
        return self.model.hazards(-np.arange(years), np.full(years, NOT_STATED), years)

    def earlier(self, now: int, years: int) -> "Outlook":
        """Return the outlook as it was at an earlier tick."""
        return Outlook(self.utility, self.history, self.findings, now, is_today=False, years=years)


def outlooks(selection: Selection, ending: Ending, assessments: Assessments | None = None) -> list[Outlook]:
    """Return the outlook of each selected utility, at the end of the period.

    Each utility is fitted alone, whoever asks. So the pool's staff see the same chance for a unit as its owner does.
    """
    now = start(selection)
    is_today = now < selection.scope.period[1]
    findings = Findings(selection.user, selection.utility, past=not is_today, assessments=assessments)
    return [Outlook(utility, history, findings, now, is_today) for utility, history in histories(selection, ending)]


def utility_outlook(
    user: User, utility: Organisation, ending: Ending = ENDINGS[EVENT], *, assessments: Assessments | None = None
) -> Outlook:
    """Return one utility's outlook today. Give its `assessments` if they have been read already."""
    return outlooks(Selection(user, Scope(), utility), ending, assessments)[0]
