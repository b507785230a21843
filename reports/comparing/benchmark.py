"""The benchmark report: major failures beside CIGRE's published surveys. It needs no pool."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING

from reports.charts import BLUE, INK, PALE, SHADES
from reports.comparing.surveys import MIN_KV, Benchmark, benchmark_of
from reports.dimensions import Dimension
from reports.dimensions.outcomes import MAX_MINOR_DAYS, SEVERITY, Severity
from reports.result import Body, Chart, Column, Format, Row, Table
from reports.selection import Selection
from reports.standard.rates import narrowing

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


def benchmark(selection: Selection, dimensions: Sequence[Dimension], confidence: float) -> Body:
    found, level = benchmark_of(selection, confidence), f"{confidence * 100:g} %"
    ours = {"service_years": found.service_years, "major_failures": found.major_failures, "undecided": found.undecided}
    columns = [
        Column("name", "Survey", Format.TEXT),
        Column("rate", "Its rate for this mix of units (% a year)", Format.PERCENT),
        Column("service_years", "Service years", Format.YEARS, "units"),
        Column("expected", "Expected", Format.YEARS, "units"),
        Column("major_failures", "Major failures", Format.COUNT, "failures", _only(Severity.MAJOR)),
        Column("undecided", "Undecided", Format.COUNT, "failures", _only(Severity.UNDECIDED)),
        Column("ratio", "Ratio", Format.NUMBER),
        *([Column("ratio_if_all_major", "Ratio with the undecided", Format.NUMBER)] if found.undecided else []),
        Column("lower", f"{level} lower limit of ratio", Format.NUMBER),
        Column("upper", f"{level} upper limit of ratio", Format.NUMBER),
    ]
    surveys = [asdict(each) for each in found.surveys]
    return Body(
        Table(columns, [Row({**each, **ours}) for each in surveys]),
        found.summary,
        NOTES,
        _chart(found, level),
        extra={
            **ours,
            "rate": found.rate,
            "rate_if_all_major": found.rate_if_all_major,
            "verdict": found.verdict,
            "surveys": surveys,
        },
        warnings=_small_units(found),
    )


def _only(severity: Severity) -> dict[str, str]:
    return narrowing([SEVERITY], (severity.value,))


def _small_units(found: Benchmark) -> list[str]:
    if not found.small_unit_years:
        return []
    return [
        f"{found.small_unit_years:,.1f} of these service years are of units under {MIN_KV} kV, which CIGRE’s survey of "
        f"2015 did not cover. The benchmark’s filter “h_kv >= {MIN_KV}” leaves them out."
    ]


def _chart(found: Benchmark, level: str) -> Chart | None:
    if not found.service_years:
        return None
    first, most = found.surveys[0], found.major_failures + found.undecided
    limits = [(limit or 0) * first.expected for limit in (first.lower, first.upper)]

    def draw(axes: "Axes") -> None:
        places = range(1, len(found.surveys) + 1)
        axes.barh(0, found.major_failures, 0.6, color=SHADES[2][0], label="Recorded")
        if found.undecided:
            axes.barh(
                0, found.undecided, 0.6, most - found.undecided, fc="white", ec=BLUE, hatch="///", label="Undecided"
            )
        axes.plot(limits, [0, 0], "|-", color=INK, lw=0.9, ms=9, mew=1.6, clip_on=False, label=f"{level} limits")
        axes.barh(places, [each.expected for each in found.surveys], 0.6, color=PALE, label="Expected")
        axes.set_yticks([0, *places], ["These units", *(each.name for each in found.surveys)])
        axes.set(xlim=(0, None), ylim=(len(places) + 0.6, -0.6), xlabel="Major failures")
        axes.tick_params(axis="y", length=0)
        axes.grid(axis="x")

    return Chart(draw, 2.1, "Chart of the major failures, with limits, beside those expected at each survey’s rates.")
