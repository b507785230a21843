"""Compares the hazard model with the utility's own failures and tests, and fits it to them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from core import digits
from core.wording import counted
from lifestats.calibration import (
    DOUBLINGS,
    LEAST_FOR_ONE,
    LEAST_FOR_THREE,
    ONSETS,
    Calibration,
    Experience,
    Fitted,
    calibrate,
    experience,
)
from lifestats.condition import Model
from lifestats.estimates import poisson_limits
from participants.models import Organisation, User
from planning.condition.epri_defaults import CURVE, INSPECTED, STATES
from planning.condition.layouts import PARAMETERS
from planning.forecast.defaults import INCLUDED
from planning.risk.provenance import METHOD, published_sources, utility_report
from planning.risk.unit_table import UnitTable
from population.counting import clock
from population.scope import Scope
from reports.charts import BLUE, PALE
from reports.left_out import left_out
from reports.result import Body, Chart, Column, Format, Report, Row, Table
from reports.selection import Selection
from reports.unknowns import Unknowns
from reports.warnings import ReportWarning, no_records_window

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CONFIDENCE = 0.95
LEVEL = digits.level_text(CONFIDENCE)
NOT_OFFERED = "The others are mostly survivors, so the fitted hazard is too low and is not offered."
# The widths of the bands of age, in years.
BAND = 10
INSPECTED_BAND = 5
BANDS = (
    Column("ages", "Age (years)", Format.TEXT),
    Column("service_years", "Service years", Format.YEARS),
    Column("failures", "Forced outages", Format.COUNT),
    Column("expected", "Expected by the model", Format.YEARS),
    Column("expected_fitted", "Expected once fitted", Format.YEARS),
)
FIT = (
    Column("parameter", "Parameter", Format.TEXT),
    Column("in_use", "In use", Format.NUMBER),
    Column("value", "Fitted", Format.NUMBER),
    Column("lower", f"Lower {LEVEL} limit", Format.NUMBER),
    Column("upper", f"Upper {LEVEL} limit", Format.NUMBER),
)
CONDITIONS = (
    Column("ages", "Age at test", Format.TEXT),
    *(
        Column(f"{key}.{state}", f"{whose}: {state}", Format.COUNT)
        for key, whose in (("yours", "Yours"), ("published", "EPRI"))
        for state in STATES
    ),
)


def calibration_report(user: User, utility: Organisation) -> Report:
    units = UnitTable(user, utility)
    model = units.tables
    selection = _history(units)
    data = _experience(units, selection)
    fit = calibrate(model, data, CONFIDENCE)
    fitted = replace(model, base=fit.curve(model.base)) if fit.steady else None
    unknown = Unknowns.of_age(selection).warnings(NOT_OFFERED)
    warnings = list(unknown)
    if not utility.records_from:
        warnings.append(no_records_window("the fitted hazard is"))
    body = replace(
        _bands(data, model, fitted),
        further=[_fit(units, fit, int(data.failures.sum())), _conditions(units)],
        extra={"offered": {} if unknown else _offered(units, fit, data)},
        warnings=warnings,
    )
    return utility_report(units, "calibration", "Calibration", published_sources(units), body, left_out(selection))


def disagreement(units: UnitTable) -> list[ReportWarning]:
    """Return a warning if the utility's failures do not agree with the published hazard, as it has set it."""
    selection = _history(units)
    if Unknowns.of_age(selection).mislead:
        # The survivors alone would make any hazard look too high.
        return []
    data = _experience(units, selection)
    expected = float(data.expected(units.tables).sum())
    failures = int(data.failures.sum())
    # Do not warn if no failure is on record. The utility may not have entered its failures yet.
    if not (expected and failures):
        return []
    misfit = _misfit(expected, failures)
    if not misfit:
        return []
    text = (
        f"These chances are likely {misfit}: over your past service the model expects {expected:,.1f} forced outages, "
        f"and your records hold {failures:,}. Calibrate it before you budget with them."
    )
    return [ReportWarning("uncalibrated", text)]


def _offered(units: UnitTable, fit: Calibration, data: Experience) -> dict[str, float]:
    """Return the parameters that the user may accept. If the curve's shape is no estimate, only its level is."""
    if not fit.steady:
        return {}
    if fit.onset and fit.doubling and _is_estimate(fit.onset, ONSETS) and _is_estimate(fit.doubling, DOUBLINGS):
        return {"steady": fit.steady.value * 100, "onset": fit.onset.value, "doubling": fit.doubling.value}
    return {"steady": float(units.values["steady"] * data.failures.sum() / data.expected(units.tables).sum())}


def _is_estimate(fitted: Fitted, searched: Sequence[float]) -> bool:
    return not np.isclose(fitted.value, searched).any()


def _misfit(expected: float, failures: int) -> str:
    lower, upper = poisson_limits(failures, 1, CONFIDENCE)
    if expected > upper:
        return "too high"
    if expected < lower:
        return "too low"
    return ""


def _history(units: UnitTable) -> Selection:
    """Select the utility's past service and failures, including those of removed units. It needs their ages."""
    return Selection(units.user, Scope(included=INCLUDED), units.utility).of_known_age()


def _experience(units: UnitTable, selection: Selection) -> Experience:
    service = selection.service()
    entry = (service.low - service.born) / clock.YEAR
    leaving = (service.high - service.born) / clock.YEAR
    failures = selection.failures()
    age_at_failure = (failures.at - failures.born) / clock.YEAR
    return experience(units.kinds(service.unit), entry, leaving, units.kinds(failures.unit), age_at_failure)


def _bands(data: Experience, model: Model, fitted: Model | None) -> Body:
    expected = data.expected(model)
    refitted = data.expected(fitted) if fitted else None

    def row(label: str, these: Any, start: int | None = None) -> Row:
        years = float(data.exposure[these].sum())
        failures = int(data.failures[these].sum())
        hazard = lower = upper = None
        if years:
            hazard = failures / years
            lower, upper = poisson_limits(failures, years, CONFIDENCE)
        return Row(
            {
                "ages": label,
                "from_age": start,
                "service_years": years,
                "failures": failures,
                "expected": float(expected[these].sum()),
                "expected_fitted": None if refitted is None else float(refitted[these].sum()),
                "hazard": hazard,
                "lower": lower,
                "upper": upper,
            }
        )

    if not data.exposure.any():
        return Body(Table(BANDS, []), "There is no counted service yet to hold the model against.")
    starts = (data.cells.age // BAND * BAND).astype(int)
    rows = [row(f"{start}–{start + BAND}", starts == start, start) for start in np.unique(starts).tolist()]
    total = row("All", slice(None))
    in_all = total.values
    verdict = _misfit(in_all["expected"], in_all["failures"]) or "within chance"
    summary = (
        f"The model expects {in_all['expected']:,.1f} forced outages where your records hold {in_all['failures']:,}. "
        f"With {LEVEL} confidence, that is {verdict} for your fleet."
    )
    notes = [
        "Expected failures follow each unit’s age, its maintenance and its stresses as they stand today, with the "
        "conditions of Table 2-5. Tests are not used, since few go back that far. Rebuilt and overloaded units count, "
        "and so does each further failure of a repaired unit.",
        METHOD,
    ]
    return Body(Table(BANDS, rows, total), summary, notes, _chart(data, rows, model, fitted))


def _chart(data: Experience, rows: Sequence[Row], model: Model, fitted: Model | None) -> Chart:
    def draw(axes: "Axes") -> None:
        keys = ("from_age", "hazard", "lower", "upper")
        start, hazard, lower, upper = np.array([[row.values[key] for key in keys] for row in rows], float).T
        middles = start + BAND / 2
        spread = np.array([hazard - lower, upper - hazard])
        axes.bar(middles, hazard * 100, BAND, color=PALE, ec="white", label="Observed")
        axes.errorbar(
            middles, hazard * 100, spread * 100, fmt="none", ecolor=BLUE, lw=1, capsize=2.5, label=f"{LEVEL} limits"
        )
        ages, places = np.unique(data.cells.age, return_inverse=True)
        years = np.bincount(places, data.exposure)
        top = np.nanmax(hazard)
        for drawn, label, colour, dashes in (
            (model, "Model in use", "#b4530a", "--"),
            (fitted, "Fitted", "#2d7a4d", "-"),
        ):
            if drawn:
                curve = np.bincount(places, data.expected(drawn))[years > 0] / years[years > 0]
                axes.plot(ages[years > 0], curve * 100, color=colour, ls=dashes, lw=1.4, label=label)
                top = max(top, curve.max())
        # Scale to the median upper limit, because a band with little service has a very high one.
        top = max(top, np.nanmedian(upper))
        axes.set(xlim=(0, None), ylim=(0, top * 110), xlabel="Age (years)", ylabel="Hazard (% a year)")
        axes.grid(axis="y")

    return Chart(draw, 3.6, "Chart of the observed hazard in each band of age, under the model’s curve.")


def _fit(units: UnitTable, fit: Calibration, failures: int) -> Body:
    rows = [_fit_row(units, name, getattr(fit, name)) for name in CURVE]
    if fit.onset:
        summary = _all_fitted(fit, failures)
        if any(None in row.values.values() for row in rows):
            summary += " Where a limit is missing, the records set none: trust the curve more than that one figure."
    elif fit.steady:
        summary = _steady_fitted(fit, failures)
    else:
        summary = f"Nothing is fitted: that needs {LEAST_FOR_ONE} forced outages, and you have {failures}."
    return Body(Table(FIT, rows), summary, title="The base curve, fitted to your failures", key="fit")


def _fit_row(units: UnitTable, name: str, fitted: Fitted | None) -> Row:
    values = {"name": name, "parameter": PARAMETERS[name].label, "in_use": units.values[name]}
    for key in ("value", "lower", "upper"):
        values[key] = getattr(fitted, key) if fitted else None
        # The steady hazard is entered in percent.
        if name == "steady" and values[key]:
            values[key] *= 100
    return Row(values)


def _all_fitted(fit: Calibration, failures: int) -> str:
    at_an_end = [
        f"The {label} is at the end of the range searched, {fitted.value:g} years: it is no estimate."
        for label, fitted, searched in (("onset", fit.onset, ONSETS), ("doubling time", fit.doubling, DOUBLINGS))
        if fitted and not _is_estimate(fitted, searched)
    ]
    sentences = [f"All three are fitted, by maximum likelihood, to {failures:,} forced outages.", *at_an_end]
    if at_an_end:
        sentences.append("So only a steady hazard is offered, which scales the curve in use to your failures.")
    return " ".join(sentences)


def _steady_fitted(fit: Calibration, failures: int) -> str:
    if failures < LEAST_FOR_THREE:
        reason = f"the other two need {LEAST_FOR_THREE} forced outages, and you have {failures}"
    else:
        reason = f"your {counted(failures, 'forced outage')} show no clear wear-out"
    summary = f"Only the steady hazard is fitted: {reason}."
    if fit.shape_rejected:
        summary += " They do not follow the model’s rise with age, so treat its figures for old units with care."
    return summary


def _conditions(units: UnitTable) -> Body:
    ages_at_test = (units.tested - units.born) / clock.YEAR
    bands = (ages_at_test / INSPECTED_BAND).clip(0, len(INSPECTED)) // 1
    keys = [column.key for column in CONDITIONS[1:]]
    # EPRI's table has no counts for the last band, which is open.
    open_band = [None for _ in STATES]
    rows = []
    for band, published in enumerate([*INSPECTED.values(), open_band]):
        start = band * INSPECTED_BAND
        label = f"{start} or more" if published is open_band else f"{start}–{start + INSPECTED_BAND}"
        yours = np.bincount(units.readings[bands == band], minlength=len(STATES)).tolist()
        rows.append(Row({"ages": label, **dict(zip(keys, [*yours, *published], strict=True))}))
    totals = {key: sum(row.values[key] or 0 for row in rows) for key in keys}
    note = (
        "Yours are the latest tests of units in service. Table 2-10 gives years installed, for units inspected from "
        "2002 to 2006; its ages here count back from 2005."
    )
    table = Table(CONDITIONS, rows, Row({"ages": "All", **totals}))
    return Body(table, "", [note], title="Conditions by age, beside EPRI’s Table 2-10", key="conditions")
