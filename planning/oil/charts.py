"""Draws a trend with its limits, and Duval's triangle. Each can be read without colour."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from datetime import timedelta
from itertools import groupby
from typing import TYPE_CHECKING, Any

from lifestats.dissolved_gas import Sample
from lifestats.duval import TRIANGLE_GASES, shares
from planning.oil.trends import DP, Trend
from planning.oil.value_types import BelowDetection
from reports.charts import BLUE, INK, MUTED, PALE
from reports.result import Chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes

AMBER = "#b4530a"
RED = "#b02a37"
TREND_HEIGHT = 1.9
TRIANGLE_HEIGHT = 3.9
# Wide enough for the axis to name months.
MIN_SPAN = timedelta(days=130)
# Each zone's corners and the place of its name, as percentages of ethylene and of acetylene.
ZONES: dict[str, list[tuple[float, float]]] = {
    "PD": [(0, 0), (2, 0), (0, 2)],
    "T1": [(2, 0), (20, 0), (20, 4), (0, 4), (0, 2)],
    "T2": [(20, 0), (50, 0), (50, 4), (20, 4)],
    "T3": [(50, 0), (100, 0), (85, 15), (50, 15)],
    "D1": [(0, 13), (23, 13), (23, 77), (0, 100)],
    "D2": [(23, 13), (40, 13), (40, 29), (71, 29), (23, 77)],
    "DT": [(0, 4), (50, 4), (50, 15), (85, 15), (71, 29), (40, 29), (40, 13), (0, 13)],
}
NAMED_AT = {"T3": (80, 7), "D1": (11, 62), "D2": (39, 51), "DT": (62, 22)}
# These zones are too thin for their names, which stand outside, with a line to this point.
POINTED_AT = {"PD": (0.7, 0.5), "T1": (10, 1.5), "T2": (30, 1.5)}


def trend_chart(trend: Trend) -> Chart:
    def draw(axes: "Axes") -> None:
        from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num  # Matplotlib is slow to load.

        first, last = trend.span
        margin = max((last - first) / 25, (MIN_SPAN - (last - first)) / 2)
        ends = date2num([first - margin, last + margin])
        for _, group in groupby(trend.points, lambda point: bisect_right(trend.processed, point.day)):
            run = list(group)
            days = date2num([point.day for point in run])
            values = [float(point.value) for point in run]
            axes.plot(days, values, color=BLUE, lw=1.5 if trend.is_one_volume else 0)
            fills = ["white" if isinstance(point.value, BelowDetection) else BLUE for point in run]
            axes.scatter(days, values, 16, fills, edgecolors=BLUE, zorder=4, clip_on=False)
        # Each limit holds from half-way since the sample before.
        days = date2num([point.day for point in trend.points])
        edges = [ends[0], *((days[:-1] + days[1:]) / 2), ends[1]]
        warnings = [point.warning or math.nan for point in trend.points]
        alarms = [point.alarm or math.nan for point in trend.points]
        for limits, colour, style in ((warnings, AMBER, "--"), (alarms, RED, "-")):
            axes.plot(edges, [*limits, limits[-1]], style, drawstyle="steps-post", color=colour, lw=1, zorder=1.9)
        for day in date2num(trend.processed):
            axes.axvline(day, color=MUTED, ls=":", lw=1.2)
            axes.plot(day, 1, "v", color=MUTED, ms=6, transform=axes.get_xaxis_transform(), clip_on=False)
        top = max(max(float(point.value), point.warning or 0, point.alarm or 0) for point in trend.points)
        axes.set(xlim=ends, ylim=(0, 1.1 * top or 1), ylabel="DP" if trend.item == DP else trend.unit)
        ticks = AutoDateLocator(minticks=2, maxticks=7)
        axes.xaxis.set_major_locator(ticks)
        axes.xaxis.set_major_formatter(ConciseDateFormatter(ticks, offset_formats=["", *["%Y"] * 5]))
        axes.locator_params(axis="y", nbins=4)
        axes.yaxis.set_major_formatter("{x:,.10g}")
        axes.grid(axis="y")
        # A fixed frame, so that the dates of neighbouring charts line up.
        axes.set_position((0.17, 0.2, 0.8, 0.75))

    return Chart(draw, TREND_HEIGHT, f"Chart of {trend.title} over time. The table of samples has its figures.")


def triangle_chart(path: Sequence[Sample], fault: str) -> Chart:
    """Draw the zones, and the path of these samples. The last is in the zone `fault`."""

    def draw(axes: "Axes") -> None:
        for name, corners in ZONES.items():
            fill = PALE if name == fault else "#f4f6f8"
            axes.fill(*zip(*(_place(*corner) for corner in corners), strict=True), fc=fill, ec="#7b8794", lw=0.7)
            weight = "bold" if name == fault else "normal"
            if name in NAMED_AT:
                axes.text(*_place(*NAMED_AT[name]), name, ha="center", va="center", weight=weight)
            else:
                line = {"arrowstyle": "-", "color": MUTED, "lw": 0.7, "shrinkB": 0}
                point = _place(*POINTED_AT[name])
                axes.annotate(
                    name, point, (18, 0), textcoords="offset points", va="center", weight=weight, arrowprops=line
                )
        _scales(axes)
        all_shares = (shares(*(sample.ppm[gas] for gas in TRIANGLE_GASES)) for sample in path)
        across, up = zip(
            *(_place(gas_shares[1], gas_shares[2]) for gas_shares in all_shares if gas_shares), strict=True
        )
        axes.plot(across, up, "o-", color=INK, mfc="white", ms=4, lw=0.9)
        axes.plot(across[-1], up[-1], "D", color=RED, mec="white", ms=8)
        axes.set(xlim=(-5, 105), ylim=(-13, 90), aspect="equal")
        axes.set_axis_off()

    return Chart(draw, TRIANGLE_HEIGHT, f"Duval’s triangle. The latest sample is in zone {fault}.")


def _place(ethylene: float, acetylene: float) -> tuple[float, float]:
    """Return a point of the triangle. Methane's corner is at the top, and ethylene's on the right."""
    methane = 100 - ethylene - acetylene
    return ethylene + methane / 2, methane * math.sqrt(3) / 2


def _scales(axes: "Axes") -> None:
    """Number and name the three sides, clockwise."""
    small: dict[str, Any] = {"ha": "center", "va": "center", "color": MUTED, "fontsize": 7.5}
    for share in (20, 40, 60, 80):
        # Each tick leans along the line on which its gas has that share.
        for (x, y), angle in ((_place(0, 100 - share), 180), (_place(share, 0), 60), (_place(100 - share, share), -60)):
            dx = math.cos(math.radians(angle))
            dy = math.sin(math.radians(angle))
            axes.plot([x, x + 1.5 * dx], [y, y + 1.5 * dy], color=MUTED, lw=0.7)
            axes.text(x + 4.5 * dx, y + 4.5 * dy, str(share), **small)
    for x, y, turn, text in (
        (12, 46, 60, "Methane (%) →"),
        (88, 46, -60, "Ethylene (%) →"),
        (50, -10.5, 0, "← Acetylene (%)"),
    ):
        axes.text(x, y, text, rotation=turn, ha="center", va="center")
