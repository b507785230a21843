"""The engine's quick ways, against slow and plain ones."""

import math
from collections import defaultdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.arrays import fetch_arrays
from population.counting import clock, voltage
from population.expressions import class_of, voltage_class
from population.models import Stretch
from population.scope import Scope
from reports.engine.aggregate import Failed, Served, tally
from tests.support import load

GROUPS, UNITS, TICKS = st.integers(0, 2), st.integers(1, 4), st.integers(100, 140)


def columns(rows, count):
    return np.array(rows, np.int64).reshape(-1, count).T


@given(
    st.lists(st.tuples(GROUPS, UNITS, TICKS, st.integers(1, 25)), max_size=12),
    st.lists(st.tuples(GROUPS, UNITS, TICKS), max_size=6),
    st.sampled_from([1, 7, 10, 1000, clock.FOREVER]),
)
def test_the_tally_agrees_with_counting_tick_by_tick(stretches, failures, width):
    units, ticks, failed = defaultdict(set), defaultdict(int), defaultdict(int)
    for group, unit, low, length in stretches:
        for tick in range(low, low + length):
            units[group, tick // width].add(unit)
            ticks[group, tick // width] += 1
    for group, unit, tick in failures:
        units[group, tick // width].add(unit)
        failed[group, tick // width] += 1
    served = Served(*columns([(group, unit, low, low + length) for group, unit, low, length in stretches], 4))
    found = sorted(tally(served, Failed(*columns(failures, 3)), width))
    assert found == sorted((*key, len(units[key]), ticks[key], failed[key]) for key in units)


def test_a_utility_with_no_records_window_has_all_time_between_and_beyond_the_others():
    windows = {1: (7, 20), 2: (7, 30), 3: (9, 40), 6: (2**35, 2**36), 9: (7, 20)}
    edges = Scope(windows=windows).window(np.arange(12))
    assert list(zip(*edges, strict=True)) == [windows.get(key, (clock.ALWAYS, clock.FOREVER)) for key in range(12)]


@pytest.mark.parametrize("bands", [voltage.ansi_bands(), voltage.cigre_bands()], ids=["ansi", "cigre"])
def test_a_voltage_has_one_class_in_a_report_and_in_a_list_s_filter(cast, bands):
    edges = {edge for band in bands for edge in (band.low, band.high) if 1 < edge < 1000}
    voltages = [None, *(each for edge in edges for each in (math.nextafter(edge, 0), edge))]
    load("population", "North", [{"serial": "1", "in_service": "1990"}])
    for kv in voltages:
        Stretch.objects.update(h_kv=kv)
        assert Stretch.objects.values_list(voltage_class(bands, "h_kv"), flat=True).get() == class_of(bands, kv), kv


def test_a_column_with_gaps_is_refused_and_not_misaligned(cast):
    load("population", "North", [{"serial": serial, "in_service": "1990"} for serial in "12"])
    Stretch.objects.filter(unit__serial="1").update(born_year=None)
    with pytest.raises(ValueError, match="NULL"):
        fetch_arrays(Stretch.objects.all(), "transformer", "born_year")
