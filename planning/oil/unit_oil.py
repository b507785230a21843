"""All that one unit's oil page shows."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property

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
        self.live = [each for each in self.samples if not each.withdrawn]
        self.judgement = judgement_of(user, unit, self.live)

    @cached_property
    def trends(self) -> dict[str, Trend]:
        return {each.slug: each for each in trends_of(self.live, self.judgement)}

    def chart(self, name: str) -> Chart | None:
        if name == TRIANGLE:
            return triangle_chart(self.path, fault) if (fault := self.judgement.fault) else None
        return trend_chart(self.trends[name]) if name in self.trends else None

    @cached_property
    def cards(self) -> dict[str, list[Card]]:
        """The main tank's cards, under `gases`, `paper` and `quality`. The worst gases come first."""
        screening, found = self.judgement.screening, defaultdict(list)
        findings = {each.gas: each for each in screening.findings} if screening else {}
        for trend in (each for each in self.trends.values() if each.compartment == Compartment.MAIN_TANK):
            if trend.item in GASES:
                # The verdict is shown only beside the figure that it is about.
                is_judged = any(each.sample is self.judgement.gas_sample for each in trend.last_day)
                found["gases"].append(Card(trend, findings.get(trend.item) if is_judged else None))
            elif trend.item in QUALITY_TESTS:
                found["quality"].append(Card(trend, is_poor=trend.item in self.judgement.poor_quality))
            elif trend.item == DP or "main_tank-dp" not in self.trends:
                found["paper"].append(Card(trend))
        worst = {each.gas: place for place, each in enumerate(screening.exceeded if screening else ())}
        found["gases"].sort(key=lambda card: worst.get(card.finding.gas if card.finding else "", len(worst)))
        return dict(found)

    @property
    def findings(self) -> list[tuple[str, object, Finding]]:
        """Each gas of the sample that gave the status: its name, its result as written, and its finding."""
        screening, sample = self.judgement.screening, self.judgement.gas_sample
        return [(GASES[each.gas], getattr(sample, each.gas), each) for each in screening.findings] if screening else []

    @property
    def other_compartments(self) -> list[tuple[str, list[Card]]]:
        found = defaultdict(list)
        for trend in (each for each in self.trends.values() if each.compartment != Compartment.MAIN_TANK):
            found[trend.compartment.label].append(Card(trend))
        return list(found.items())

    @cached_property
    def path(self) -> list[Sample]:
        """The latest samples since the oil was processed for which the triangle names a fault, the oldest first."""
        gases = self.judgement.gases
        if not (latest := self.judgement.screening) or not self.judgement.fault:
            return []
        since = max(
            (each.day for each in gases if each.after_processing and each.day <= latest.sample.day), default=None
        )
        days = sorted({each.day for each in gases if each.has_gases and (since is None or each.day >= since)})
        screenings = (self.judgement.screening_before(day + timedelta(days=1)) for day in days[-MAX_PATH:])
        return [each.sample for each in screenings if each and likely_fault(each)]

    @property
    def fault_name(self) -> str:
        return FAULTS.get(self.judgement.fault or "", "")

    @property
    def triangle_shares(self) -> list[tuple[str, float]]:
        found = shares(*(self.path[-1].ppm[gas] for gas in TRIANGLE_GASES)) if self.path else None
        return list(zip((GASES[gas] for gas in TRIANGLE_GASES), found, strict=True)) if found else []

    @cached_property
    def columns(self) -> list[str]:
        """The items that any sample has a result for."""
        return [name for name in MEASURED if any(getattr(each, name) is not None for each in self.samples)]

    @property
    def headings(self) -> list[str]:
        """Each column's label, or for a gas its formula."""
        return [OilSample.layout[name].label.rpartition(", ")[2] for name in self.columns]

    @property
    def rows(self) -> list[tuple[OilSample, list[object], list[str]]]:
        """Each sample with its results, and with what else is on record about it."""
        return [(each, [getattr(each, name) for name in self.columns], _remarks(each)) for each in self.samples]


def _remarks(sample: OilSample) -> list[str]:
    said = (
        "Withdrawn" * sample.withdrawn,
        "After oil processing" * sample.after_processing,
        sample.get_fluid_display() if sample.fluid else "",
        f"{sample.laboratory} {sample.reference}".strip(),
        sample.note,
        *(f"{heading}: {text}" for heading, text in sample.own_in_order),
    )
    return [each for each in said if each]
