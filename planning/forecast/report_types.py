"""Declares the forecast report."""

from collections.abc import Sequence
from dataclasses import replace

from reports.dimensions import Dimension
from reports.forms import model_field
from reports.life.definitions import LIFE
from reports.life.from_records import ENDINGS
from reports.result import Body
from reports.selection import Selection


def forecast(selection: Selection, dimensions: Sequence[Dimension], confidence: float, event: str, model: str) -> Body:
    from planning.forecast.report import fleet_forecast
    from planning.forecast.weibull import weibull_forecast

    return (fleet_forecast if model == "fleet" else weibull_forecast)(selection, ENDINGS[event], confidence)


DEFINITIONS = [
    replace(
        LIFE,
        name="forecast",
        title="Forecast of failures",
        build=forecast,
        see_also={},
        options={**LIFE.options, "model": model_field(weibull="One Weibull curve")},
        defaults={**LIFE.defaults, "model": "fleet", "include_untanked": "on", "include_overloaded": "on"},
    )
]
