"""Runs the reports that own the review's figures, for one utility. The review itself estimates nothing."""

from dataclasses import dataclass
from functools import cached_property
from urllib.parse import urlencode

from django.urls import reverse

from participants.models import Organisation, User
from planning.risk.fitted_ranking import risk_list
from planning.risk.risk_ranking import RiskList
from population.scope import Scope
from reports.catalogue import CATALOGUE
from reports.result import Body
from reports.selection import Selection


@dataclass(frozen=True)
class Sources:
    user: User
    utility: Organisation

    @cached_property
    def selection(self) -> Selection:
        """All of the utility's records."""
        return Selection(self.user, Scope(), self.utility)

    @cached_property
    def risk(self) -> RiskList:
        return risk_list(self.user, self.utility, {})

    @property
    def whose(self) -> dict[str, str]:
        """The parameter that names the utility in an address. Its own members need none."""
        return {"utility": str(self.utility.uid)} if self.user.sees_all else {}

    def body(self, name: str, **given: str) -> Body:
        """Run a report with its own defaults. Its caveats are left to the review, which states them once."""
        definition = CATALOGUE[name]
        form = definition.form(self.user, {**given, "utility": self.utility.uid})
        form.full_clean()
        return definition.build(definition.selection(form), form.dimensions, form.level, **form.options)

    def url(self, route: str, *args: str, **query: str) -> str:
        return f"{reverse(route, args=args)}?{urlencode(query | self.whose)}".removesuffix("?")
