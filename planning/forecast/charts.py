"""The chart of the failures expected in each year."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from reports.charts import BLUE, INK, PALE, Values
from reports.result import Chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def forecast_chart(rows: Sequence[Values], observed: Mapping[int, int], level: str) -> Chart:
    def draw(axes: "Axes") -> None:
        from matplotlib.ticker import MaxNLocator  # Matplotlib is slow to load.

        places = range(len(rows))
        expected, lower, upper = ([values[key] for values in rows] for key in ("expected", "lower", "upper"))
        spans = [high - low for low, high in zip(lower, upper, strict=True)]
        axes.bar(places, spans, 0.45, lower, color=PALE, label=f"{level} prediction interval")
        axes.plot(places, expected, "o-", color=BLUE, ms=5, lw=1.4, label="Expected")
        if observed:
            axes.plot(
                list(observed), list(observed.values()), "x", color=INK, ms=7, mew=1.6, clip_on=False, label="Observed"
            )
        axes.set_xticks(places, [values["to"][:4] for values in rows])
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set(
            ylim=(0, max(1, *upper, *expected, *observed.values()) * 1.08), xlabel="Year ending in", ylabel="Failures"
        )
        axes.grid(axis="y")

    return Chart(draw, 3.4, "Chart of the failures expected in each year, with their prediction intervals.")
