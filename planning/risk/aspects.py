"""Ranks the fleet by weighted aspects, and plots technical risk against importance (Franzén and Karlsson, ch. 5)."""

from collections import defaultdict
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from core.wording import counted
from lifestats.ranking import Ranking, dense_ranks, rank_by_aspects, risk_index
from planning.condition.choices import ASPECTS
from planning.risk.ranked_list import UNIT_COLUMNS, RankedList, whole_or_none
from planning.risk.unit_table import finite_or_none
from population.unit_names import UnitName
from reports.charts import BLUE, PALE
from reports.result import Body, Chart, Column, Format, Parameter, Row, Table
from reports.warnings import ReportWarning

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_LABELLED = 10
MAX_POINTS = 2000
MAX_LABEL_LENGTH = 16
COLUMNS = (
    *UNIT_COLUMNS,
    Column("score", "Score", Format.NUMBER),
    Column("technical_risk", "Technical risk (0–10)", Format.YEARS),
    Column("importance", "Importance (1–10)", Format.YEARS),
    Column("risk_index", "Risk index (0–10)", Format.YEARS),
    Column("priority", "Priority", Format.COUNT),
    Column("not_assessed", "Not assessed", Format.TEXT),
)
ON_PAPER = ("unit", "rank", "score", "technical_risk", "importance", "risk_index", "priority")
NOTES = (
    "The aspects and importance are from your records; the method is Franzén and Karlsson’s (KTH). The score is the "
    "weighted mean of a unit’s places, so the lowest is the worst. Equal scores share a rank.",
    "Technical risk is the score turned round. The risk index is nearness to the corner of highest risk and "
    "importance, on a scale of our own, and priority is its rank. None can be compared between fleets.",
)


class AspectList(RankedList):
    name = "aspects"
    title = "Ranking by weighted aspects"

    @property
    def columns(self) -> tuple[Column, ...]:
        return COLUMNS

    @cached_property
    def weights(self) -> dict[str, float]:
        """The weight of each aspect in use. An aspect is not used if its weight is 0 or no unit has it."""
        weights = {}
        for name in ASPECTS:
            weight = self.units.values[f"{name}_weight"]
            if weight and not np.isnan(self.units.known[name]).all():
                weights[name] = weight
        return weights

    @cached_property
    def aspects(self) -> NDArray:
        """A row for each unit, and a column for each aspect in use."""
        by_aspect = np.array([self.units.known[name] for name in self.weights])
        return by_aspect.reshape(len(self.weights), self.units.ids.size).T

    @cached_property
    def has_aspects(self) -> NDArray:
        return ~np.isnan(self.aspects).all(axis=1)

    @cached_property
    def ranking(self) -> Ranking:
        if not self.weights:
            unknown = np.full(self.units.ids.size, np.nan)
            return Ranking(unknown, unknown, unknown)
        return rank_by_aspects(self.aspects, list(self.weights.values()))

    @cached_property
    def index(self) -> NDArray:
        return risk_index(self.ranking.technical_risk, self.units.known["importance"])

    @cached_property
    def priorities(self) -> NDArray:
        return dense_ranks(-self.index)

    @property
    def ranks(self) -> NDArray:
        return self.ranking.ranks

    def ordered(self) -> NDArray:
        """Units with no aspect at all are counted but not listed."""
        places = self.ranks.argsort(kind="stable")
        return places[self.has_aspects[places]]

    def figures(self, places: NDArray) -> dict[str, list[Any]]:
        return {
            "score": finite_or_none(self.ranking.scores[places]),
            "technical_risk": finite_or_none(self.ranking.technical_risk[places]),
            "importance": finite_or_none(self.units.known["importance"][places]),
            "risk_index": finite_or_none(self.index[places]),
            "priority": whole_or_none(self.priorities[places]),
            "not_assessed": [self._lacks(gaps) for gaps in np.isnan(self.aspects[places]).tolist()],
        }

    def _lacks(self, gaps: list[bool]) -> str | None:
        labels = [ASPECTS[name].lower() for name, gap in zip(self.weights, gaps, strict=True) if gap]
        return f"Lacks {', '.join(labels)}" if labels else None

    def stated(self) -> list[Parameter]:
        weights = []
        for name, weight in self.weights.items():
            origin = "yours" if f"{name}_weight" in self.units.parameters.given else "default"
            weights.append(f"{ASPECTS[name].lower()} {weight:g} ({origin})")
        return [Parameter("weights", "Weights", self.weights, ", ".join(weights))]

    def body(self, table: Table) -> Body:
        chart = self._chart() if np.isfinite(self.index).any() else None
        return Body(table, self._summary(), NOTES, chart, warnings=self._warnings())

    def paper_table(self, rows: list[dict[str, Any]], names: list[UnitName]) -> Table:
        columns = [column for column in COLUMNS if column.key in ON_PAPER]
        return Table(columns, [Row(row | {"unit": name.full}) for row, name in zip(rows, names, strict=True)])

    def _summary(self) -> str:
        ranked = int(np.isfinite(self.ranks).sum())
        if not ranked:
            return "No unit is ranked yet. Give each unit’s ranking aspects in an assessment, or import them."
        rest = self.units.ids.size - ranked
        return f"{counted(ranked, 'unit')} ranked; {rest:,} not assessed, for want of some or all of the aspects."

    def _warnings(self) -> list[ReportWarning]:
        """Warn of each aspect that few units have, since it leaves all the others unranked."""
        with_aspects = int(self.has_aspects.sum())
        counts = (~np.isnan(self.aspects)).sum(axis=0).tolist()
        warnings = []
        for name, count in zip(self.weights, counts, strict=True):
            if count < with_aspects / 2:
                text = (
                    f"Only {count:,} of the {with_aspects:,} units with aspects {'has' if count == 1 else 'have'} a "
                    f"place in “{ASPECTS[name].lower()}”. Give the others one, or set its weight to 0 under Parameters."
                )
                warnings.append(ReportWarning("rare-aspect", text))
        return warnings

    def _labelled_points(self, shown: NDArray) -> dict[tuple[float, float], list[tuple[str, str]]]:
        """Return the name and the priority of the first units and the worst ones, grouped by their point."""
        is_labelled = (np.arange(shown.size) < MAX_LABELLED) | (self.ranks[shown] == 1)
        places = shown[is_labelled][: 2 * MAX_LABELLED]
        points = defaultdict(list)
        for place, name in zip(places, self.units.names(places), strict=True):
            point = (self.units.known["importance"][place], round(self.ranking.technical_risk[place] * 2) / 2)
            points[point].append((_chart_name(name), f"{self.priorities[place]:.0f}"))
        return points

    def _chart(self) -> Chart:
        shown = self.priorities.argsort()[: min(np.isfinite(self.index).sum(), MAX_POINTS)]
        importance = self.units.known["importance"][shown]
        technical_risk = self.ranking.technical_risk[shown]
        points = self._labelled_points(shown)

        def draw(axes: "Axes") -> None:
            grid = np.meshgrid(np.linspace(0.5, 10.5, 80), np.linspace(-0.5, 10.5, 80))
            index = risk_index(grid[1], grid[0])
            axes.contourf(*grid, index, [7.5, 11], colors=[PALE], alpha=0.35)
            curves = axes.contour(*grid, index, [2.5, 5, 7.5], colors=[PALE], linewidths=0.9)
            axes.clabel(curves, fmt="%g", fontsize=7.5, colors=[BLUE])
            axes.plot(importance, technical_risk, "o", color=BLUE, ms=5, mec="white", mew=0.5)
            # On a phone there is room only for the priority.
            narrow = axes.figure.bbox.width < 5 * axes.figure.dpi
            for point, ((name, priority), *others) in points.items():
                label = priority if narrow else name
                if others:
                    label += f" +{len(others)}"
                axes.annotate(label, point, (-6, 0), textcoords="offset points", ha="right", va="center", fontsize=7.5)
            axes.set_title("Curves join equal risk index. High priority ↗", loc="right", fontsize=9)
            axes.set(xticks=range(1, 11), xlabel="Importance", ylabel="Technical risk")

        description = "Chart of each unit’s technical risk against its importance. The table has the figures."
        return Chart(draw, 4.0, description)


def _chart_name(name: UnitName) -> str:
    """Return the unit's name if it fits beside a point, or else its user ID or its serial."""
    if len(str(name)) <= MAX_LABEL_LENGTH:
        return str(name)
    return (name.user_id or name.serial or str(name))[:MAX_LABEL_LENGTH]
