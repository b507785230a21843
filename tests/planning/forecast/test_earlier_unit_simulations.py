"""Today's register and a log, in synthetic worlds. C57117_TEST_FLEETS=300 gives the figures of docs/fleet-model.md.

Many fleets go through the counting rules and the fleet model in memory. A few are loaded from their files, and must
give the same figures.
"""

import os
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pytest

from lifestats.fleet_cells import Failures, Service, cells, family_codes
from lifestats.fleet_earlier import Earlier, spread_earlier
from lifestats.fleet_forecast import predict, yearly_totals
from lifestats.fleet_model import fit_fleet
from lifestats.rates import failure_rate
from population.counting import clock
from population.counting.facts import Interruption, Life, Stay
from population.counting.ledger import build_ledger
from tabular.partial_date import PartialDate
from tests.planning.forecast.position_worlds import AHEAD, FIRST_YEAR, NOW, WORLDS, log_file, register_file, simulate
from tests.support import command, load, report

pytestmark = [pytest.mark.slow, pytest.mark.one_database]
FLEETS = int(os.environ.get("C57117_TEST_FLEETS", "50"))
WINDOW = PartialDate(FIRST_YEAR, 1)


@dataclass
class Figures:
    failures: int
    service_years: float
    # The five-year forecast.
    forecast: object


def exactly(day):
    return PartialDate(day.year, day.month, day.day)


def lives(position, *, with_earlier):
    """Rule 16: an entry before the in-service date shows an earlier unit, which served from the window's start."""
    start = position.in_service
    failed = [Interruption(day, exactly(day), days=1) for day in position.failures]
    yield Life([Stay("today", exactly(start)), *(failure for failure in failed if failure.key >= start)])
    if with_earlier and min([*position.failures, *position.routine], default=date.max) < start:
        stay = Stay("earlier", WINDOW, exactly(start), start_assumed=True, end_assumed=True)
        yield Life([stay, *(failure for failure in failed if failure.key < start)])


def in_memory(fleet, *, with_earlier=True):
    served, failed = [], []
    for position in fleet.positions:
        for life in lives(position, with_earlier=with_earlier):
            ledger = build_ledger(life)
            born = clock.tick(ledger.born) / clock.YEAR if ledger.born else np.nan
            for span in ledger.spans:
                if not span.exclusions:
                    served.append((position.maker, born, span.start / clock.YEAR, span.end / clock.YEAR))
            for placement in ledger.placements.values():
                if not placement.exclusions:
                    failed.append((position.maker, born, placement.at / clock.YEAR))
    served, failed = np.array(served), np.array(failed).reshape(-1, 3)
    served[:, 2:] = served[:, 2:].clip(FIRST_YEAR, NOW)
    ageless, failed_ageless = np.isnan(served[:, 1]), np.isnan(failed[:, 1])
    known = fit_fleet(cells(Service(*served[~ageless].T), Failures(*failed[~failed_ageless].T)), NOW)
    model = fit_fleet(spread_earlier(known, Earlier(*served[ageless, 2:].T, failed[failed_ageless, 2])), NOW)

    born = np.array([clock.tick(position.in_service) / clock.YEAR for position in fleet.positions])
    families = family_codes([position.maker for position in fleet.positions], born)
    forecast = yearly_totals([predict(model, NOW - born, families, AHEAD)])[-1]
    return Figures(len(failed), float((served[:, 3] - served[:, 2]).sum()), forecast)


def measured(fleets, *, with_earlier):
    """The bias of the rate and how often its limit held, and the same of the forecast."""
    results = [in_memory(fleet, with_earlier=with_earlier) for fleet in fleets]
    pairs = list(zip(fleets, results, strict=True))
    rates = [failure_rate(result.failures, result.service_years, 0.95) for result in results]
    # The rate from complete records is unbiased and shares the fleet's luck, so it shows a bias in few fleets.
    complete = [fleet.failures / fleet.service_years for fleet in fleets]
    rate_bias = sum(rate.rate for rate in rates) / sum(complete) - 1
    limit_held = np.mean([fleet.rate <= rate.upper_limit for fleet, rate in zip(fleets, rates, strict=True)])
    bias = sum(result.forecast.cumulative for result in results) / sum(fleet.fail_ahead for fleet in fleets) - 1
    held = np.mean(
        [
            result.forecast.cumulative_lower <= fleet.fail_ahead <= result.forecast.cumulative_upper
            for fleet, result in pairs
        ]
    )
    print(f"\n{with_earlier=}: rate {rate_bias:+.1%}, held {limit_held:.1%}; forecast {bias:+.1%}, held {held:.1%}")
    return rate_bias, limit_held, held


@pytest.mark.parametrize("name", WORLDS)
def test_earlier_units_remove_the_bias_and_the_forecast_holds(name):
    random = np.random.default_rng(16)
    fleets = [simulate(random, WORLDS[name]) for _ in range(FLEETS)]
    print(f"\n{name}")
    rate_bias, limit_held, forecast_held = measured(fleets, with_earlier=True)
    assert -0.01 <= rate_bias <= (0.04 if WORLDS[name].routine else 0.17)
    assert limit_held >= 0.9
    assert forecast_held >= 0.9

    on_survivors, _, _ = measured(fleets[: FLEETS // 5], with_earlier=False)
    assert -0.78 <= on_survivors <= -0.39


@pytest.mark.parametrize("name", [name for name, world in WORLDS.items() if world.planned])
def test_the_files_give_the_same_figures_through_the_importer(cast, name):
    world = WORLDS[name]
    # A shorter log loads faster, and leaves more replacements without a trace.
    fleet = simulate(np.random.default_rng(17), replace(world, routine=world.routine / 5))
    cast.north.records_from = WINDOW
    cast.north.save()
    load("population", "North", register_file(fleet))
    log = log_file(fleet)
    load("log", "North", log)
    forced = [line.partition(",")[0] for line in log.splitlines() if line.startswith("F")]
    command("triage", "set", *forced, "--verdict", "forced", "--org", "North")
    period = ("--org", "North", "--to", NOW - 1)
    assert "no worse than" not in report("example1", *period)["summary"]

    command("earlier", "add", "--org", "North")
    wanted = in_memory(fleet)
    total = report("example1", *period)["total"]
    assert total["failures"] == wanted.failures == fleet.failures
    assert total["service_years"] == pytest.approx(wanted.service_years)
    fifth_year = report("forecast", *period)["rows"][AHEAD - 1]
    assert fifth_year["cumulative"] == pytest.approx(wanted.forecast.cumulative, rel=1e-4)
