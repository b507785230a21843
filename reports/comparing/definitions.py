"""The declarations of the reliability report, and of the reports that compare."""

from collections.abc import Mapping
from typing import Any

from participants.models import User
from reports.comparing import adjusted, compare, comparison_groups, families, reliability, survey_report, surveys
from reports.comparing.forms import ServiceGroupsForm
from reports.forms import ParameterForm
from reports.ledger_report import LedgerDefinition, of_known_age


class ByServiceGroups(LedgerDefinition):
    """A report that cannot be grouped by an item of Form 2."""

    def form(self, user: User, given: Mapping[str, Any]) -> ParameterForm:
        # A manufacturer sees only its own units, so grouping them by maker would give one row.
        by = {"by": "first_service"} if user.at_maker else {}
        return ServiceGroupsForm(user, {"confidence": "95", **self.defaults, **by, **given}, self.by, self.options)


class WithLimits(LedgerDefinition):
    """A report that has confidence limits, though it counts more than forced outages."""

    @property
    def rated(self) -> bool:
        return True


DEFINITIONS = [
    WithLimits(
        "benchmark",
        "Benchmark: major failures beside CIGRE’s surveys",
        survey_report.survey_report,
        "",
        reasons=surveys.REASONS,
        sides=", two-sided",
        has_caveats=True,
    ),
    LedgerDefinition(
        "reliability",
        "Reliability and availability",
        reliability.reliability,
        "",
        options=reliability.OPTIONS,
        see_also={"table_a1": "Table A.1 calculator"},
        has_caveats=True,
    ),
    LedgerDefinition(
        "compare",
        "Is the difference real?",
        compare.compare,
        "",
        options=comparison_groups.OPTIONS,
        sides=", two-sided",
        pick=comparison_groups.pick,
        has_caveats=True,
    ),
    ByServiceGroups(
        "adjusted",
        "Age for age, by {by}",
        adjusted.adjusted,
        defaults={"by": "manufacturer"},
        adjust=of_known_age,
        sides=", two-sided",
        has_caveats=True,
    ),
    LedgerDefinition(
        "families",
        "Family screen",
        families.families,
        "",
        sides=", two-sided",
        adjust=of_known_age,
        pick=families.pick,
        has_caveats=True,
    ),
]
