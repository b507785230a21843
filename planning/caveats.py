"""What a reader must know before trusting a plan or a ranking that rests on a utility's recorded failures."""

from dataclasses import dataclass, replace

from core.wording import counted
from participants.models import Organisation, User
from population.scope import Scope
from reports.caveats import Caveats, find_gaps, unreviewed_entries, unreviewed_warning
from reports.missing_units import Unsettled
from reports.result import Report
from reports.selection import Selection


@dataclass(frozen=True)
class PlanCaveats(Caveats):
    """The caveats of all of a utility's records. A plan has no period and no rate, so no service is added up."""

    @classmethod
    def of_utility(cls, user: User, utility: Organisation) -> "PlanCaveats":
        selection = Selection(user, Scope(), utility)
        count = len(unreviewed_entries(selection))
        waiting = []
        if count:
            counted_as = "it as no failure" if count == 1 else "none of them as a failure"
            text = f"{counted(count, 'log entry is', 'log entries are')} unreviewed. These figures count {counted_as}."
            waiting.append(unreviewed_warning(selection, text))
        gaps = (*Unsettled.of(selection).warnings(selection), *find_gaps(selection, count))
        return cls(gaps, tuple(waiting), count)

    def leading(self, report: Report) -> Report:
        """Return the report with these caveats before its own warnings, and in its summary."""
        body = replace(
            report.body,
            summary=self.around(report.body.summary),
            extra={**report.body.extra, "unreviewed": self.unreviewed},
        )
        return replace(report, body=body, warnings=[*self.warnings, *report.warnings])
