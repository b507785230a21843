"""What a reader must know before trusting a plan or a ranking that rests on a utility's recorded failures."""

from dataclasses import dataclass, field, replace

from django.template.defaultfilters import pluralize

from participants.models import Organisation, User
from population.scope import Scope
from reports.caveats import Caveats, find_gaps, unreviewed_entries
from reports.result import Report
from reports.selection import Selection


@dataclass(frozen=True)
class PlanCaveats(Caveats):
    """The caveats of all of a utility's records. A plan has no period and no rate, so no service is added up."""

    selection: Selection | None = field(default=None, compare=False)

    @classmethod
    def of_utility(cls, user: User, utility: Organisation) -> "PlanCaveats":
        selection = Selection(user, Scope(), utility)
        return cls(find_gaps(selection), unreviewed_entries(selection).count(), selection=selection)

    @property
    def waiting(self) -> list[str]:
        if not (count := self.unreviewed):
            return []
        return [
            f"{count:,} log entr{pluralize(count, 'y is,ies are')} unreviewed. "
            f"These figures count {pluralize(count, 'it as no failure,none of them as a failure')}."
        ]

    @property
    def linked(self) -> list[tuple[str, tuple[str, str] | None]]:
        """The warnings, as the template `reports/warnings.html` takes them."""
        links = self.links(self.selection) if self.selection else {}
        return [(warning, links.get(warning)) for warning in self.warnings]

    def leading(self, report: Report) -> Report:
        """Return the report with these caveats before its own warnings, and in its summary."""
        body = replace(
            report.body,
            summary=self.around(report.body.summary),
            extra={**report.body.extra, "unreviewed": self.unreviewed},
        )
        links = {warning: link for warning, link in self.linked if link}
        return replace(report, body=body, warnings=[*self.warnings, *report.warnings], links=links)
