"""Draws hot spots, life lost and simulated lives. A long series is reduced to steps that keep its peaks."""

from typing import TYPE_CHECKING, Any

import numpy as np

from lifestats.ageing import Ageing
from lifestats.stochastic_life import Lifetime
from reports.charts import BLUE, INK, PALE
from reports.result import Chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes

POINTS = 500
DAY = 86400
MAX_SHADED = 100
AMBER = "#b4530a"


def hot_spot_chart(ageing: Ageing) -> Chart:
    def draw(axes: "Axes") -> None:
        edges = ageing.profile.edges
        theta = ageing.profile.hot_spot
        grid = np.linspace(edges[0], edges[-1], POINTS + 1)
        cuts = np.union1d(edges, grid)
        pieces = theta[np.searchsorted(edges, cuts[:-1], "right") - 1]
        starts = np.searchsorted(cuts, grid[:-1])
        low, high = (np.r_[extreme.reduceat(pieces, starts), np.nan] for extreme in (np.fmin, np.fmax))
        axes.fill_between(grid / DAY, low, high, step="post", color=PALE, lw=0, label="Range")
        axes.step(grid / DAY, high, where="post", color=BLUE, lw=0.9, label="Highest")
        _calendar(axes, ageing)
        axes.set_ylabel("Hot spot (°C)")

    return Chart(draw, 2.8, "Chart of the hot-spot temperature over time, with gaps hatched.")


def loss_chart(ageing: Ageing) -> Chart:
    def draw(axes: "Axes") -> None:
        edges = ageing.profile.edges
        grid = np.linspace(edges[0], edges[-1], POINTS)
        lost, passed = (np.interp(grid, edges, np.r_[0, hours.cumsum()]) for hours in (ageing.loss, ageing.hours))
        axes.plot(grid / DAY, lost, color=BLUE, lw=1.6, label="Life lost")
        axes.plot(grid / DAY, passed, "--", color=INK, lw=0.9, label="At the normal rate")
        # Limit the scale, so that a cool unit's curve stays readable beside the normal rate.
        axes.set(ylim=(0, 1.05 * max(lost[-1], min(passed[-1], 2 * lost[-1]))), ylabel="Loss of life (h)")
        axes.yaxis.set_major_formatter("{x:,.10g}")
        _calendar(axes, ageing)

    return Chart(draw, 2.6, "Chart of the life lost so far, beside what the normal rate would have used.")


def lifetime_chart(life: Lifetime, age: float | None) -> Chart:
    def draw(axes: "Axes") -> None:
        oldest = max(age or 0, *(np.quantile(lives, 0.999) for lives in (life.design, life.lives)))
        grid = np.linspace(0, oldest * 1.05, POINTS)

        def lasting(years: Any) -> Any:
            return 100 - 100 * np.searchsorted(np.sort(years), grid, "right") / years.size

        axes.plot(grid, lasting(life.lives), color=BLUE, lw=1.8, label="Lifetime")
        axes.plot(grid, lasting(life.design), "--", color=INK, lw=0.9, label="Design life alone")
        if age is not None:
            axes.axvline(age, color=AMBER, ls=":", lw=1.4, label="Age today")
        axes.set(xlim=(0, grid[-1]), ylim=(0, 102), xlabel="Age (years)", ylabel="Lives that last longer (%)")
        axes.grid(axis="y")

    return Chart(draw, 3.0, "Chart of the share of simulated lives that last beyond each age.")


def _calendar(axes: "Axes", ageing: Ageing) -> None:
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter  # Matplotlib is slow to load.

    for place, gap in enumerate(sorted(ageing.gaps, key=lambda gap: -gap.hours)[:MAX_SHADED]):
        label = None if place else "Gap"
        axes.axvspan(gap.start / DAY, gap.end / DAY, fc="none", ec=AMBER, hatch="////", lw=0.4, label=label)
    ticks = AutoDateLocator(minticks=3, maxticks=8)
    axes.xaxis.set_major_locator(ticks)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(ticks))
    axes.set_xlim(*ageing.profile.edges[[0, -1]] / DAY)
    axes.grid(axis="y")
