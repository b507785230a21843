"""A transformer's status, 1 to 3, from the gases dissolved in its mineral oil.

The method is that of IEEE C57.104-2019, as public transcriptions give it. The limits are percentiles of units in
service, so a status is a reason to look closer, and no forecast of failure. Concentrations are in ppm.
"""

import calendar
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from statistics import linear_regression

GASES = {
    "h2": "hydrogen",
    "ch4": "methane",
    "c2h6": "ethane",
    "c2h4": "ethylene",
    "c2h2": "acetylene",
    "co": "carbon monoxide",
    "co2": "carbon dioxide",
}
# Hydrogen and the hydrocarbons. The carbon oxides also come from normal ageing.
FAULT_GASES = ("h2", "ch4", "c2h6", "c2h4", "c2h2")
MAX_SEALED_RATIO = 0.2
MIN_RATE_SAMPLES = 3
MAX_RATE_SAMPLES = 6
MIN_RATE_MONTHS = 4
LONG_RATE_MONTHS = 10
MAX_RATE_MONTHS = 24
DAYS_A_YEAR = 365.25
# Figures are compared at this many decimals, so that 0.7 - 0.2 equals 0.5.
DECIMALS = 9


@dataclass(frozen=True)
class Sample:
    """One sample. `ppm` lacks a gas that was not measured, and has 0 for one below detection.

    Its keys are those of `GASES`, and `o2` and `n2`.
    """

    day: date
    ppm: Mapping[str, float]
    # True for the first sample after the oil was degassed, reclaimed or changed.
    after_processing: bool = False

    @property
    def has_gases(self) -> bool:
        return not self.ppm.keys().isdisjoint(GASES)

    @property
    def is_sealed(self) -> bool:
        """Whether O2/N2 is known, and is 0.2 or less."""
        oxygen = self.ppm.get("o2")
        nitrogen = self.ppm.get("n2")
        return oxygen is not None and bool(nitrogen) and round(oxygen / self.ppm["n2"], DECIMALS) <= MAX_SEALED_RATIO


@dataclass(frozen=True)
class GasLimits:
    """One gas's limits, for one range of O2/N2. A limit of None on a change means any rise."""

    # Tables 1 and 2, for ages unknown, under 10, 10 to 30, and over 30 years.
    table_1: Sequence[float]
    table_2: Sequence[float]
    # Table 3: the rise since the last sample.
    table_3: float | None
    # Table 4: the rise in a year, over a span of under 10 months and of 10 to 24.
    table_4: Sequence[float] | None

    def levels(self, age: float | None) -> tuple[float, float]:
        """Return the limits of Tables 1 and 2 at this age in years."""
        if age is None:
            column = 0
        elif age < 10:
            column = 1
        elif age <= 30:
            column = 2
        else:
            column = 3
        return self.table_1[column], self.table_2[column]


@dataclass(frozen=True)
class Limits:
    """Each gas's limits where O2/N2 is 0.2 or less (`sealed`), and where it is higher or unknown (`breathing`)."""

    sealed: Mapping[str, GasLimits]
    breathing: Mapping[str, GasLimits]
    # The least rise that counts as "any", in ppm.
    any_rise: float = 0.5

    def of(self, sample: Sample) -> Mapping[str, GasLimits]:
        return self.sealed if sample.is_sealed else self.breathing


@dataclass(frozen=True)
class Finding:
    """One gas of the latest sample, beside its limits. A rise or a rate is None if there are too few samples."""

    gas: str
    ppm: float
    table_1: float
    table_2: float
    rise: float | None
    table_3: float | None
    # In ppm a year.
    rate: float | None
    table_4: float | None
    # The numbers of the tables whose limits it is above.
    above: frozenset[int]

    @property
    def status(self) -> int:
        if self.above & {2, 4}:
            return 3
        if self.above:
            return 2
        return 1

    @property
    def is_rising(self) -> bool:
        return bool(self.above & {3, 4})

    @property
    def is_severe(self) -> bool:
        return self.gas in FAULT_GASES and self.above >= {2, 4}

    @property
    def times_limit(self) -> float:
        """The level as a multiple of Table 2's limit."""
        return self.ppm / self.table_2

    @property
    def reason(self) -> str:
        """The finding in words, such as "ethylene 400 ppm, limit 175, rising 300 a year"."""
        parts = [f"{GASES[self.gas]} {_figure(self.ppm)} ppm"]
        if self.above & {1, 2}:
            parts.append(f"limit {_figure(self.table_2 if 2 in self.above else self.table_1)}")
        if 4 in self.above:
            parts.append(f"rising {_change(self.rate, self.table_4)} a year")
        elif 3 in self.above:
            parts.append(f"up {_change(self.rise, self.table_3)} since the last sample")
        # Name the limit of a change too, where the change alone decides the status.
        if self.is_rising and not self.above & {2 if self.status == 3 else 1}:
            limit = self.table_4 if 4 in self.above else self.table_3
            parts[-1] += " (any rise counts)" if limit is None else f" (limit {_figure(limit)})"
        return ", ".join(parts)


@dataclass(frozen=True)
class Screening:
    """The status of one sample, with a finding for each gas that was measured."""

    sample: Sample
    findings: Sequence[Finding]

    @property
    def status(self) -> int:
        return max(finding.status for finding in self.findings)

    @property
    def exceeded(self) -> list[Finding]:
        """The findings that are above a limit, the worst first."""
        above = [finding for finding in self.findings if finding.above]
        return sorted(above, key=lambda finding: (-finding.status, -finding.times_limit))

    @property
    def reasons(self) -> list[str]:
        return [finding.reason for finding in self.exceeded]

    @property
    def missing(self) -> list[str]:
        """The gases that were not measured."""
        return [gas for gas in GASES if gas not in self.sample.ppm]

    @property
    def resample(self) -> bool:
        """Whether only a change is high. Another sample within a month should then confirm it."""
        return self.status > 1 and not any(finding.above & {1, 2} for finding in self.findings)

    @property
    def is_severe(self) -> bool:
        """Whether hydrogen or a hydrocarbon is above both Table 2 and Table 4."""
        return any(finding.is_severe for finding in self.findings)


def screen(samples: Sequence[Sample], limits: Limits, age: float | None = None) -> Screening | None:
    """Return the status of the latest sample that has gases, or None if none has.

    `samples` are one main tank's, the oldest first. `age` is the unit's at that sample, in years. The status is 3 if a
    gas is above Table 2 or 4, or else 2 if one is above Table 1 or 3, or else 1. A value equal to its limit passes.

    Changes are not measured across oil processing, nor between samples of one day. Of the latest day's samples, the
    worst gives the status.
    """
    last = next((place for place in reversed(range(len(samples))) if samples[place].has_gases), None)
    if last is None:
        return None
    first = next((place for place in range(last, 0, -1) if samples[place].after_processing), 0)
    run = samples[first : last + 1]
    day = samples[last].day
    earlier = [sample for sample in run if sample.day < day]
    screenings = [
        Screening(sample, tuple(_findings(sample, earlier, limits, age)))
        for sample in reversed(run)
        if sample.day == day and sample.has_gases
    ]
    if len(screenings) == 1:
        return screenings[0]
    return max(screenings, key=lambda screening: (screening.status, screening.is_severe))


def _findings(latest: Sample, earlier: Sequence[Sample], limits: Limits, age: float | None) -> Iterator[Finding]:
    tables = limits.of(latest)
    for gas in (gas for gas in GASES if gas in latest.ppm):
        table = tables[gas]
        ppm = latest.ppm[gas]
        before = {sample.day: sample.ppm[gas] for sample in earlier if gas in sample.ppm}
        table_1, table_2 = table.levels(age)
        above = {number for number, limit in ((1, table_1), (2, table_2)) if ppm > limit}
        rise = round(ppm - before[max(before)], DECIMALS) if before else None
        if rise is not None and (rise >= limits.any_rise if table.table_3 is None else rise > table.table_3):
            above.add(3)
        rate = table_4 = None
        if points := _rate_points(before | {latest.day: ppm}, latest.day):
            start = min(points)
            years = [(day - start).days / DAYS_A_YEAR for day in points]
            slope = linear_regression(years, list(points.values())).slope
            rate = round(slope, DECIMALS)
            if table.table_4 is not None:
                table_4 = table.table_4[start <= _months_before(latest.day, LONG_RATE_MONTHS)]
            if round(slope * max(years), DECIMALS) >= limits.any_rise if table_4 is None else rate > table_4:
                above.add(4)
        yield Finding(gas, ppm, table_1, table_2, rise, table.table_3, rate, table_4, frozenset(above))


def _rate_points(values: Mapping[date, float], latest: date) -> dict[date, float]:
    """Return the last three to six values within 24 months, or none if they span under four months.

    A gassing unit may be sampled every week, and must not lose its rate by that. If the last six span too little, the
    first of them gives way to the latest value that is old enough.
    """
    oldest = _months_before(latest, MAX_RATE_MONTHS)
    old_enough = _months_before(latest, MIN_RATE_MONTHS)
    recent = sorted(day for day in values if day >= oldest)
    days = recent[-MAX_RATE_SAMPLES:]
    if len(days) < MIN_RATE_SAMPLES or recent[0] > old_enough:
        return {}
    if days[0] > old_enough:
        days[0] = max(day for day in recent if day <= old_enough)
    return {day: values[day] for day in days}


def _months_before(day: date, months: int) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 - months, 12)
    return date(year, month + 1, day.day if day.day <= 28 else min(day.day, calendar.monthrange(year, month + 1)[1]))


def _figure(value: float) -> str:
    return f"{value:,.7g}"


def _change(value: float | None, limit: float | None) -> str:
    """Round a change to two figures or a whole number, but never down to its limit."""
    assert value is not None
    short = round(value) if value >= 10 else float(f"{value:.2g}")
    return _figure(short if limit is None or short > limit else round(value, 3))
