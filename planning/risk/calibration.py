"""Compares the hazard model with the utility's own failures and tests, and fits it to them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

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
from planning.forecast.history import births
from planning.risk.fleet import Fleet, table
from planning.risk.provenance import METHOD, model_sources, report
from population.counting import clock
from population.counting.facts import Exclusion
from population.scope import Scope
from reports.charts import BLUE, PALE
from reports.left_out import left_out
from reports.life.from_records import BORN
from reports.result import Body, Chart, Column, Format, Report, Row, Table
from reports.selection import Selection

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BAND, CONFIDENCE = 10, 0.95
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
    Column("lower", "Lower 95 % limit", Format.NUMBER),
    Column("upper", "Upper 95 % limit", Format.NUMBER),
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
    fleet = Fleet(user, utility)
    selection = _history(fleet)
    data, model = _experience(fleet, selection), fleet.model
    fit = calibrate(model, data, CONFIDENCE)
    fitted = replace(model, base=fit.curve(model.base)) if fit.steady else None
    further = [_fit(fleet, fit, int(data.failures.sum())), _conditions(fleet)]
    body = replace(_bands(data, model, fitted), further=further, extra={"offered": _offered(fleet, fit, data)})
    if not utility.records_from:
        warning = "No records window is set. If failures were not always recorded, the fitted hazard is too low."
        body = replace(body, warnings=[warning])
    return report(fleet, "calibration", "Calibration", list(model_sources(fleet)), body, left_out(selection))


def disagreement(fleet: Fleet) -> str:
    """Return a warning if the utility's failures do not agree with its model, or else an empty string."""
    data = _experience(fleet, _history(fleet))
    expected, failures = float(data.expected(fleet.model).sum()), int(data.failures.sum())
    # Do not warn if no failure is on record. The utility may not have entered its failures yet.
    if not (expected and failures) or not (wrong := _misfit(expected, failures)):
        return ""
    return (
        f"These chances are likely {wrong}: over your past service the model expects {expected:,.1f} forced outages, "
        f"and your records hold {failures:,}. Calibrate it before you budget with them."
    )


def _offered(fleet: Fleet, fit: Calibration, data: Experience) -> dict[str, float]:
    """Return the parameters that the user may accept. If the curve's shape is no estimate, only its level is."""
    if not fit.steady:
        return {}
    if fit.onset and fit.doubling and _is_estimate(fit.onset, ONSETS) and _is_estimate(fit.doubling, DOUBLINGS):
        return {"steady": fit.steady.value * 100, "onset": fit.onset.value, "doubling": fit.doubling.value}
    return {"steady": float(fleet.values["steady"] * data.failures.sum() / data.expected(fleet.model).sum())}


def _is_estimate(fitted: Fitted, searched: Sequence[float]) -> bool:
    return not np.isclose(fitted.value, searched).any()


def _misfit(expected: float, failures: int) -> str:
    lower, upper = poisson_limits(failures, 1, CONFIDENCE)
    return "too high" if expected > upper else "too low" if expected < lower else ""


def _history(fleet: Fleet) -> Selection:
    """Select the utility's past service and failures, including those of removed units."""
    scope = Scope(included=Exclusion.UNTANKED | Exclusion.OVERLOADED)
    return Selection(fleet.user, scope, fleet.utility)


def _experience(fleet: Fleet, selection: Selection) -> Experience:
    served, low, high, *born = table(selection.service().values_list("unit", "low", "high", *BORN), 6)
    failed, at, *born_failed = table(selection.failures().values_list("unit", "at", *BORN), 5)
    entry, leaving = ((each - births(*born)) / clock.YEAR for each in (low, high))
    return experience(
        fleet.kinds(served), entry, leaving, fleet.kinds(failed), (at - births(*born_failed)) / clock.YEAR
    )


def _bands(data: Experience, model: Model, fitted: Model | None) -> Body:
    expected, refitted = data.expected(model), data.expected(fitted) if fitted else None

    def row(label: str, these: Any, start: int | None = None) -> Row:
        years, failures = float(data.exposure[these].sum()), int(data.failures[these].sum())
        rates = (failures / years, *poisson_limits(failures, years, CONFIDENCE)) if years else (None,) * 3
        return Row(
            {
                "ages": label,
                "from_age": start,
                "service_years": years,
                "failures": failures,
                "expected": float(expected[these].sum()),
                "expected_fitted": None if refitted is None else float(refitted[these].sum()),
                **dict(zip(("hazard", "lower", "upper"), rates, strict=True)),
            }
        )

    if not data.exposure.any():
        return Body(Table(BANDS, []), "There is no counted service yet to hold the model against.")
    starts = (data.cells.age // BAND * BAND).astype(int)
    rows = [row(f"{start}–{start + BAND}", starts == start, start) for start in np.unique(starts).tolist()]
    total = row("All", slice(None))
    found = total.values
    verdict = _misfit(found["expected"], found["failures"]) or "within chance"
    summary = (
        f"The model expects {found['expected']:,.1f} forced outages where your records hold {found['failures']:,}. "
        f"With 95 % confidence, that is {verdict} for your fleet."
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
        middles, spread = start + BAND / 2, np.array([hazard - lower, upper - hazard])
        axes.bar(middles, hazard * 100, BAND, color=PALE, ec="white", label="Observed")
        axes.errorbar(
            middles, hazard * 100, spread * 100, fmt="none", ecolor=BLUE, lw=1, capsize=2.5, label="95 % limits"
        )
        ages, places = np.unique(data.cells.age, return_inverse=True)
        years, top = np.bincount(places, data.exposure), np.nanmax(hazard)
        for each, label, colour, dashes in (
            (model, "Model in use", "#b4530a", "--"),
            (fitted, "Fitted", "#2d7a4d", "-"),
        ):
            if each:
                curve = np.bincount(places, data.expected(each))[years > 0] / years[years > 0]
                axes.plot(ages[years > 0], curve * 100, color=colour, ls=dashes, lw=1.4, label=label)
                top = max(top, curve.max())
        # Scale to the median upper limit, because a band with little service has a very high one.
        top = max(top, np.nanmedian(upper))
        axes.set(xlim=(0, None), ylim=(0, top * 110), xlabel="Age (years)", ylabel="Hazard (% a year)")
        axes.grid(axis="y")

    return Chart(draw, 3.6, "Chart of the observed hazard in each band of age, under the model’s curve.")


def _fit(fleet: Fleet, fit: Calibration, failures: int) -> Body:
    rows = []
    for name in CURVE:
        fitted, scale = getattr(fit, name), 100 if name == "steady" else 1
        given = {key: getattr(fitted, key, None) for key in ("value", "lower", "upper")}
        figures = {key: figure and figure * scale for key, figure in given.items()}
        rows.append(Row({"name": name, "parameter": PARAMETERS[name].label, "in_use": fleet.values[name], **figures}))
    if fit.onset:
        summary = f"All three are fitted, by maximum likelihood, to {failures:,} forced outages."
        for label, each, ends in (("onset", fit.onset, ONSETS), ("doubling time", fit.doubling, DOUBLINGS)):
            if each and not _is_estimate(each, ends):
                summary += f" The {label} is at the end of the range searched, {each.value:g} years: it is no estimate."
        if "no estimate" in summary:
            summary += " So only a steady hazard is offered, which scales the curve in use to your failures."
        if any(None in row.values.values() for row in rows):
            summary += " Where a limit is missing, the records set none: trust the curve more than that one figure."
    elif not fit.steady:
        summary = f"Nothing is fitted: that needs {LEAST_FOR_ONE} forced outages, and you have {failures}."
    else:
        summary = "Only the steady hazard is fitted: " + (
            f"the other two need {LEAST_FOR_THREE} forced outages, and you have {failures}."
            if failures < LEAST_FOR_THREE
            else f"your {counted(failures, 'forced outage')} show no clear wear-out."
        )
        if fit.shape_rejected:
            summary += " They do not follow the model’s rise with age, so treat its figures for old units with care."
    return Body(Table(FIT, rows), summary, title="The base curve, fitted to your failures", key="fit")


def _conditions(fleet: Fleet) -> Body:
    ages = (fleet.known["tested"] - fleet.born) / clock.YEAR
    bands, rows = (ages / INSPECTED_BAND).clip(0, len(INSPECTED)) // 1, []
    for band, published in enumerate([*INSPECTED.values(), [None] * len(STATES)]):
        start, ours = band * INSPECTED_BAND, np.bincount(fleet.readings[bands == band], minlength=len(STATES))
        label = f"{start}–{start + INSPECTED_BAND}" if band < len(INSPECTED) else f"{start} or more"
        rows.append(Row(dict(zip((each.key for each in CONDITIONS), (label, *ours.tolist(), *published), strict=True))))
    total = {"ages": "All"} | {each.key: sum(row.values[each.key] or 0 for row in rows) for each in CONDITIONS[1:]}
    note = (
        "Yours are the latest tests of units in service. Table 2-10 gives years installed, for units inspected from "
        "2002 to 2006; its ages here count back from 2005."
    )
    return Body(
        Table(CONDITIONS, rows, Row(total)),
        "",
        [note],
        title="Conditions by age, beside EPRI’s Table 2-10",
        key="conditions",
    )
