"""The forecast from one Weibull curve. It is the named alternative to the fleet model, and knows only age."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from core import digits
from lifestats import forecast as mathematics
from lifestats.estimates import NoEstimate
from lifestats.lifetimes import Lifetimes
from lifestats.weibull import Weibull, fit_weibull
from planning.forecast.unit_table import ForecastUnits
from planning.forecast.year_table import YEARS, no_forecast, start, yearly
from population.counting import clock
from reports.life.analysis import fit_document, fit_warnings
from reports.life.from_records import Ending, lives, stretches_at_end, unknown_ages
from reports.result import Body
from reports.selection import Selection

NOT_CHECKED = {"rows": [], "verdict": "Only the fleet model checks itself. To check this one, give an earlier “To”."}
TOO_LOW = "One curve cannot count them, so lives are overstated and this forecast is too low. Use the fleet model."


class UnitInService(NamedTuple):
    transformer: int
    unit: int
    installation: int
    age: float


def weibull_forecast(selection: Selection, ending: Ending, confidence: float) -> Body:
    unknowns = unknown_ages(selection, ending)
    body = _forecast(selection, ending, confidence, overstated=unknowns.mislead)
    return replace(body, leading=unknowns.warnings(TOO_LOW))


def _forecast(selection: Selection, ending: Ending, confidence: float, *, overstated: bool) -> Body:
    fleet = _fleet(selection, start(selection))
    data = lives(selection, ending, repeats=True).data
    extra: dict[str, Any] = {
        "units": len(fleet),
        "failures": data.failures,
        "weibull": None,
        "fleet": [],
        "backtest": NOT_CHECKED,
    }
    result = mathematics.forecast(data, [unit.age for unit in fleet], YEARS, confidence) if fleet else None
    if result is None or isinstance(result, NoEstimate):
        empty = no_forecast(selection, confidence, result.reason if result else "")
        return replace(empty, extra={**empty.extra, **extra})

    transformers, *columns = zip(*fleet, strict=True)
    keys, installations, ages = map(np.array, columns)
    units = ForecastUnits(selection, keys, installations, ages, result.chances)
    body = yearly(selection, ending, result.years, keys, transformers, confidence)
    return replace(
        body,
        notes=[*_notes(selection, ending, data, result.fit, overstated=overstated), *body.notes],
        further=[_likeliest(units, ending, result.fit)],
        warnings=list(fit_warnings(data, result.fit)),
        extra={**body.extra, **extra, "weibull": fit_document(result.fit), "chances": units.every_chance},
    )


def weibull_document(selection: Selection, ending: Ending, confidence: float) -> dict[str, Any] | None:
    """Return the JSON of the curve that this forecast fits, or None if there is no estimate."""
    fit = fit_weibull(lives(selection, ending, repeats=True).data, confidence)
    return None if isinstance(fit, NoEstimate) else fit_document(fit)


def _fleet(selection: Selection, now: int) -> list[UnitInService]:
    serving = stretches_at_end(selection)
    rows = serving[serving.has_age].values_list("transformer", "start", "unit", "installation", "born")
    latest = {
        transformer: UnitInService(transformer, unit, installation, clock.years(now - born))
        for transformer, _, unit, installation, born in sorted(rows)
    }
    return list(latest.values())


def _notes(selection: Selection, ending: Ending, data: Lifetimes, fit: Weibull, *, overstated: bool) -> Iterator[str]:
    shape, scale = (digits.estimate(parameter.value) for parameter in (fit.shape, fit.scale))
    curve = f"shape {shape}" if overstated else f"shape {shape}, scale {scale} years"
    yield (
        f"The hazard is a Weibull curve ({curve}) fitted to all {ending.plural} in the "
        f"period, first or not: {data.failures:,} in {data.exposure:,.1f} years. The limits allow for chance and for "
        f"the fit’s uncertainty, and assume that the curve is right, also past the {data.oldest:,.0f} years observed."
    )
    yield (
        "Rebuilt, overloaded and old units stay in, and one that has failed before is taken to be like others of its "
        "age. Each unit’s next failure counts. Its later ones, new units and planned retirements do not."
    )
    if not selection.held_stretches().has_age.all():
        yield "Units of unknown age are neither fitted nor forecast."
    if selection.scope.max_age:
        yield "The age cut-off narrows only the data that the curve is fitted to."
    if selection.conditions.pick_failures:
        yield "Only failures that meet the conditions are forecast, as if no other kind took units out of service."


def _likeliest(units: ForecastUnits, ending: Ending, fit: Weibull) -> Body:
    shape = fit.shape
    if shape.value > 1:
        summary = "The fitted hazard rises with age, so the oldest come first."
    else:
        summary = "The fitted hazard falls with age, so the youngest come first."
    surely_rises = shape.lower and shape.lower > 1
    surely_falls = shape.upper and shape.upper < 1
    if not (surely_rises or surely_falls):
        summary += " The data also fit a constant hazard, under which no unit is likelier than another."
    note = "The order follows from age alone. It knows nothing of a unit’s condition, loading or maker."
    return Body(units.table(ending), summary, [note], title="Most likely to fail", key="likeliest")
