"""The reports on offer. Each is a short declaration over the one engine."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from failures import standing
from failures.choices import Reason
from participants.models import User
from reports import agreement, downtime
from reports.dimensions import Dimension
from reports.left_out import left_out
from reports.parameters import ParameterForm
from reports.rates import rates
from reports.result import Body, Report
from reports.selection import Selection, one_moment

MOST_NAMED = 5


@dataclass(frozen=True)
class Definition:
    name: str
    title: str
    build: Callable[[Selection, Sequence[Dimension], float], Body]
    # None lets the user choose.
    by: str | None = None
    defaults: Mapping[str, str] = field(default_factory=dict)
    reasons: tuple[Reason, ...] = standing.RATED

    @property
    def rated(self) -> bool:
        return self.reasons == standing.RATED

    def form(self, user: User, given: Mapping[str, Any]) -> ParameterForm:
        return ParameterForm(user, {"confidence": "95", **self.defaults, **given}, self.by)

    def selection(self, form: ParameterForm) -> Selection:
        return replace(form.selection(), reasons=self.reasons)

    def title_for(self, form: ParameterForm) -> str:
        return self.title.format(by=" and ".join(each.heading.partition(" (")[0].lower() for each in form.dimensions))

    def run(self, form: ParameterForm) -> Report:
        """The form must be valid."""
        with one_moment():
            selection = self.selection(form)
            utilities = list(selection.utilities())
            return Report(
                name=self.name,
                title=self.title_for(form),
                made=selection.scope.today,
                parameters=form.stated(rated=self.rated, first_counted=selection.first_counted()),
                body=self.build(selection, form.dimensions, form.level),
                left_out=left_out(selection),
                warnings=_window_warning([each.name for each in utilities if not each.records_from]),
                synthetic=any(each.synthetic for each in utilities),
            )


def _window_warning(names: Sequence[str]) -> list[str]:
    if not names:
        return []
    more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    return [
        f"No records window is set for {', '.join(names[:MOST_NAMED])}{more}. All past service counts, so rates "
        "are too low if failures were not being recorded all that time."
    ]


CATALOGUE = {
    each.name: each
    for each in (
        Definition("example1", "Example 1: forced-outage rate by voltage class", rates, "voltage_class"),
        Definition(
            "example2",
            "Example 2: outages by location and down time",
            downtime.downtime,
            "location",
            defaults={"mva_over": str(downtime.MVA_OVER)},
            reasons=downtime.REASONS,
        ),
        Definition("example3", "Example 3: forced-outage rate by year", rates, "year"),
        Definition("rates", "Forced-outage rate by {by}", rates, defaults={"by": "location"}),
        Definition(
            "concurrence",
            "Agreement on causes by {by}",
            agreement.agreement,
            defaults={"by": "manufacturer"},
            reasons=tuple(Reason),
        ),
    )
}
