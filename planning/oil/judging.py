"""Judges one unit's samples by its utility's limits. It reads and writes nothing."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from functools import cached_property
from typing import Any

from lifestats.dissolved_gas import FAULT_GASES, GASES, Finding, Sample, Screening, screen
from lifestats.duval import likely_fault
from lifestats.oil_condition import degree_of_polymerization, proposed_colour
from planning.oil.choices import Compartment, Fluid
from planning.oil.layouts import QUALITY_TESTS
from planning.oil.models import OilLimits
from planning.oil.value_types import BelowDetection
from population.choices import Medium
from population.counting import clock
from tabular.numbers import write_number
from tabular.partial_date import PartialDate

DISSOLVED = (*GASES, "o2", "n2")
# The fluid that Form 1's insulating medium means. Any other medium is another fluid.
FLUIDS = {None: Fluid.MINERAL_OIL, Medium.OIL: Fluid.MINERAL_OIL, Medium.SILICONE: Fluid.SILICONE}
# Without oil processing, a high result that falls to this share of itself may be a wrong sample.
MAX_DOUBTFUL_SHARE = 0.25


class Judgement:
    """What one unit's oil says. Only mineral oil from the main tank is judged.

    `samples` are the unit's live samples in any order: models, or rows with the same attributes. The unit's
    `medium` gives the fluid until a sample names one.
    """

    def __init__(self, samples: Iterable[Any], limits: OilLimits, born: PartialDate | None, medium: Any) -> None:
        self.limits = limits
        self.born = born
        # The main tank's samples, the oldest first.
        self.main_tank = sorted(
            (sample for sample in samples if sample.compartment in (None, Compartment.MAIN_TANK)),
            key=lambda sample: (sample.sampled.first_day, sample.after_processing, sample.pk),
        )
        # The fluid that is in the tank now, and the samples since it was filled with mineral oil.
        self.fluid = FLUIDS.get(medium, Fluid.OTHER)
        self.judged: list[Any] = []
        for sample in self.main_tank:
            self.fluid = Fluid(sample.fluid) if sample.fluid else self.fluid
            if self.fluid == Fluid.MINERAL_OIL:
                self.judged.append(sample)
            else:
                self.judged.clear()

    def age_on(self, day: date) -> float | None:
        return None if self.born is None else max(0, clock.years(clock.tick(day) - clock.tick(self.born)))

    @cached_property
    def gases(self) -> list[Sample]:
        """Each of `judged`, as `lifestats` takes it."""
        return [
            Sample(
                sample.sampled.first_day,
                {gas: float(value) for gas in DISSOLVED if (value := getattr(sample, gas)) is not None},
                sample.after_processing,
            )
            for sample in self.judged
        ]

    def screening_before(self, day: date) -> Screening | None:
        """Return the status that the samples before this day gave."""
        earlier = [sample for sample in self.gases if sample.day < day]
        last = next((sample for sample in reversed(earlier) if sample.has_gases), None)
        return screen(earlier, self.limits.gases, self.age_on(last.day)) if last else None

    @cached_property
    def screening(self) -> Screening | None:
        return self.screening_before(date.max)

    @cached_property
    def previous(self) -> Screening | None:
        return self.screening and self.screening_before(self.screening.sample.day)

    @property
    def status(self) -> int | None:
        return self.screening.status if self.screening else None

    @cached_property
    def gas_sample(self) -> Any:
        """The sample that gave the status, or None."""
        screened = self.screening and self.screening.sample
        return next((sample for sample, gases in zip(self.judged, self.gases, strict=True) if gases is screened), None)

    @property
    def fault(self) -> str | None:
        return likely_fault(self.screening) if self.screening else None

    @cached_property
    def furan_sample(self) -> Any:
        """The sample that gives the DP, or None.

        It is the latest with furans, unless the last one before an oil processing had more. Processing takes furans out
        of the oil, and does not mend the paper.
        """
        last_of_each_filling: list[Any] = [None]
        for sample in self.judged:
            if sample.after_processing:
                last_of_each_filling.append(None)
            if sample.furan_2fal is not None:
                last_of_each_filling[-1] = sample
        return max(filter(None, last_of_each_filling[::-1]), key=lambda sample: float(sample.furan_2fal), default=None)

    @property
    def dp(self) -> float | None:
        return degree_of_polymerization(float(self.furan_sample.furan_2fal)) if self.furan_sample else None

    @property
    def is_paper_worn(self) -> bool:
        return proposed_colour(None, self.dp, self.limits.values["yellow_dp"], self.limits.values["red_dp"]) is not None

    @cached_property
    def unchecked(self) -> list[tuple[date, Finding]]:
        """Each gas that the latest sample lacks, and that was above a limit when last measured, with that day."""
        unchecked = []
        for gas in self.screening.missing if self.screening else ():
            day = next((sample.day for sample in reversed(self.gases) if gas in sample.ppm), None)
            if day and (then := self.screening_before(day + timedelta(1))):
                unchecked += [(day, finding) for finding in then.exceeded if finding.gas == gas]
        return unchecked

    @cached_property
    def fallen(self) -> list[tuple[Finding, float]]:
        """Each fault gas that was above Table 2 in the sample before, and has all but gone, with its level now.

        There are none if the oil was processed in between.
        """
        if not (self.screening and self.previous):
            return []
        then = self.previous.sample
        now = self.screening.sample
        if any(sample.after_processing for sample in self.gases if then.day < sample.day <= now.day):
            return []
        high = (finding for finding in self.previous.exceeded if finding.gas in FAULT_GASES and 2 in finding.above)
        measured = ((finding, now.ppm[finding.gas]) for finding in high if finding.gas in now.ppm)
        return [(finding, ppm) for finding, ppm in measured if ppm <= finding.ppm * MAX_DOUBTFUL_SHARE]

    @property
    def colour(self) -> str | None:
        """The proposed colour. There is none if a gas that was not measured again may call for a worse one."""
        colour = proposed_colour(self.screening, self.dp, self.limits.values["yellow_dp"], self.limits.values["red_dp"])
        is_unsure = any(finding.status > (self.status or 0) or finding.is_severe for _, finding in self.unchecked)
        # Some laboratories write 0 for a test that they did not run.
        if self.screening and self.fallen and not any(finding.ppm for finding in self.screening.findings):
            is_unsure = True
        return None if is_unsure and colour != "red" else colour

    @property
    def sample(self) -> Any:
        """The later of the samples that gave the status and the DP, or else the latest, or None."""
        deciding = (sample for sample in self.judged[::-1] if sample is self.gas_sample or sample is self.furan_sample)
        return next(deciding, self.main_tank[-1] if self.main_tank else None)

    @cached_property
    def poor_quality(self) -> dict[str, float]:
        """The latest result of each test of quality that is beyond the utility's own limit."""
        poor = {}
        for name, test in QUALITY_TESTS.items():
            if limit := self.limits.values.get(f"{name}_limit"):
                results = (float(value) for sample in self.judged[::-1] if (value := getattr(sample, name)) is not None)
                if (latest := next(results, None)) is not None and (latest > limit if test.is_most else latest < limit):
                    poor[name] = latest
        return poor

    @cached_property
    def reasons(self) -> list[str]:
        """Each limit that is passed, in words: gases, then paper, then oil quality."""
        reasons = list(self.screening.reasons) if self.screening else []
        values = self.limits.values
        reasons += [f"not measured since {day}: {finding.reason}" for day, finding in self.unchecked]
        if self.status != 3:
            reasons += [
                f"{GASES[finding.gas]} fell from {finding.ppm:,.7g} to {ppm:,.7g} ppm, with no oil processing on record"
                for finding, ppm in self.fallen
            ]
        if self.dp is not None and self.is_paper_worn:
            limit = values["red_dp" if self.dp < values["red_dp"] else "yellow_dp"]
            reasons.append(f"paper’s DP about {min(round(self.dp), limit - 1):g}, limit {limit:g}")
        for name, value in self.poor_quality.items():
            test = QUALITY_TESTS[name]
            limit = values[f"{name}_limit"]
            reasons.append(f"{test.name} {write_number(value)} {test.unit}, your limit {write_number(limit)}")
        return reasons

    @property
    def remarks(self) -> list[str]:
        """Sentences on what was not judged, and on what to do."""
        return list(self._remarks())

    def _remarks(self) -> Iterator[str]:
        if self.fluid != Fluid.MINERAL_OIL:
            fluid = "another fluid" if self.fluid == Fluid.OTHER else self.fluid.label.lower()
            yield f"Not judged: the limits are for mineral oil, and this is {fluid}."
            if not any(sample.fluid for sample in self.main_tank):
                yield "No sample names its fluid, so it is the unit’s insulating medium (Form 1, item 13)."
        elif not self.screening:
            yield "No gases are on record."
        else:
            if self.screening.resample:
                yield "Only a change is high. Take another sample within a month."
            if self.fallen:
                yield "So large a fall may be a wrong sample. Take another, or mark this one as after oil processing."
            yield from self._blind_spots(self.screening)
            if missing := self.screening.missing:
                yield f"Not measured: {', '.join(GASES[gas] for gas in missing)}."
            if any(sample.after_processing for sample in self.gases if sample.day > self.screening.sample.day):
                yield "The oil has been processed since these gases were measured."
        if self.dp is not None and self.furan_sample is not self.sample:
            yield f"The DP is from the sample of {self.furan_sample.sampled}."
        if not self.is_paper_worn:
            with_furans = [sample for sample in self.judged if sample.furan_2fal is not None]
            most = max(with_furans, key=lambda sample: float(sample.furan_2fal), default=None)
            dp = degree_of_polymerization(float(most.furan_2fal)) if most else None
            if most and dp is not None and dp < self.limits.values["yellow_dp"]:
                yield f"The furans of {most.sampled} gave a DP of about {dp:.0f}, and paper does not recover."

    def _blind_spots(self, screening: Screening) -> Iterator[str]:
        """Yield a sentence for each way in which these results may hide something worse."""
        for finding in screening.findings:
            result = getattr(self.gas_sample, finding.gas)
            if isinstance(result, BelowDetection) and (result.limit or 0) > finding.table_1:
                name = GASES[finding.gas].capitalize()
                limit = write_number(finding.table_1)
                yield f"{name} {result} counts as zero, but may be above its limit of {limit}."
        jumped = (finding for finding in screening.findings if finding.gas in FAULT_GASES and finding.above >= {2, 3})
        if self.colour != "red" and any(finding.rate is None for finding in jumped):
            yield "A high gas has risen, but the samples give no yearly rate. With one, the colour may be red."

    @property
    def due(self) -> date:
        """The day by which the next sample should be taken. A date without its day counts from its end."""
        status = max([self.status or 1, *(finding.status for _, finding in self.unchecked)])
        months = self.limits.values[f"status_{status}_months"]
        if self.fallen or (self.screening and self.screening.resample):
            months = min(months, 1)
        sampled = (self.gas_sample or self.sample).sampled
        start = clock.tick(sampled) if sampled.day else clock.tick_after(sampled) - 1
        return clock.day_of(start + round(months * clock.MONTH))
