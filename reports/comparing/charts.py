"""Charts of reliability and of comparisons."""

import math
from collections.abc import Mapping, Sequence
from textwrap import shorten
from typing import TYPE_CHECKING

import numpy as np

from core.digits import level_text
from lifestats.comparing import Ratio
from lifestats.estimates import tail
from lifestats.rates import reliability
from reports.charts import BLUE, INK, PALE, RATE_AXIS
from reports.result import Chart, Row, Table, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A funnel plot names at most this many groups, and has outer limits at this level.
MAX_NAMED = 10
OUTER_LEVEL = 0.998


def reliability_chart(rate: float, limit: float, years: int, level: str) -> Chart:
    def draw(axes: "Axes") -> None:
        times = [years * step / 100 for step in range(101)]
        estimates, limits = ([reliability(hazard, time) * 100 for time in times] for hazard in (rate, limit))
        axes.fill_between(times, limits, estimates, color=PALE, alpha=0.35, lw=0)
        axes.plot(times, estimates, color=BLUE, lw=2, clip_on=False, label="Reliability")
        axes.plot(times, limits, "--", color=INK, lw=1, label=f"{level} lower limit")
        axes.set(xlim=(0, years), xlabel="Time (years)", ylabel="Chance of no forced outage (%)")
        axes.set_ylim(max(0, axes.get_ylim()[0]), 100)
        axes.grid()

    return Chart(draw, 3.0, "Chart of the chance of no forced outage against time, with its lower limit.")


def ratio_chart(ratios: Mapping[str, Ratio], confidence: float) -> Chart | None:
    def draw(axes: "Axes") -> None:
        ends = [end for ratio in ratios.values() for end in (ratio.low, ratio.high) if 0 < end < math.inf]
        edge = max(1.8, *ends, *(1 / end for end in ends)) * 1.2
        for place, ratio in enumerate(ratios.values()):
            low, estimate, high = (min(max(value, 1 / edge), edge) for value in (ratio.low, ratio.estimate, ratio.high))
            axes.hlines(place, low, high, color=BLUE, lw=2)
            axes.plot(estimate, place, _marker(ratio), color=BLUE, ms=8, clip_on=False)
        axes.axvline(1, color=INK, ls="--", lw=0.9)
        step = _tick_step(edge)
        ticks = [step**power for power in range(-2, 3)]
        axes.set_xscale("log")
        axes.minorticks_off()
        axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        axes.set_yticks(range(len(ratios)), list(ratios))
        axes.set(xlim=(1 / edge, edge), ylim=(len(ratios) - 0.4, -0.6))
        axes.set_xlabel(f"Ratio and {level_text(confidence)} interval (1 is no difference)")
        axes.tick_params(axis="y", length=0)
        axes.grid(axis="x")

    return Chart(draw, 1.5, "Chart of the ratios and intervals in the table below.") if ratios else None


def _marker(ratio: Ratio) -> str:
    """Return an arrowhead for an interval that is open at one end, and otherwise a dot."""
    if ratio.low == 0:
        return "<"
    if math.isinf(ratio.high):
        return ">"
    return "o"


def _tick_step(edge: float) -> int:
    """Return the factor between the ticks of a log axis that runs from 1 / `edge` to `edge`."""
    if edge < 8:
        return 2
    if edge <= 25:
        return 5
    return 10 ** math.ceil(math.log10(edge) / 3)


def band_chart(table: Table) -> Chart | None:
    rows = [row.values for row in table.rows]

    def draw(axes: "Axes") -> None:
        for name, shift, colour, hatch in (("first", -0.19, BLUE, ""), ("second", 0.19, PALE, "///")):
            served = {place + shift: row for place, row in enumerate(rows) if row[f"{name}.rate"] is not None}
            heights = [row[f"{name}.rate"] * 100 for row in served.values()]
            bars = axes.bar(list(served), heights, 0.36, color=colour, hatch=hatch, ec=INK, lw=0.5, label=name.title())
            axes.bar_label(bars, [f"{row[f'{name}.failures']:,}" for row in served.values()], padding=2, size=7.5)
        axes.set_xticks(range(len(rows)), [row["group"].partition(" ")[0] for row in rows])
        axes.set(xlabel="Band’s first age. Above each bar: its forced outages", ylabel=RATE_AXIS)
        axes.margins(y=0.1)
        axes.grid(axis="y")

    failed = any(row["first.failures"] or row["second.failures"] for row in rows)
    return Chart(draw, 3.5, "Chart of each selection’s rate by age band, as in the table below.") if failed else None


def funnel_chart(rows: Sequence[Row], confidence: float) -> Chart | None:
    """Plot each group's ratio against its expected failures. A group is outside the funnel if its limits exclude 1."""
    groups = [row.values for row in rows if row.values["ratio"] is not None]

    def draw(axes: "Axes") -> None:
        from scipy.special import gammaincinv  # SciPy is slow to load.

        outside = [group for group in groups if group.get("flagged", group["lower"] > 1 or group["upper"] < 1)]
        inside = [group for group in groups if group not in outside]
        right = max(group["expected"] for group in groups) * 1.2
        # One failure in a tiny group gives a huge ratio, which would flatten the rest.
        top = 1.25 * max(2.4, *(group["ratio"] if group["failures"] > 1 or group in outside else 0 for group in groups))
        counts = np.append(0, np.geomspace(0.2, 2 * right + 30, 200))
        for level, style in ((confidence, "-"), (OUTER_LEVEL, ":")):
            least = gammaincinv(counts[1:], tail(level))
            most = gammaincinv(counts + 1, 1 - tail(level))
            axes.plot(least, counts[1:] / least, style, color=BLUE, lw=1, label=f"{level_text(level)} limits")
            axes.plot(most, counts / most, style, color=BLUE, lw=1)
        axes.axhline(1, color=INK, ls="--", lw=0.9)
        label = "Flagged" if "flagged" in groups[0] else "Stands out"
        for some, marker, fill, name in ((inside, "o", "white", None), (outside, "D", INK, label)):
            if some:
                expected = [group["expected"] for group in some]
                ratios = [min(group["ratio"], top) for group in some]
                axes.plot(expected, ratios, marker, color=INK, mfc=fill, ms=5, clip_on=False, label=name)
        named = sorted(outside, key=lambda group: -abs(group["failures"] - group["expected"]))
        has_room = len(groups) <= MAX_NAMED and axes.figure.bbox.width / axes.figure.dpi > 5
        for group in groups if has_room else named[:MAX_NAMED]:
            leftwards = group["expected"] > right * 0.7
            below = top / 12 < group["ratio"] < 1
            axes.annotate(
                shorten(printable(group["group"]), 45, placeholder="…"),
                (group["expected"], min(group["ratio"], top)),
                (-5 if leftwards else 5, -11 if below else 4),
                textcoords="offset points",
                ha="right" if leftwards else "left",
                size=8,
            )
        axes.set(xlim=(0, right), ylim=(0, top), xlabel="Forced outages expected at the group’s ages")
        axes.set_ylabel("Observed / expected")
        axes.grid(axis="y")

    description = "Funnel plot of each row’s ratio against its expected failures, with the limits of chance."
    return Chart(draw, 3.8, description) if len(groups) > 1 else None
