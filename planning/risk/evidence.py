"""Checks whether a utility's own tests have predicted its failures, and estimates how strongly."""

from dataclasses import asdict

import numpy as np
from numpy.typing import NDArray

from lifestats.estimates import Estimate, NoEstimate
from lifestats.fleet_cells import family_codes
from lifestats.fleet_multipliers import fit_strength
from participants.models import Organisation, User
from planning.condition.epri_defaults import STATES
from planning.forecast.outlook import Outlook
from planning.risk.fitted_fleet import FittedFleet
from planning.risk.provenance import fitted_sources, report
from population.counting import clock
from reports.result import Body, Column, Format, Report, Row, Table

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


def evidence_report(user: User, utility: Organisation) -> Report:
    fleet = FittedFleet(user, utility)
    readings, years, failures, expected, multipliers = _after_tests(fleet.outlook)
    in_use = fleet.values["test_strength"]
    tested = expected * multipliers**in_use
    figures = [years, failures, *(each * failures.sum() / (each.sum() or 1) for each in (expected, tested))]

    def row(label: str, these: NDArray) -> Row:
        served, failed, *rest = (float(each[these].sum()) for each in figures)
        return Row(dict(zip((column.key for column in COLUMNS), (label, served, int(failed), *rest), strict=True)))

    rows = [row(state.capitalize(), readings == place) for place, state in enumerate(STATES)]
    strength = fit_strength(expected, failures, multipliers)
    summary, offered = _verdict(strength, in_use)
    extra = {"strength": asdict(strength) if isinstance(strength, Estimate) else None, "offered": offered}
    body = Body(Table(COLUMNS, rows, row("All", readings >= 0)), summary, [NOTE], extra=extra)
    return report(fleet, "tests", "Do your tests predict failures?", list(fitted_sources(fleet)), body)


def _after_tests(outlook: Outlook) -> list[NDArray]:
    """Return the reading, service, failures, expected failures and multiplier of each unit-year after a test."""
    history, tests = outlook.history, outlook.findings.assessments
    served, failed = history.stretches[np.isin(history.stretches.unit, tests["unit"])], history.failures
    starts = np.arange(tests["at"].min(initial=outlook.now) // clock.YEAR, outlook.now // clock.YEAR + 1) * clock.YEAR
    ticks = np.minimum(served.high[:, None], starts + clock.YEAR) - np.maximum(served.low[:, None], starts)
    stretch, year = np.nonzero(ticks > 0)
    unit, maker, born = (
        np.append(getattr(served, name)[stretch], getattr(failed, name)) for name in ("unit", "maker", "born")
    )
    start = np.append(starts[year], failed.at // clock.YEAR * clock.YEAR)
    years = np.append(ticks[stretch, year] / clock.YEAR, np.zeros(failed.at.size))
    ages = ((start - born) / clock.YEAR).clip(0)
    known, model = outlook.findings.known(outlook.utility, unit, ages, start), outlook.model
    expected = years * model.by_age(ages + 0.5) * model.by_family(family_codes(maker, born / clock.YEAR)) * known.stress
    columns = (known.readings, years, np.arange(unit.size) >= stretch.size, expected, known.published)
    return [each[known.readings >= 0] for each in columns]


def _verdict(strength: Estimate | NoEstimate, in_use: float) -> tuple[str, dict[str, float]]:
    """Return a sentence, and the parameter to offer if the records reject the one in use."""
    if isinstance(strength, NoEstimate):
        return f"Your records give no estimate of the strength of tests. {strength.reason}", {}
    assert strength.lower is not None and strength.upper is not None
    limits = (
        f"{strength.lower:.1f} to {strength.upper:.1f}, with 95 % confidence, where 1 is as published and 0 is none"
    )
    if strength.lower <= in_use <= strength.upper:
        return f"Your records agree with the strength of tests in use, {in_use:g}. They allow {limits}.", {}
    if not strength.value:
        return f"Units that tested worse have not failed more. Your records allow a strength of {limits}.", {}
    verdict = (
        f"Your tests predict {'more' if strength.value > in_use else 'less'} than the strength in use, {in_use:g}."
    )
    return f"{verdict} Your records give {strength.value:.1f} ({limits}).", {"test_strength": strength.value}
