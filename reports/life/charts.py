"""Charts of life data and fitted curves. Each distribution has its own dash pattern, so colour is not needed."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from lifestats.hazard import Band
from lifestats.kaplan_meier import KaplanMeier
from lifestats.lifetimes import Lifetimes
from reports.charts import BLUE, INK, PALE
from reports.result import Chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LINES = {"weibull": ("#b4530a", "--"), "lognormal": ("#2d7a4d", "-."), "exponential": (INK, ":")}
POINTS = 600
AGE_AXIS = "Age (years)"


def survival_chart(data: Lifetimes, curve: KaplanMeier, fits: Mapping[str, Any], level: str) -> Chart:
    def draw(axes: "Axes") -> None:
        first = float(data.entry.min())
        steps = [*curve.steps[:: 1 + len(curve.steps) // POINTS], curve.steps[-1]]
        ages = [first, *(step.age for step in steps), data.oldest]
        shares = [(1, None, None), *((step.survival, step.lower, step.upper) for step in (*steps, steps[-1]))]
        survival, lower, upper = np.array(shares, float).T * 100
        axes.step(ages, survival, where="post", color=BLUE, lw=1.6, label="Kaplan–Meier")
        axes.fill_between(ages, lower, upper, step="post", color=PALE, alpha=0.5, lw=0, label=f"{level} limits")
        grid = np.linspace(first, data.oldest, POINTS)
        for name, fit in fits.items():
            # Like the Kaplan–Meier curve, each fit is drawn for the units that reached the first age observed.
            hazard = fit.cumulative_hazard(grid)
            _line(axes, name, grid, np.exp(hazard[0] - hazard) * 100)
        bottom = max(axes.get_ylim()[0], 0)
        axes.set(xlim=(0, data.oldest * 1.01), ylim=(bottom, 100 + (100 - bottom) / 50), xlabel=AGE_AXIS)
        axes.set_ylabel(f"Surviving, of those that reached {first:.3g} (%)" if first else "Surviving (%)")
        axes.grid(axis="y")

    return Chart(draw, 3.8, "Chart of the share surviving by age, with its limits and the fitted distributions.")


def hazard_chart(bands: Sequence[Band], fits: Mapping[str, Any], oldest: float, level: str) -> Chart:
    def draw(axes: "Axes") -> None:
        starts, ends = np.array([(band.from_age, min(band.to_age, oldest)) for band in bands]).T
        hazard, lower, upper = np.array([(band.hazard, band.lower, band.upper) for band in bands], float).T * 100
        # Ignore the huge limit of a band with little service, which would flatten the rest of the chart.
        top = upper[(upper <= 3 * np.median(upper)) | np.array([band.failures >= 3 for band in bands])].max() * 1.08
        middles = (starts + ends) / 2
        axes.bar(middles, hazard, ends - starts, color=PALE, ec="white", lw=0.8, label="Observed")
        axes.errorbar(
            middles,
            hazard,
            (hazard - lower, upper - hazard),
            fmt="none",
            ecolor=BLUE,
            lw=1,
            capsize=2.5,
            label=f"{level} limits",
        )
        if (beyond := middles[upper > top]).size:
            axes.plot(beyond, [top] * beyond.size, "^", color=BLUE, ms=5, clip_on=False, label="Off the scale")
        grid = np.linspace(starts[0], oldest, POINTS)
        for name, fit in fits.items():
            _line(axes, name, (grid[1:] + grid[:-1]) / 2, np.diff(fit.cumulative_hazard(grid)) / np.diff(grid) * 100)
        axes.set(xlim=(0, oldest * 1.01), ylim=(0, top), xlabel=AGE_AXIS, ylabel="Hazard (% a year)")
        axes.grid(axis="y")

    return Chart(draw, 3.6, "Chart of the hazard in each band of age, with its limits and the fitted distributions.")


def _line(axes: "Axes", name: str, ages: Any, values: Any) -> None:
    colour, dashes = LINES[name]
    axes.plot(ages, values, color=colour, ls=dashes, lw=1.3, label=name.capitalize())
