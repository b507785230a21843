"""The review's own charts. They show less than the reports' charts, to be read at a glance."""

import math
from typing import TYPE_CHECKING

from reports.charts import BLUE, INK, MUTED, PALE, RATE_AXIS
from reports.result import Chart, Plot, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_BARS = 5
# In inches.
TREND_HEIGHT = 2.7


def age_chart(table: Table) -> Chart:
    rows = [row.values for row in table.rows]

    def draw(axes: "Axes") -> None:
        bars = axes.bar(range(len(rows)), [values["units"] for values in rows], 0.8, color=PALE)
        axes.bar_label(bars, fmt="{:,.0f}", padding=2)
        axes.set_xticks(range(len(rows)), [values["group"] for values in rows], fontsize="small")
        axes.set(xlabel="Age (years)", yticks=[], xlim=(-0.6, max(len(rows), 4) - 0.4))
        axes.margins(y=0.15)
        axes.spines["left"].set_visible(False)

    return Chart(draw, 2.2, "Chart of the number of transformers in each band of age.", Plot("Transformers", ["units"]))


def trend_chart(table: Table, overall: float) -> Chart:
    """Return a chart of Example 3 without each year's limit."""
    years = [int(row.values["group"]) for row in table.rows]
    rates, moving = (
        [math.nan if row.values[key] is None else row.values[key] * 100 for row in table.rows]
        for key in ("rate", "moving_rate")
    )

    def draw(axes: "Axes") -> None:
        axes.bar(years, rates, 0.7, color=PALE, label="Each year")
        if not all(map(math.isnan, moving)):
            axes.plot(years, moving, "o-", color=BLUE, lw=2, ms=2, clip_on=False, label="Five-year rate")
        axes.axhline(overall * 100, color=INK, ls="--", lw=0.9, label="All years")
        axes.locator_params(axis="x", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1)
        axes.xaxis.set_major_formatter("{x:.0f}")
        axes.set(xlim=(years[0] - 0.8, years[-1] + 0.8), ylim=(0, None if overall else 1), ylabel="Rate (% a year)")
        axes.grid(axis="y")

    plot = Plot(RATE_AXIS, ["rate"], ["moving_rate"])
    return Chart(draw, TREND_HEIGHT, "Chart of the forced-outage rate in each year.", plot)


def commonest_chart(table: Table) -> Chart:
    """Return a chart of the first rows of a table that is sorted by its forced outages."""
    rows = [row.values for row in table.rows[:MAX_BARS]]
    heading = table.columns[0].heading
    if len(table.rows) > len(rows):
        heading += f": the first {len(rows)} of {len(table.rows)}"

    def draw(axes: "Axes") -> None:
        bars = axes.barh(range(len(rows)), [values["failures"] for values in rows], 0.65, color=BLUE)
        axes.bar_label(bars, fmt="{:,.0f}", padding=3)
        for place, values in enumerate(rows):
            axes.annotate(values["group"], (0, place), (-5, 0), textcoords="offset points", ha="right", va="center")
        # The names get the same room in every chart, so that the bars of two charts start in line.
        inches = axes.figure.bbox.width / axes.figure.dpi
        most = rows[0]["failures"] * 1.15
        axes.set(xlim=(-most * 2.35 / (inches - 2.35), most), ylim=(len(rows) - 0.5, -0.5))
        axes.set_title(heading, loc="left", fontsize="medium", color=MUTED)
        axes.set_axis_off()

    return Chart(draw, 0.33 + 0.19 * len(rows), f"Chart of forced outages. {heading}.")
