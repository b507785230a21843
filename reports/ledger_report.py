"""A report on a selection of the ledger: service and failures, for a period and with filters."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any

from core.snapshot import read_snapshot
from failures import count_status
from failures.choices import Reason
from participants.models import User
from reports.caveats import Caveats
from reports.definition import Definition
from reports.dimensions import Dimension
from reports.drilldown import Drilldown, drill_down
from reports.forms import ParameterForm
from reports.left_out import left_out, unmended_warning
from reports.result import Body, Report
from reports.selection import Selection
from reports.unknowns import DESTROYED_MAY_BE_MISSING, LIVES_OVERSTATED, NO_RANKING, Unknowns
from reports.warnings import ReportWarning, no_records_window

BY_AGE = {"age_band", "vintage", "first_service"}
ONLY_SOME = ReportWarning(
    "failures-filtered",
    "The filter keeps only some Form 2 reports, and all of the service. Every figure here is about failures of that "
    "kind alone, and not about all failures.",
)


@dataclass(frozen=True)
class LedgerDefinition(Definition[ParameterForm]):
    # Called with the selection, the dimensions, the confidence as a fraction, and each of `options` by name.
    build: Callable[..., Body]
    # The dimension to group by. None lets the user choose, and "" means no grouping.
    by: str | None = None
    _: KW_ONLY
    reasons: tuple[Reason, ...] = count_status.RATED
    # The text after the confidence level, which says whether limits are one-sided or two-sided.
    sides: str = ", one-sided"
    # Changes the selection according to the options. Called with the selection, and the options by name.
    adjust: Callable[..., Selection] | None = None
    # Finds the part of the selection that a figure's link refers to. Called with the selection, the link's parameters
    # and the options by name. Returns that part and its labels.
    pick: Callable[..., tuple[Selection, list[str]]] | None = None
    # Links to related pages: maps a route's name to its label.
    see_also: Mapping[str, str] = field(default_factory=dict)
    # True if its figures rest on how many failures are on record. Gaps in the records are then said before them.
    has_caveats: bool = False

    @property
    def rated(self) -> bool:
        return self.reasons == count_status.RATED

    def form(self, user: User, given: Mapping[str, Any]) -> ParameterForm:
        return ParameterForm(user, {"confidence": "95", **self.defaults, **given}, self.by, self.options)

    def selection(self, form: ParameterForm) -> Selection:
        selection = replace(form.selection(), reasons=self.reasons)
        if self.adjust:
            return self.adjust(selection, **form.options)
        return selection

    def drill_down(self, form: ParameterForm, narrowed: Mapping[str, str]) -> Drilldown:
        selection = self.selection(form)
        labels: list[str] = []
        if self.pick:
            selection, labels = self.pick(selection, narrowed, **form.options)
        records = drill_down(selection, narrowed)
        return replace(records, labels=[*labels, *records.labels])

    def title_for(self, form: ParameterForm) -> str:
        headings = [_inside_a_title(dimension.heading) for dimension in form.dimensions]
        return self.title.format(by=" and ".join(headings))

    def run(self, form: ParameterForm, *, on_paper: bool = False) -> Report:
        with read_snapshot():
            selection = self.selection(form)
            utilities = list(selection.utilities())
            body = self.build(selection, form.dimensions, form.level, **form.options)
            omitted = left_out(selection)
            warnings = []
            if self.has_caveats:
                leading = body.leading or _on_survivors(selection, form.dimensions)
                caveats = Caveats.of(selection, body.table.total.values if body.table.total else None, leading)
                body = caveats.added_to(body)
                warnings += caveats.warnings
            if without_window := [utility.name for utility in utilities if not utility.records_from]:
                warnings.append(no_records_window(utilities=without_window))
            if selection.conditions.pick_failures:
                warnings.append(ONLY_SOME)
            warnings += unmended_warning(omitted)
            warnings += body.warnings
            if self.has_caveats and selection.user.at_maker:
                warnings.append(DESTROYED_MAY_BE_MISSING)
            first_counted = body.first_counted or selection.first_counted()
            return Report(
                name=self.name,
                title=self.title_for(form),
                made=selection.scope.today,
                parameters=form.stated(rated=self.rated, sides=self.sides, first_counted=first_counted),
                body=body,
                left_out=omitted,
                warnings=warnings,
                synthetic=any(utility.synthetic for utility in utilities),
            )


def of_known_age(selection: Selection, **options: Any) -> Selection:
    """The `adjust` of a report that needs ages. It then lists the units of unknown age as left out."""
    return selection.of_known_age()


def _on_survivors(selection: Selection, dimensions: Sequence[Dimension]) -> list[ReportWarning]:
    """Warn if a report is grouped or limited by maker or by age, and too many failures lack that."""
    names = {dimension.name for dimension in dimensions}
    warnings = []
    if "manufacturer" in names or selection.manufacturer or selection.conditions.name_a_maker:
        warnings += Unknowns.of_maker(selection).warnings(NO_RANKING)
    if names & BY_AGE or selection.scope.max_age is not None:
        warnings += Unknowns.of_age(selection).warnings(LIVES_OVERSTATED)
    return warnings


def _inside_a_title(heading: str) -> str:
    """Drop a heading's unit and its capital. An abbreviation, such as MVA, keeps its capitals."""
    text = heading.partition(" (")[0]
    if text[:2].isupper():
        return text
    return text[0].lower() + text[1:]
