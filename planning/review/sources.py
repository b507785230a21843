"""Runs the reports that own the review's figures, for one utility. The review itself estimates nothing."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING
from urllib.parse import urlencode

from django.urls import reverse

from participants.models import Organisation, User
from planning.forecast.report_types import default_forecast
from planning.risk.risk_list import RiskList, risk_list
from population.scope import Scope
from reports.comparing import surveys
from reports.comparing.families import families
from reports.comparing.survey_report import survey_report
from reports.dimensions import DIMENSIONS
from reports.recent import Years
from reports.result import Body
from reports.selection import Selection
from reports.standard.rates import rates
from reports.standard.trend import by_year

if TYPE_CHECKING:
    from planning.forecast.report import FleetForecast

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Sources:
    """Each report comes without its caveats, which the review states once."""

    user: User
    utility: Organisation

    @cached_property
    def selection(self) -> Selection:
        """All of the utility's records."""
        return Selection(self.user, Scope(), self.utility)

    @cached_property
    def risk(self) -> RiskList:
        return risk_list(self.user, self.utility)

    @property
    def whose(self) -> dict[str, str]:
        """The parameter that names the utility in an address. Its own members need none."""
        return {"utility": str(self.utility.uid)} if self.user.sees_all else {}

    def rate_by_year(self) -> Body:
        """Return Example 3."""
        return by_year(self.selection, [DIMENSIONS["year"]], CONFIDENCE)

    def rate_in(self, years: Years) -> Body:
        """Return Example 1 for these years."""
        return rates(years.of(self.selection), [DIMENSIONS["voltage_class"]], CONFIDENCE)

    def rate_by(self, dimension: str) -> Body:
        return rates(self.selection, [DIMENSIONS[dimension]], CONFIDENCE)

    def beside_surveys(self) -> Body:
        return survey_report(replace(self.selection, reasons=surveys.REASONS), [], CONFIDENCE)

    def family_screen(self) -> Body:
        return families(self.selection, [], CONFIDENCE)

    def forecast(self) -> "FleetForecast":
        return default_forecast(self.user, self.utility)

    def url(self, route: str, *args: str, **query: str) -> str:
        return f"{reverse(route, args=args)}?{urlencode(query | self.whose)}".removesuffix("?")
