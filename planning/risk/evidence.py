"""Checks whether a utility's own tests have predicted its failures, and estimates how strongly."""

from dataclasses import asdict, dataclass

import numpy as np
from numpy.typing import NDArray

from core import digits
from lifestats.estimates import Estimate, NoEstimate
from lifestats.fleet_cells import family_codes
from lifestats.fleet_multipliers import fit_strength
from participants.models import Organisation, User
from planning.condition.epri_defaults import STATES
from planning.forecast.outlook import Outlook, utility_outlook
from planning.risk.provenance import fleet_model_sources, utility_report
from planning.risk.unit_table import UNTESTED, UnitTable
from population.counting import clock
from reports.result import Body, Column, Format, Report, Row, Table

CONFIDENCE = 0.95
COLUMNS = (
    Column("condition", "Latest test", Format.TEXT),
    Column("service_years", "Service years after it", Format.YEARS),
    Column("failures", "Forced outages", Format.COUNT),
    Column("expected", "Expected without the test", Format.YEARS),
    Column("expected_tested", "Expected with it", Format.YEARS),
)
NOTE = (
    "A test is used from the start of the next calendar year, so one made after a failure never predicts it. Both "
    "expected columns allow for age, family and stress, and are scaled to the observed total."
)


@dataclass(frozen=True, eq=False)
class AfterTests:
    """A row for each calendar year of a unit's service after a test, and one for each failure in those years."""

    readings: NDArray
    years: NDArray
    failures: NDArray
    # The failures expected from age, family and stress, and the multiplier that EPRI's tables give the test.
    expected: NDArray
    multipliers: NDArray

    def scaled(self, expected: NDArray) -> NDArray:
        """Scale expected failures to the observed total."""
        return expected * self.failures.sum() / (expected.sum() or 1)


def evidence_report(user: User, utility: Organisation) -> Report:
    units = UnitTable(user, utility)
    after = _after_tests(utility_outlook(user, utility, assessments=units.assessments))
    in_use = units.values["test_strength"]
    without_test = after.scaled(after.expected)
    with_test = after.scaled(after.expected * after.multipliers**in_use)

    def row(label: str, these: NDArray) -> Row:
        values = {
            "condition": label,
            "service_years": float(after.years[these].sum()),
            "failures": int(after.failures[these].sum()),
            "expected": float(without_test[these].sum()),
            "expected_tested": float(with_test[these].sum()),
        }
        return Row(values)

    rows = [row(state.capitalize(), after.readings == reading) for reading, state in enumerate(STATES)]
    total = row("All", after.readings != UNTESTED)
    strength = fit_strength(after.expected, after.failures, after.multipliers, CONFIDENCE)
    summary, offered = _verdict(strength, in_use)
    extra = {"strength": asdict(strength) if isinstance(strength, Estimate) else None, "offered": offered}
    body = Body(Table(COLUMNS, rows, total), summary, [NOTE], extra=extra)
    return utility_report(units, "tests", "Do your tests predict failures?", fleet_model_sources(units), body)


def _after_tests(outlook: Outlook) -> AfterTests:
    tests = outlook.findings.assessments.codes
    served = outlook.history.stretches
    served = served[np.isin(served.unit, tests["unit"]) & served.has_age]
    failed = outlook.history.failures
    failed = failed[failed.has_age]

    # Cut the service into calendar years.
    first_year = tests["at"].min(initial=outlook.now) // clock.YEAR
    year_starts = np.arange(first_year, outlook.now // clock.YEAR + 1) * clock.YEAR
    ticks = np.minimum(served.high[:, None], year_starts + clock.YEAR) - np.maximum(served.low[:, None], year_starts)
    stretch, year = np.nonzero(ticks > 0)

    # The failures follow, as rows with no service.
    unit = np.append(served.unit[stretch], failed.unit)
    maker = np.append(served.maker[stretch], failed.maker)
    born = np.append(served.born[stretch], failed.born)
    start = np.append(year_starts[year], failed.at // clock.YEAR * clock.YEAR)
    years = np.append(ticks[stretch, year] / clock.YEAR, np.zeros(failed.at.size))
    is_failure = np.arange(unit.size) >= stretch.size

    ages = ((start - born) / clock.YEAR).clip(0)
    known = outlook.findings.known(outlook.utility, unit, ages, start)
    by_family = outlook.model.by_family(family_codes(maker, born / clock.YEAR))
    expected = years * outlook.model.by_age(ages + 0.5) * by_family * known.stress
    tested = known.readings != UNTESTED
    return AfterTests(
        known.readings[tested], years[tested], is_failure[tested], expected[tested], known.published[tested]
    )


def _verdict(strength: Estimate | NoEstimate, in_use: float) -> tuple[str, dict[str, float]]:
    """Return a sentence, and the parameter to offer if the records reject the one in use."""
    if isinstance(strength, NoEstimate):
        return f"Your records give no estimate of the strength of tests. {strength.reason}", {}
    assert strength.lower is not None and strength.upper is not None
    limits = (
        f"{strength.lower:.1f} to {strength.upper:.1f}, with {digits.level_text(CONFIDENCE)} confidence, where 1 is as "
        "published and 0 is none"
    )
    if strength.lower <= in_use <= strength.upper:
        return f"Your records agree with the strength of tests in use, {in_use:g}. They allow {limits}.", {}
    if not strength.value:
        return f"Units that tested worse have not failed more. Your records allow a strength of {limits}.", {}
    direction = "more" if strength.value > in_use else "less"
    verdict = f"Your tests predict {direction} than the strength in use, {in_use:g}."
    return f"{verdict} Your records give {strength.value:.1f} ({limits}).", {"test_strength": strength.value}
