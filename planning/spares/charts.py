"""Draws the charts of a spares plan."""

from collections.abc import Sequence
from statistics import median
from typing import TYPE_CHECKING

from lifestats import yearly
from planning.spares.plan import AnyPlan, Plan
from reports.charts import BLUE, INK, PALE
from reports.result import Chart, Row

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def stock_chart(plan: AnyPlan, rows: Sequence[Row]) -> Chart:
    def draw(axes: "Axes") -> None:
        places = range(len(rows))
        values = [row.values for row in rows]
        colours = [BLUE if level["stock"] == plan.recommended else PALE for level in values]
        axes.bar(places, [level["chance"] * 100 for level in values], 0.6, color=colours)
        at_rate = [level["chance_at_rate"] * 100 for level in values]
        axes.plot(places, at_rate, "o", color=INK, mfc="white", ms=5, clip_on=False, label="If the rate is exact")
        axes.axhline(plan.choices.level * 100, color=INK, ls="--", lw=0.9, label="Service level")
        chosen = [level["stock"] for level in values].index(plan.recommended)
        axes.text(chosen, 4, "Recommended", color="white", rotation=90, ha="center", va="bottom", weight="bold")
        axes.set_xticks(places, [str(level["stock"]) for level in values])
        axes.set(ylim=(0, 100), xlabel="Spares in the stock", ylabel="Finds a spare (%)")
        axes.grid(axis="y")

    return Chart(draw, 2.6, "Chart of the chance that a failure finds a spare, for each stock in the table below.")


def rate_chart(plan: Plan) -> Chart:
    def draw(axes: "Axes") -> None:
        served = [year for year in plan.years if year.exposure]
        estimates = yearly.estimates(plan.years)
        rates = [year.failures / year.exposure * 100 for year in served]
        axes.bar([year.year for year in served], rates, 0.7, color=PALE, label="That year alone")
        line = [estimate.from_year for estimate in estimates], [estimate.rate * 100 for estimate in estimates]
        axes.plot(*line, ".-", color=INK, lw=0.9, ms=4, label="From that year on")
        axes.plot(plan.basis.from_year, plan.basis.rate * 100, "D", color=BLUE, mec="white", ms=9, label="Used")
        if change := plan.suggestion.change:
            axes.axvline(change.after.from_year - 0.5, color=INK, ls="--", lw=0.9, label="Break")
        axes.locator_params(axis="x", integer=True, steps=[1, 2, 5, 10])
        # Set the scale without the years of little service. One failure there gives a very high rate.
        usual = median(year.exposure for year in served)
        kept = (rate for rate, year in zip(rates, served, strict=True) if year.exposure >= usual / 4)
        top = max(*kept, plan.basis.rate * 100) * 1.08
        if beyond := [year.year for rate, year in zip(rates, served, strict=True) if rate > top]:
            axes.plot(beyond, [top] * len(beyond), "^", color=INK, ms=4, clip_on=False, label="Off the scale")
        axes.set(ylim=(0, top), ylabel="Spares used per unit-year (%)")
        axes.grid(axis="y")

    return Chart(
        draw, 2.8, "Chart of each year’s rate and of the estimate from each start year, as in the yearly table."
    )
