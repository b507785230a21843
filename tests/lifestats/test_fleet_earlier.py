"""Spreading units of unknown age over the fleet model's cells."""

import numpy as np
import pytest

from lifestats.fleet_cells import Failures, Service, cells
from lifestats.fleet_earlier import Earlier, spread_earlier
from lifestats.fleet_model import fit_fleet


def known_fit(first_year):
    """Ten units of 1980 and thirty of 2000, recorded to 2020. One of each age failed."""
    born = np.repeat([1980.0, 2000.0], [10, 30])
    service = Service(np.zeros(40, int), born, np.full(40, float(first_year)), np.full(40, 2020.0))
    return fit_fleet(cells(service, Failures(np.zeros(2, int), born[[0, -1]], np.array([2016.5, 2018.5]))), 2020)


def by_year(table, amounts):
    return {int(year): amounts[table.year == year].sum() for year in np.unique(table.year)}


def test_each_year_gains_its_own_service_and_failures():
    known = known_fit(2015)
    earlier = Earlier(np.full(8, 2015.0), np.full(8, 2016.5), np.array([2015.2, 2016.4, 2016.5]))
    table = spread_earlier(known, earlier)
    assert by_year(table, table.exposure) == pytest.approx({2015: 48, 2016: 44, 2017: 40, 2018: 40, 2019: 40})
    assert by_year(table, table.failures) == pytest.approx({2015: 1, 2016: 3, 2017: 0, 2018: 1, 2019: 0})
    in_2015 = table.year == 2015
    assert dict(zip(table.age[in_2015], table.exposure[in_2015], strict=True)) == pytest.approx({15: 36, 35: 12})

    young, old = known.by_age([15, 35]) * known.by_family([200, 198]) * [30, 10]
    share = old / (young + old)
    assert table.failures[in_2015 & (table.age == 35)] == pytest.approx([share])
    assert np.isclose(table.failure_ages, 35.5**share * 15.5 ** (1 - share)).any()
    assert fit_fleet(table, 2020).failures == 5
    assert not fit_fleet(table, 2020).few_failures


def test_a_year_with_no_known_service_borrows_the_nearest_years_ages():
    table = spread_earlier(known_fit(2015), Earlier(np.array([2012.0]), np.array([2013.0]), np.array([2013.0])))
    assert sorted(table.age[table.year == 2012]) == [15, 35]
    assert table.exposure[table.year == 2012].sum() == pytest.approx(1)
    assert table.failures[table.year == 2013].sum() == pytest.approx(1)
    assert 2014 not in table.year


def test_a_fleet_of_earlier_units_alone_gets_its_own_level():
    nothing = fit_fleet(cells(Service(*np.zeros((4, 0))), Failures(*np.zeros((3, 0)))), 2020)
    earlier = Earlier(np.full(100, 2010.0), np.full(100, 2020.0), np.repeat(np.arange(2010.5, 2020), 2))
    assert fit_fleet(spread_earlier(nothing, earlier), 2020).by_age([25])[0] == pytest.approx(0.02, rel=0.05)


@pytest.mark.parametrize(("start", "end"), [(2016.0, 2015.0), (np.nan, 2015.0)])
def test_impossible_dates_are_refused(start, end):
    with pytest.raises(ValueError, match="must"):
        spread_earlier(known_fit(2015), Earlier(np.array([start]), np.array([end]), np.zeros(0)))
