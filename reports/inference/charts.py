"""Charts of reliability and of comparisons."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

from lifestats.comparing import Ratio
from lifestats.rates import reliability
from reports.charts import BLUE, INK, PALE, RATE_AXIS
from reports.result import Chart, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def reliability_chart(rate: float, limit: float, years: int, level: str) -> Chart:
    def draw(axes: "Axes") -> None:
        times = [years * step / 100 for step in range(101)]
        estimates, limits = ([reliability(each, time) * 100 for time in times] for each in (rate, limit))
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
            low, estimate, high = (min(max(each, 1 / edge), edge) for each in (ratio.low, ratio.estimate, ratio.high))
            marker = "<" if ratio.low == 0 else ">" if math.isinf(ratio.high) else "o"
            axes.hlines(place, low, high, color=BLUE, lw=2)
            axes.plot(estimate, place, marker, color=BLUE, ms=8, clip_on=False)
        axes.axvline(1, color=INK, ls="--", lw=0.9)
        step = 2 if edge < 8 else 10 ** math.ceil(math.log10(edge) / 3) if edge > 25 else 5
        ticks = [step**power for power in range(-2, 3)]
        axes.set_xscale("log")
        axes.minorticks_off()
        axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        axes.set_yticks(range(len(ratios)), list(ratios))
        axes.set(xlim=(1 / edge, edge), ylim=(len(ratios) - 0.4, -0.6))
        axes.set_xlabel(f"Ratio and {confidence * 100:g} % interval (1 is no difference)")
        axes.tick_params(axis="y", length=0)
        axes.grid(axis="x")

    return Chart(draw, 1.5, "Chart of the ratios and intervals in the table below.") if ratios else None


def band_chart(table: Table) -> Chart | None:
    rows = [row.values for row in table.rows]

    def draw(axes: "Axes") -> None:
        for name, shift, colour, hatch in (("first", -0.19, BLUE, ""), ("second", 0.19, PALE, "///")):
            served = {place + shift: row for place, row in enumerate(rows) if row[f"{name}.rate"] is not None}
            heights = [row[f"{name}.rate"] * 100 for row in served.values()]
            bars = axes.bar(list(served), heights, 0.36, color=colour, hatch=hatch, ec=INK, lw=0.5, label=name.title())
            axes.bar_label(bars, [f"{row[f'{name}.failures']:,}" for row in served.values()], padding=2, size=7.5)
        labels = [row["group"].replace(" to under ", "–").replace(" and over", "+") for row in rows]
        axes.set_xticks(range(len(rows)), labels)
        axes.set(xlabel="Age (years). Above each bar: its forced outages", ylabel=RATE_AXIS)
        axes.margins(y=0.1)
        axes.grid(axis="y")

    failed = any(row["first.failures"] or row["second.failures"] for row in rows)
    return Chart(draw, 3.5, "Chart of each selection’s rate by age band, as in the table below.") if failed else None
