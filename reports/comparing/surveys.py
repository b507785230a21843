"""Set a selection's major failures against those expected at the rates of CIGRE's published surveys."""

from dataclasses import dataclass, replace

from django.db.models import Q

from core import digits
from core.digits import rate_text
from core.wording import counted, listed
from failures.choices import Reason
from lifestats.estimates import poisson_limits
from population.choices import Application
from population.counting import clock
from reports.dimensions import Labelled
from reports.dimensions.outcomes import SEVERITY, Severity
from reports.engine.tabulate import count_failures, tabulate
from reports.ratios import side_of_one
from reports.selection import Selection

REASONS = (Reason.FORCED_OUTAGE, Reason.SCHEDULED_OUTAGE)
# The smallest units in the survey of 2015.
MIN_KV = 69


@dataclass(frozen=True)
class Survey:
    name: str
    source: str
    # Major failures per transformer-year: of generator step-up units, and of all others.
    step_up_rate: float
    other_rate: float


SURVEYS = (
    Survey("CIGRE 2015", "CIGRE Technical Brochure 642", step_up_rate=0.0095, other_rate=0.0053),
    Survey("CIGRE 2024", "CIGRE Technical Brochure 939", step_up_rate=0.003, other_rate=0.003),
)
STEP_UP = Labelled("step_up", "Application", {"Step-up": Q(unit__application=Application.UNIT)})
SMALL = Labelled("small", "Voltage", {"Small": Q(unit__h_kv__lt=MIN_KV)})


@dataclass(frozen=True)
class Comparison:
    """Our major failures over those expected at one survey's rates. Without service, only `expected` has a value."""

    name: str
    source: str
    expected: float
    # The survey's rates, weighted by our service.
    rate: float | None = None
    ratio: float | None = None
    ratio_if_all_major: float | None = None
    # Exact Poisson limits. The lower takes no undecided outage as major, and the upper takes them all.
    lower: float | None = None
    upper: float | None = None

    @property
    def side(self) -> str:
        """Return "more" or "fewer" if the limits exclude 1."""
        return side_of_one(self.lower, self.upper)

    @property
    def close_calls(self) -> list[str]:
        """Say on which side of 1 a limit lies, where its rounding hides that."""
        return [
            f"For {self.name}, the {which} limit of the ratio rounds to 1.00, but is just "
            f"{'under' if limit < 1 else 'over'} 1."
            for which, limit in (("lower", self.lower), ("upper", self.upper))
            if limit and limit != 1 and digits.estimate(limit) == digits.estimate(1)
        ]


@dataclass(frozen=True)
class MajorFailures:
    service_years: float
    major_failures: int
    # Outages of no stated length that nothing else shows to be major.
    undecided: int
    not_major: int
    # The part of the service that is of units under MIN_KV.
    small_unit_years: float
    surveys: tuple[Comparison, ...]

    @property
    def rate(self) -> float | None:
        return self.major_failures / self.service_years if self.service_years else None

    @property
    def rate_if_all_major(self) -> float | None:
        return (self.major_failures + self.undecided) / self.service_years if self.service_years else None

    @property
    def verdict(self) -> str:
        """Say in one sentence how the major failures stand against the surveys."""
        if not self.service_years:
            return "There is no counted service in this selection, so there is nothing to compare."
        if not (self.major_failures or self.undecided or self.not_major):
            return "No failure is on record here, so nothing can be said against the surveys."
        words = {"more": "above", "fewer": "below", "": "not clearly different from"}
        sides = [words[survey.side] for survey in self.surveys]
        if len(set(sides)) == 1:
            which = "both CIGRE surveys" if self.surveys[0].side else "either CIGRE survey"
            return f"The rate of major failures is {sides[0]} that of {which}."
        clauses = (f"{side} that of {survey.name}" for side, survey in zip(sides, self.surveys, strict=True))
        return f"The rate of major failures is {', and '.join(clauses)}."

    @property
    def summary(self) -> str:
        if not self.service_years:
            return self.verdict
        verb = "was" if self.major_failures == 1 else "were"
        recorded = f"{counted(self.major_failures, 'major failure')} in {self.service_years:,.0f} transformer-years"
        if self.rate:
            recorded += f": {rate_text(self.rate)} a year"
        sentences = [self.verdict, f"There {verb} {recorded}."]
        if self.undecided and self.rate_if_all_major:
            sentences.append(
                f"With {counted(self.undecided, 'outage')} of no stated length, there may have been up to "
                f"{self.major_failures + self.undecided:,} ({rate_text(self.rate_if_all_major)})."
            )
        expected = listed([f"{survey.expected:,.1f} ({survey.name})" for survey in self.surveys])
        sentences.append(f"The surveys’ rates would give {expected}.")
        return " ".join([*sentences, *(text for survey in self.surveys for text in survey.close_calls)])


def major_failures_of(selection: Selection, confidence: float = 0.95) -> MajorFailures:
    """Count the selection's major failures, among its forced and scheduled outages, and compare them."""
    selection = replace(selection, reasons=REASONS)
    cells = tabulate(selection, [STEP_UP, SMALL])
    outages = count_failures(selection, [SEVERITY])
    years = clock.years(sum(cell.ticks for cell in cells))
    step_up, small = (clock.years(sum(cell.ticks for cell in cells if cell.key[place])) for place in (0, 1))
    major, undecided, not_major = (outages[(severity.value,)] for severity in Severity)

    def compare(survey: Survey) -> Comparison:
        expected = step_up * survey.step_up_rate + (years - step_up) * survey.other_rate
        if not expected:
            return Comparison(survey.name, survey.source, expected)
        return Comparison(
            survey.name,
            survey.source,
            expected,
            rate=expected / years,
            ratio=major / expected,
            ratio_if_all_major=(major + undecided) / expected,
            lower=poisson_limits(major, expected, confidence)[0],
            upper=poisson_limits(major + undecided, expected, confidence)[1],
        )

    return MajorFailures(years, major, undecided, not_major, small, tuple(map(compare, SURVEYS)))
