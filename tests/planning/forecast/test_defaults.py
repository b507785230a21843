"""Other pages quote the forecast that its report opens with."""

import pytest
from pytest import approx

from planning.forecast.report_types import default_forecast
from tests.support import load, report


@pytest.mark.parametrize(("role", "of_north"), [("engineer", False), ("maker", False), ("analyst", True)])
def test_the_default_forecast_is_the_report_s(cast, ageing_fleet, role, of_north):
    load("population", "North", [{"serial": "hot", "in_service": 1970, "overloaded": "yes"}])
    load("population", "South", [{"serial": "theirs", "in_service": 1980}])
    opened = report("forecast", "--as", role, *(["--org", "North"] if of_north else []))

    forecast = default_forecast(getattr(cast, role), cast.north if of_north else None)

    assert [row.values for row in forecast.body.table.rows] == opened["rows"]
    assert forecast.body.summary in opened["summary"]
    checks = opened["backtest"]["rows"]
    assert len(checks) == len(forecast.backtest.checks) == 4
    assert forecast.backtest.held == [check["result"] for check in checks].count("Held")
    assert forecast.backtest.observed == sum(check["observed"] for check in checks)
    assert forecast.backtest.expected == approx(sum(check["expected"] for check in checks))


def test_with_no_unit_in_service_the_default_forecast_is_empty(cast):
    forecast = default_forecast(cast.engineer)
    assert (forecast.body.table.rows, forecast.backtest.checks, forecast.caveats) == ([], [], ())
