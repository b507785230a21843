"""Declares the forecast report."""

from collections.abc import Sequence
from dataclasses import replace

from planning.forecast.defaults import FORM_DEFAULTS
from planning.forecast.weibull import weibull_forecast
from reports.dimensions import Dimension
from reports.forms import model_field
from reports.life.definitions import LIFE
from reports.life.from_records import ENDINGS
from reports.result import Body
from reports.selection import Selection


def forecast(selection: Selection, dimensions: Sequence[Dimension], confidence: float, event: str, model: str) -> Body:
    if model == "weibull":
        return weibull_forecast(selection, ENDINGS[event], confidence)
    from planning.forecast.report import fleet_forecast  # It loads SciPy, which most pages do not need.

    return fleet_forecast(selection, ENDINGS[event], confidence).body


DEFINITIONS = [
    replace(
        LIFE,
        name="forecast",
        title="Forecast of failures",
        build=forecast,
        see_also={},
        options={**LIFE.options, "model": model_field(weibull="One Weibull curve")},
        defaults=FORM_DEFAULTS,
    )
]
