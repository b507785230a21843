"""The forecast report from the fleet model: the failures to expect, the check on the past, and the likeliest units."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lifestats.fleet_forecast import yearly_totals
from planning.forecast import wording
from planning.forecast.backtest import backtest
from planning.forecast.choice import Choice
from planning.forecast.outlook import Outlook, outlooks
from planning.forecast.unit_table import ForecastUnits
from planning.forecast.weibull import weibull_document
from planning.forecast.year_table import no_forecast, yearly
from population.counting import clock
from reports.life.from_records import Ending
from reports.result import Body
from reports.selection import Selection

# A fit, and the places of the chosen units in it.
Part = tuple[Outlook, NDArray]
FAMILY_FACTOR = (
    "A family’s factor is fitted together with age and calendar year. The family screen allows for age alone, so its "
    "ratio can differ."
)


def fleet_forecast(selection: Selection, ending: Ending, confidence: float) -> Body:
    choice, everyone = Choice(selection), outlooks(selection, ending)
    parts = [(each, places) for each in everyone if (places := np.flatnonzero(choice.among(each))).size]
    fits, count = [each for each, _ in parts], sum(places.size for _, places in parts)
    check = backtest(fits, choice, confidence)
    extra = {
        "units": count,
        "failures": sum(each.model.failures for each in fits or everyone),
        "fleet": [_document(each, confidence) for each in fits],
        "weibull": lambda: weibull_document(selection, ending, confidence) if parts else None,
        "backtest": check.extra,
    }
    if not parts:
        empty = no_forecast(selection, confidence)
        return replace(empty, extra={**empty.extra, **extra})

    years = yearly_totals([each.prediction[places] for each, places in parts], confidence)
    past = [each.history.running(each.now).transformer[places] for each, places in parts if not each.is_today]
    units = _units(selection, parts)
    body = yearly(selection, ending, years, units.units, [key for keys in past for key in keys.tolist()], confidence)
    which = wording.which_units(selection, int(np.isnan(units.ages).sum())) if fits[0].is_today else []
    return replace(
        body,
        notes=[*which, *_notes(selection, fits, choice), *body.notes],
        further=[check, _likeliest(units, ending, parts)],
        warnings=[*_caveats(fits), *check.warnings],
        extra={**body.extra, **extra, "chances": units.every_chance},
        first_counted=None if choice.narrows else _first_counted(everyone),
    )


def _units(selection: Selection, parts: Sequence[Part]) -> ForecastUnits:
    columns = (
        (each.ids, each.standing.installation, np.where(each.dated, each.ages, np.nan), each.prediction.chances)
        for each, _ in parts
    )
    chosen = ([column[places] for column in some] for some, (_, places) in zip(columns, parts, strict=True))
    return ForecastUnits(selection, *map(np.concatenate, zip(*chosen, strict=True)))


def _likeliest(units: ForecastUnits, ending: Ending, parts: Sequence[Part]) -> Body:
    part = np.repeat(range(len(parts)), [places.size for _, places in parts])
    places = np.concatenate([places for _, places in parts])
    reasons = [wording.besides_age(parts[part[each]][0], places[each]) for each in units.likeliest]
    known = "age and family" if units.selection.user.at_maker else "age, family, condition, stress and equivalent age"
    summary = f"A unit’s chance follows from its {known}. The chances of all the units add up to the forecast."
    return Body(units.table(ending, reasons), summary, [FAMILY_FACTOR], title="Most likely to fail", key="likeliest")


def _document(outlook: Outlook, confidence: float) -> dict[str, Any]:
    model = outlook.model
    return {
        "failures": model.failures,
        "service_years": float(model.cells.exposure.sum()),
        "few_failures": model.few_failures,
        "own_share": model.own_share,
        "shape": None if model.few_failures else asdict(model.shape(confidence)),
        "drift": None if model.few_failures else model.drift,
    }


def _first_counted(fits: Sequence[Outlook]) -> Any:
    served = [(each.history.stretches, each.now) for each in fits]
    lows = np.concatenate([rows.low[rows.low < np.minimum(rows.high, now)] for rows, now in served])
    return clock.day_of(int(lows.min())) if lows.size else None


def _caveats(fits: Sequence[Outlook]) -> list[str]:
    if len(fits) == 1:
        return wording.caveats(fits[0])
    if rough := sum(bool(wording.caveats(each)) for each in fits):
        return [
            f"For {rough} of the {len(fits)} utilities this is a rough guide, from under {wording.MIN_FAILURES} "
            "failures. Choose one utility to see what its figures rest on."
        ]
    return []


def _notes(selection: Selection, fits: Sequence[Outlook], choice: Choice) -> Iterator[str]:
    if len(fits) == 1:
        yield wording.basis(fits[0])
    else:
        yield f"Each of the {len(fits)} utilities is fitted to its own records, and they are added up as independent."
    yield (
        "Each unit’s next failure counts. Its later ones, new units and planned retirements do not. Rebuilt, "
        "overloaded and old units stay in."
    )
    if choice.narrows:
        yield "The filters choose which units are added up. The fit still uses the whole fleet."
    if selection.scope.max_age or selection.scope.period[0] != clock.ALWAYS:
        yield "“From” and the age cut-off narrow the records that are fitted, so they change every chance."
    if selection.conditions.pick_failures:
        yield "Only failures that meet the conditions are forecast, as if no other kind took units out of service."
