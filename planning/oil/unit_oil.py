"""All that one unit's oil page shows."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property

from core.digits import share_text
from core.wording import listed
from lifestats.dissolved_gas import GASES, Finding, Sample
from lifestats.duval import FAULTS, TRIANGLE_GASES, likely_fault, shares
from participants.models import User
from planning.oil.charts import trend_chart, triangle_chart
from planning.oil.choices import Compartment
from planning.oil.layouts import QUALITY_TESTS
from planning.oil.models import OilSample
from planning.oil.models.sample import MEASURED
from planning.oil.standings import judgement_of
from planning.oil.trends import DP, Trend, trends_of
from population.models import Unit
from reports.result import Chart

MAX_PATH = 8
TRIANGLE = "duval"


@dataclass(frozen=True)
class Card:
    """A trend, and what its latest result was found to be."""

    trend: Trend
    finding: Finding | None = None
    is_poor: bool = False


class UnitOil:
    def __init__(self, user: User, unit: Unit) -> None:
        # The newest comes first, and withdrawn ones are included.
        self.samples = list(OilSample.objects.visible_to(user).filter(unit=unit).order_by("-sampled", "-pk"))
        self.live = [sample for sample in self.samples if not sample.withdrawn]
        self.judgement = judgement_of(user, unit, self.live)

    @cached_property
    def trends(self) -> dict[str, Trend]:
        return {trend.slug: trend for trend in trends_of(self.live, self.judgement)}

    def chart(self, name: str) -> Chart | None:
        if name == TRIANGLE:
            return triangle_chart(self.path, fault) if (fault := self.judgement.fault) else None
        return trend_chart(self.trends[name]) if name in self.trends else None

    @cached_property
    def cards(self) -> dict[str, list[Card]]:
        """The main tank's cards, under `gases`, `paper` and `quality`. The worst gases come first."""
        screening = self.judgement.screening
        cards = defaultdict(list)
        findings = {finding.gas: finding for finding in screening.findings} if screening else {}
        for trend in (trend for trend in self.trends.values() if trend.compartment == Compartment.MAIN_TANK):
            if trend.item in GASES:
                # The verdict is shown only beside the figure that it is about.
                is_judged = any(point.sample is self.judgement.gas_sample for point in trend.last_day)
                cards["gases"].append(Card(trend, findings.get(trend.item) if is_judged else None))
            elif trend.item in QUALITY_TESTS:
                cards["quality"].append(Card(trend, is_poor=trend.item in self.judgement.poor_quality))
            elif trend.item == DP or "main_tank-dp" not in self.trends:
                cards["paper"].append(Card(trend))
        worst = {finding.gas: place for place, finding in enumerate(screening.exceeded if screening else ())}
        cards["gases"].sort(key=lambda card: worst.get(card.finding.gas if card.finding else "", len(worst)))
        return dict(cards)

    @property
    def findings(self) -> list[tuple[str, object, Finding]]:
        """Each gas of the sample that gave the status: its name, its result as written, and its finding."""
        screening = self.judgement.screening
        sample = self.judgement.gas_sample
        return (
            [(GASES[finding.gas], getattr(sample, finding.gas), finding) for finding in screening.findings]
            if screening
            else []
        )

    @property
    def other_compartments(self) -> list[tuple[str, list[Card]]]:
        cards = defaultdict(list)
        for trend in (trend for trend in self.trends.values() if trend.compartment != Compartment.MAIN_TANK):
            cards[trend.compartment.label].append(Card(trend))
        return list(cards.items())

    @cached_property
    def path(self) -> list[Sample]:
        """The latest samples since the oil was processed for which the triangle names a fault, the oldest first."""
        gases = self.judgement.gases
        if not (latest := self.judgement.screening) or not self.judgement.fault:
            return []
        since = max(
            (sample.day for sample in gases if sample.after_processing and sample.day <= latest.sample.day),
            default=None,
        )
        days = sorted({sample.day for sample in gases if sample.has_gases and (since is None or sample.day >= since)})
        screenings = (self.judgement.screening_before(day + timedelta(days=1)) for day in days[-MAX_PATH:])
        return [screening.sample for screening in screenings if screening and likely_fault(screening)]

    @property
    def fault_name(self) -> str:
        return FAULTS.get(self.judgement.fault or "", "")

    @property
    def triangle_shares(self) -> str:
        """Each gas's share of the triangle's three in the latest sample, in words."""
        percentages = shares(*(self.path[-1].ppm[gas] for gas in TRIANGLE_GASES)) if self.path else None
        if not percentages:
            return ""
        pairs = zip(TRIANGLE_GASES, percentages, strict=True)
        return listed([f"{share_text(percentage / 100, 0)} {GASES[gas]}" for gas, percentage in pairs])

    @cached_property
    def columns(self) -> list[str]:
        """The items that any sample has a result for."""
        return [name for name in MEASURED if any(getattr(sample, name) is not None for sample in self.samples)]

    @property
    def headings(self) -> list[str]:
        """Each column's label, or for a gas its formula."""
        return [OilSample.layout[name].label.rpartition(", ")[2] for name in self.columns]

    @property
    def rows(self) -> list[tuple[OilSample, list[object], list[str]]]:
        """Each sample with its results, and with what else is on record about it."""
        return [(sample, [getattr(sample, name) for name in self.columns], _remarks(sample)) for sample in self.samples]


def _remarks(sample: OilSample) -> list[str]:
    remarks = []
    if sample.withdrawn:
        remarks.append("Withdrawn")
    if sample.after_processing:
        remarks.append("After oil processing")
    if sample.fluid:
        remarks.append(sample.get_fluid_display())
    if analysed_by := f"{sample.laboratory} {sample.reference}".strip():
        remarks.append(analysed_by)
    if sample.note:
        remarks.append(sample.note)
    return remarks + [f"{heading}: {text}" for heading, text in sample.own_in_order]
