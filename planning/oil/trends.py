"""Each measured item of a unit's samples over time, with the limits that applied to each sample."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from lifestats.dissolved_gas import GASES
from lifestats.oil_condition import degree_of_polymerization
from planning.oil.choices import Compartment
from planning.oil.judging import Judgement
from planning.oil.layouts import QUALITY_TESTS
from planning.oil.models import OilSample
from planning.oil.value_types import BelowDetection

UNITS = dict.fromkeys((*GASES, "furan_2fal"), "ppm") | {name: test.unit for name, test in QUALITY_TESTS.items()}
# The key of the one trend that is calculated and not measured.
DP = "dp"


@dataclass(frozen=True)
class Point:
    sample: OilSample
    value: float | BelowDetection
    # The first limit that a worsening result passes, and the second. Either may be missing.
    warning: float | None = None
    alarm: float | None = None

    @property
    def day(self) -> date:
        return self.sample.sampled.first_day


@dataclass(frozen=True)
class Trend:
    """One item in one compartment. It has at least one point, and the oldest comes first."""

    compartment: Compartment
    item: str
    points: Sequence[Point]
    # The first day after each processing or change of the oil, and the days of the compartment's first and last sample.
    processed: Sequence[date]
    span: tuple[date, date]

    @property
    def slug(self) -> str:
        return f"{self.compartment.name.lower()}-{self.item}"

    @property
    def title(self) -> str:
        return "DP from each sample" if self.item == DP else OilSample.layout[self.item].label.partition(" (")[0]

    @property
    def unit(self) -> str:
        return UNITS.get(self.item, "")

    @property
    def latest(self) -> Point:
        return self.points[-1]

    @property
    def last_day(self) -> list[Point]:
        """All the points of the latest day, such as one for each bushing. The lowest comes first."""
        return sorted(
            (point for point in self.points if point.day == self.latest.day), key=lambda point: float(point.value)
        )

    @property
    def is_one_volume(self) -> bool:
        """Whether all its samples are of the same oil. A unit has several bushings."""
        return self.compartment in (Compartment.MAIN_TANK, Compartment.TAP_CHANGER)


def trends_of(samples: Sequence[OilSample], judgement: Judgement) -> Iterator[Trend]:
    """Yield a trend for each item that was measured in each compartment. Only judged samples have limits."""
    for compartment in Compartment:
        if compartment == Compartment.MAIN_TANK:
            drawn = judgement.main_tank
        else:
            drawn = [sample for sample in samples if sample.compartment == compartment]
            drawn.sort(key=lambda sample: sample.sampled.first_day)
        for item in (*UNITS, DP):
            if points := list(_points(item, drawn, judgement)):
                span = drawn[0].sampled.first_day, drawn[-1].sampled.first_day
                yield Trend(compartment, item, points, _processed(drawn), span)


def _points(item: str, samples: Sequence[OilSample], judgement: Judgement) -> Iterator[Point]:
    judged = dict(zip(judgement.judged, judgement.gases, strict=True))
    limits = judgement.limits
    for sample in samples:
        value = getattr(sample, "furan_2fal" if item == DP else item)
        if value is None:
            continue
        if item == DP:
            if sample in judged and (dp := degree_of_polymerization(float(value))) is not None:
                yield Point(sample, dp, limits.values["yellow_dp"], limits.values["red_dp"])
        elif sample not in judged:
            yield Point(sample, value)
        elif item in GASES:
            gases = judged[sample]
            yield Point(sample, value, *limits.gases.of(gases)[item].levels(judgement.age_on(gases.day)))
        else:
            yield Point(sample, value, limits.values.get(f"{item}_limit"))


def _processed(samples: Sequence[OilSample]) -> list[date]:
    days = []
    fluid = None
    for sample in samples:
        if sample.after_processing or (fluid and sample.fluid and sample.fluid != fluid):
            days.append(sample.sampled.first_day)
        fluid = sample.fluid or fluid
    return days
