"""Ranks the fleet by weighted aspects, and plots technical risk against importance (Franzén and Karlsson, ch. 5)."""

from collections import defaultdict
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from core.wording import counted
from lifestats.ranking import Ranking, dense_ranks, rank_by_aspects, risk_index
from planning.condition.choices import ASPECTS
from planning.risk.fleet import plain
from planning.risk.risk_ranking import UNIT_COLUMNS, RankedList
from reports.charts import BLUE, PALE
from reports.result import Body, Chart, Column, Format, Parameter, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_LABELLED, MAX_POINTS = 10, 2000


class AspectList(RankedList):
    name, title = "aspects", "Ranking by weighted aspects"
    columns = (
        *UNIT_COLUMNS,
        Column("score", "Score", Format.NUMBER),
        Column("technical_risk", "Technical risk (0–10)", Format.YEARS),
        Column("importance", "Importance (1–10)", Format.YEARS),
        Column("risk_index", "Risk index (0–10)", Format.YEARS),
        Column("priority", "Priority", Format.COUNT),
        Column("not_assessed", "Not assessed", Format.TEXT),
    )
    printed = ("unit", "rank", "score", "technical_risk", "importance", "risk_index", "priority")

    @cached_property
    def weights(self) -> dict[str, float]:
        """The weight of each aspect in use. An aspect is not used if its weight is 0 or no unit has it."""
        weights = {name: self.fleet.values[f"{name}_weight"] for name in ASPECTS}
        return {name: each for name, each in weights.items() if each and not np.isnan(self.fleet.known[name]).all()}

    @cached_property
    def numbers(self) -> NDArray:
        return (
            np.array([self.fleet.known[name] for name in self.weights])
            .reshape(len(self.weights), self.fleet.ids.size)
            .T
        )

    @cached_property
    def ranking(self) -> Ranking:
        if not self.weights:
            return Ranking(*[np.full(self.fleet.ids.size, np.nan)] * 3)
        return rank_by_aspects(self.numbers, list(self.weights.values()))

    @cached_property
    def index(self) -> NDArray:
        return risk_index(self.ranking.technical_risk, self.fleet.known["importance"])

    @cached_property
    def priorities(self) -> NDArray:
        return dense_ranks(-self.index)

    @property
    def ranks(self) -> NDArray:
        return self.ranking.ranks

    @cached_property
    def places(self) -> NDArray:
        """The listed units, in order. Units with no aspect at all are counted but not listed."""
        order = super().places
        return order[~np.isnan(self.numbers[order]).all(axis=1)]

    def figures(self, places: NDArray) -> dict[str, list[Any]]:
        gaps = np.isnan(self.numbers[places]).tolist()
        lacking = ([ASPECTS[name].lower() for name, gap in zip(self.weights, row, strict=True) if gap] for row in gaps)
        return {
            "score": plain(self.ranking.scores[places]),
            "technical_risk": plain(self.ranking.technical_risk[places]),
            "importance": plain(self.fleet.known["importance"][places]),
            "risk_index": plain(self.index[places]),
            "priority": [each and int(each) for each in plain(self.priorities[places])],
            "not_assessed": [f"Lacks {', '.join(names)}" if names else None for names in lacking],
        }

    def described(self, table: Table) -> tuple[list[Parameter], Body]:
        given, ranked = self.fleet.parameters.given, int(np.isfinite(self.ranks).sum())
        weights = ", ".join(
            f"{ASPECTS[name].lower()} {weight:g} ({'yours' if f'{name}_weight' in given else 'default'})"
            for name, weight in self.weights.items()
        )
        summary = "No unit is ranked yet. Give each unit’s ranking aspects in an assessment, or import them."
        if ranked:
            rest = self.fleet.ids.size - ranked
            summary = (
                f"{counted(ranked, 'unit')} ranked; {rest:,} not assessed, for want of some or all of the aspects."
            )
        notes = [
            "The aspects and importance are from your records; the method is Franzén and Karlsson’s (KTH). The score "
            "is the weighted mean of a unit’s places, so the lowest is the worst. Equal scores share a rank.",
            "Technical risk is the score turned round. The risk index is nearness to the corner of highest risk and "
            "importance, on a scale of our own, and priority is its rank. None can be compared between fleets.",
        ]
        rated = int((~np.isnan(self.numbers).all(axis=1)).sum())
        warnings = [
            f"Only {count:,} of the {rated:,} units with aspects {'has' if count == 1 else 'have'} a place in "
            f"“{ASPECTS[name].lower()}”. Give the others one, or set its weight to 0 under Parameters."
            for name, count in zip(self.weights, (~np.isnan(self.numbers)).sum(axis=0).tolist(), strict=True)
            if count < rated / 2
        ]
        chart = self.chart() if np.isfinite(self.index).any() else None
        body = Body(table, summary, notes, chart, warnings=warnings)
        return [Parameter("weights", "Weights", self.weights, weights)], body

    def chart(self) -> Chart:
        shown = self.priorities.argsort()[: min(np.isfinite(self.index).sum(), MAX_POINTS)]
        across, up = self.fleet.known["importance"][shown], self.ranking.technical_risk[shown]
        names = defaultdict(list)
        labelled = np.flatnonzero((np.arange(shown.size) < MAX_LABELLED) | (self.ranks[shown] == 1))
        labelled = labelled[: 2 * MAX_LABELLED]
        for place, who in zip(labelled, self.fleet.named(shown[labelled]), strict=True):
            names[across[place], round(up[place] * 2) / 2].append(
                (who["user_id"] or who["unit"].split()[-1], f"{self.priorities[shown[place]]:.0f}")
            )

        def draw(axes: "Axes") -> None:
            grid = np.meshgrid(np.linspace(0.5, 10.5, 80), np.linspace(-0.5, 10.5, 80))
            index = risk_index(grid[1], grid[0])
            axes.contourf(*grid, index, [7.5, 11], colors=[PALE], alpha=0.35)
            curves = axes.contour(*grid, index, [2.5, 5, 7.5], colors=[PALE], linewidths=0.9)
            axes.clabel(curves, fmt="%g", fontsize=7.5, colors=[BLUE])
            axes.plot(across, up, "o", color=BLUE, ms=5, mec="white", mew=0.5)
            narrow = axes.figure.bbox.width < 5 * axes.figure.dpi
            for point, together in names.items():
                # On a phone there is room only for the priority.
                name, priority = together[0]
                label = (priority if narrow else name[:16]) + (f" +{len(together) - 1}" if together[1:] else "")
                axes.annotate(label, point, (-6, 0), textcoords="offset points", ha="right", va="center", fontsize=7.5)
            axes.set_title("Curves join equal risk index. High priority ↗", loc="right", fontsize=9)
            axes.set(xticks=range(1, 11), xlabel="Importance", ylabel="Technical risk")

        return Chart(
            draw, 4.0, "Chart of each unit’s technical risk against its importance. The table has the figures."
        )
