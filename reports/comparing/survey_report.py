"""The report named `benchmark`: major failures beside CIGRE's published surveys. It needs no pool."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING

from core.digits import level_text
from reports.charts import BLUE, INK, PALE, SHADES
from reports.comparing.surveys import MIN_KV, MajorFailures, major_failures_of
from reports.dimensions import Dimension
from reports.dimensions.outcomes import MAX_MINOR_DAYS, SEVERITY, Severity
from reports.result import Body, Chart, Column, Format, Row, Table
from reports.selection import Selection
from reports.standard.rates import narrowing
from reports.warnings import ReportWarning

if TYPE_CHECKING:
    from matplotlib.axes import Axes

APPROXIMATION = (
    "“Major” is our approximation of CIGRE’s term: a forced or scheduled outage that lasted over "
    f"{MAX_MINOR_DAYS} days, scrapped the unit, or was repaired off site. So this is not the forced-outage rate."
)
NOTES = (
    APPROXIMATION,
    "An outage is undecided if it has no stated length and nothing else makes it major. The limits are exact Poisson "
    "limits. The lower takes no undecided outage as major, and the upper takes them all.",
    "CIGRE Technical Brochure 642 (2015) found 0.53 % a year for substation units and 0.95 % for generator step-up "
    "units, in 1996–2010. We use the second for unit transformers (item 6), and the first for all others. Brochure 939 "
    "(2024) found about 0.3 %. These figures come from abstracts and secondary reports. Neither allows for age.",
)


def survey_report(selection: Selection, dimensions: Sequence[Dimension], confidence: float) -> Body:
    major = major_failures_of(selection, confidence)
    level = level_text(confidence)
    ours = {"service_years": major.service_years, "major_failures": major.major_failures, "undecided": major.undecided}
    columns = [
        Column("name", "Survey", Format.TEXT),
        Column("rate", "Its rate for this mix of units (% a year)", Format.PERCENT),
        Column("service_years", "Service years", Format.YEARS, "units"),
        Column("expected", "Expected", Format.YEARS, "units"),
        Column("major_failures", "Major failures", Format.COUNT, "failures", _only(Severity.MAJOR)),
        Column("undecided", "Undecided", Format.COUNT, "failures", _only(Severity.UNDECIDED)),
        Column("ratio", "Ratio", Format.NUMBER),
    ]
    if major.undecided:
        columns.append(Column("ratio_if_all_major", "Ratio with the undecided", Format.NUMBER))
    columns += [
        Column("lower", f"{level} lower limit of ratio", Format.NUMBER),
        Column("upper", f"{level} upper limit of ratio", Format.NUMBER),
    ]
    surveys = [asdict(survey) for survey in major.surveys]
    return Body(
        Table(columns, [Row({**survey, **ours}) for survey in surveys]),
        major.summary,
        NOTES,
        _chart(major, level),
        extra={
            **ours,
            "rate": major.rate,
            "rate_if_all_major": major.rate_if_all_major,
            "verdict": major.verdict,
            "surveys": surveys,
        },
        warnings=_small_units(major),
    )


def _only(severity: Severity) -> dict[str, str]:
    return narrowing([SEVERITY], (severity.value,))


def _small_units(major: MajorFailures) -> list[ReportWarning]:
    if not major.small_unit_years:
        return []
    text = (
        f"{major.small_unit_years:,.1f} of these service years are of units under {MIN_KV} kV, which CIGRE’s survey of "
        f"2015 did not cover. The benchmark’s filter “h_kv >= {MIN_KV}” leaves them out."
    )
    return [ReportWarning("small-units", text)]


def _chart(major: MajorFailures, level: str) -> Chart | None:
    if not major.service_years:
        return None
    first = major.surveys[0]
    limits = [(limit or 0) * first.expected for limit in (first.lower, first.upper)]

    def draw(axes: "Axes") -> None:
        places = range(1, len(major.surveys) + 1)
        axes.barh(0, major.major_failures, 0.6, color=SHADES[2][0], label="Recorded")
        if major.undecided:
            axes.barh(
                0, major.undecided, 0.6, major.major_failures, fc="white", ec=BLUE, hatch="///", label="Undecided"
            )
        axes.plot(limits, [0, 0], "|-", color=INK, lw=0.9, ms=9, mew=1.6, clip_on=False, label=f"{level} limits")
        axes.barh(places, [survey.expected for survey in major.surveys], 0.6, color=PALE, label="Expected")
        axes.set_yticks([0, *places], ["These units", *(survey.name for survey in major.surveys)])
        axes.set(xlim=(0, None), ylim=(len(places) + 0.6, -0.6), xlabel="Major failures")
        axes.tick_params(axis="y", length=0)
        axes.grid(axis="x")

    return Chart(draw, 2.1, "Chart of the major failures, with limits, beside those expected at each survey’s rates.")
