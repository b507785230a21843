"""The class that declares a report and runs it. `catalogue` lists the reports."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from django import forms

from failures import count_status
from failures.choices import Reason
from participants.models import User
from reports.caveats import Caveats
from reports.drilldown import Drilldown, drill_down
from reports.forms import ParameterForm
from reports.left_out import left_out, unmended_warning
from reports.render import RENDERERS
from reports.result import Body, Report
from reports.selection import Selection, read_snapshot

MAX_NAMED = 5
NOT_FOR_MAKERS = "This report belongs to the utilities."
ONLY_SOME = (
    "The filter keeps only some Form 2 reports, and all of the service. Every figure here is about failures of that "
    "kind alone, and not about all failures."
)


@dataclass(frozen=True)
class Definition:
    name: str
    title: str
    # Called with the selection, the dimensions, the confidence as a fraction, and each of `options` by name.
    build: Callable[..., Body]
    # The dimension to group by. None lets the user choose, and "" means no grouping.
    by: str | None = None
    defaults: Mapping[str, str] = field(default_factory=dict)
    reasons: tuple[Reason, ...] = count_status.RATED
    # Extra parameters of this report. They are added to the page, the command and the API.
    options: Mapping[str, forms.Field] = field(default_factory=dict)
    # The text after the confidence level, which says whether limits are one-sided or two-sided.
    sides: str = ", one-sided"
    # Changes the selection according to the options. Called with the selection, and the options by name.
    adjust: Callable[..., Selection] | None = None
    # Finds the part of the selection that a figure's link refers to. Called with the selection, the link's parameters
    # and the options by name. Returns that part and its labels.
    pick: Callable[..., tuple[Selection, list[str]]] | None = None
    # Links to related pages: maps a route's name to its label.
    see_also: Mapping[str, str] = field(default_factory=dict)
    # False for a report on the owners' private records.
    for_makers: bool = True
    # The route of the report's page, if it has one of its own.
    page: str = ""
    # True if its figures rest on how many failures are on record. Gaps in the records are then said before them.
    has_caveats: bool = False

    def is_open_to(self, user: User) -> bool:
        return self.for_makers or not user.at_maker

    @property
    def rated(self) -> bool:
        return self.reasons == count_status.RATED

    def form(self, user: User, given: Mapping[str, Any]) -> ParameterForm:
        return ParameterForm(user, {"confidence": "95", **self.defaults, **given}, self.by, self.options)

    def selection(self, form: ParameterForm) -> Selection:
        selection = replace(form.selection(), reasons=self.reasons)
        return self.adjust(selection, **form.options) if self.adjust else selection

    def drill_down(self, form: ParameterForm, narrowed: Mapping[str, str]) -> Drilldown:
        selection = self.selection(form)
        selection, labels = self.pick(selection, narrowed, **form.options) if self.pick else (selection, [])
        found = drill_down(selection, narrowed)
        return replace(found, labels=[*labels, *found.labels])

    def title_for(self, form: ParameterForm) -> str:
        headings = (each.heading.partition(" (")[0] for each in form.dimensions)
        return self.title.format(
            by=" and ".join(text if text[:2].isupper() else text[0].lower() + text[1:] for text in headings)
        )

    def render(self, report: Report, file_format: str) -> bytes:
        """Write the report as a file. A subclass may lay some formats out in its own way."""
        return RENDERERS[file_format](report)

    def run(self, form: ParameterForm, *, on_paper: bool = False) -> Report:
        """Run the report. The form must be valid. A subclass may shorten a report that is `on_paper`."""
        with read_snapshot():
            selection = self.selection(form)
            utilities = list(selection.utilities())
            body = self.build(selection, form.dimensions, form.level, **form.options)
            caveats = Caveats()
            if self.has_caveats:
                caveats = Caveats.of(selection, body.table.total.values if body.table.total else None)
                body = caveats.added_to(body)
            omitted = left_out(selection)
            first = body.first_counted or selection.first_counted()
            return Report(
                name=self.name,
                title=self.title_for(form),
                made=selection.scope.today,
                parameters=form.stated(rated=self.rated, sides=self.sides, first_counted=first),
                body=body,
                left_out=omitted,
                links=caveats.links(selection),
                warnings=[
                    *caveats.warnings,
                    *window_warning([each.name for each in utilities if not each.records_from]),
                    *([ONLY_SOME] if selection.conditions.pick_failures else []),
                    *unmended_warning(omitted),
                    *body.warnings,
                ],
                synthetic=any(each.synthetic for each in utilities),
            )


def window_warning(names: Sequence[str]) -> list[str]:
    if not names:
        return []
    more = f" and {len(names) - MAX_NAMED} more" if len(names) > MAX_NAMED else ""
    return [
        f"No records window is set for {', '.join(names[:MAX_NAMED])}{more}. All past service counts, so rates "
        "are too low if failures were not being recorded all that time."
    ]
