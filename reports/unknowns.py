"""What earlier units do to a figure that needs a maker or an age (rule 16), and the warnings that say so.

Failing is what puts an earlier unit on record. So the units whose maker and age are known are mostly survivors.
"""

from dataclasses import dataclass, replace
from urllib.parse import urlencode

from django.urls import reverse

from population.ledger_columns import Events
from reports.selection import Conditions, Selection
from reports.warnings import Link, ReportWarning

# If more than this share of the failures lack a maker or an age, a figure that needs one misleads.
MAX_SHARE = 0.1
NO_RANKING = "So every maker looks better than it is, and one whose failures destroy its units looks best."
NO_VERDICT = "So a group whose failures destroy its units looks better than it is."
NO_CLEARING = "So the screen misses most bad families, and a family with no flag is not cleared."
LIVES_OVERSTATED = "These figures rest mostly on survivors, so lives are overstated and failure rates are too low."
DESTROYED_MAY_BE_MISSING = ReportWarning(
    "destroyed-may-be-missing",
    "Destroyed units may be missing. An owner’s register often lists only today’s units, so one that was destroyed may "
    "have no manufacturer on record. These figures may then look better than they are.",
)


@dataclass(frozen=True)
class Unknowns:
    """The selected failures, and how many of them lack one fact."""

    selection: Selection
    failures: int
    lacking: int
    # The fact in words, such as "age".
    fact: str

    @classmethod
    def of_age(cls, selection: Selection, failures: Events | None = None) -> "Unknowns":
        if failures is None:
            failures = before_unknowns_drop_out(selection).failures()
        return cls(selection, len(failures), int((~failures.has_age).sum()), "age")

    @classmethod
    def of_maker(cls, selection: Selection) -> "Unknowns":
        failures = before_unknowns_drop_out(selection).failures()
        return cls(selection, len(failures), int(failures.lacks_maker.sum()), "maker")

    @classmethod
    def of_either(cls, selection: Selection, failures: Events | None = None) -> "Unknowns":
        if failures is None:
            failures = before_unknowns_drop_out(selection).failures()
        return cls(selection, len(failures), int((failures.lacks_maker | ~failures.has_age).sum()), "maker or age")

    @property
    def mislead(self) -> bool:
        return self.lacking > MAX_SHARE * self.failures

    def warnings(self, consequence: str) -> list[ReportWarning]:
        """Return a warning that ends with this consequence, or none if too few failures lack the fact."""
        if not self.mislead:
            return []
        if self.failures == 1:
            which = "The one failure is of an earlier unit"
        elif self.lacking == 1:
            which = f"Of the {self.failures:,} failures, one is of an earlier unit"
        else:
            which = f"Of the {self.failures:,} failures, {self.lacking:,} are of earlier units"
        text = f"{which}, whose {self.fact} is unknown. {consequence}"
        return [ReportWarning("earlier-units", text, earlier_units_link(self.selection))]


def before_unknowns_drop_out(selection: Selection) -> Selection:
    """Return the selection without the limits that no earlier unit can meet: those on age and on the maker."""
    conditions = tuple(condition for condition in selection.conditions.each if not condition.names_maker)
    scope = replace(selection.scope, min_age=0, max_age=None, age_known=None)
    return replace(selection, scope=scope, manufacturer=None, conditions=Conditions(conditions))


def earlier_units_link(selection: Selection, label: str = "Complete the earlier units") -> Link | None:
    """Return the link to the earlier units, where their makers and years are typed. A manufacturer gets none."""
    if selection.user.at_maker:
        return None
    url = reverse("earlier_units")
    if selection.utility and selection.user.sees_all:
        url += f"?{urlencode({'utility': selection.utility.uid})}"
    return Link(label if selection.user.enters_forms else "See the earlier units", url)
