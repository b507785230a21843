"""The process's bounded memory, and results that are kept by their data."""

import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import date
from functools import partial
from itertools import combinations

import numpy as np
import pytest

from core.arrays import matches
from core.expressions import key_list
from core.fingerprint import call_once, fingerprint
from core.memory import Memory, memory, size_of
from participants.models import Organisation

THIRD_OF_A_MEGABYTE = 330_000


def test_matches_gives_the_pairs_of_a_nested_loop():
    rng = random.Random(1)
    for _ in range(200):
        keys = [rng.randint(-1, 6) for _ in range(rng.randrange(9))]
        others = sorted(rng.randint(0, 5) for _ in range(rng.randrange(9)))
        places, partners = matches(np.array(keys, np.int64), np.array(others, np.int64))
        pairs = [(i, j) for i, key in enumerate(keys) for j, other in enumerate(others) if key == other]
        assert list(zip(places.tolist(), partners.tolist(), strict=True)) == pairs


@pytest.fixture
def small(settings):
    settings.MEMORY_MB = 1
    return Memory()


def test_the_least_recently_used_value_goes_first(small):
    for slot in "abc":
        small.put(slot, 1, bytes(THIRD_OF_A_MEGABYTE))
    small.get("a")
    small.put("d", 1, bytes(THIRD_OF_A_MEGABYTE))
    assert [slot for slot in "abcd" if small.get(slot)] == ["a", "c", "d"]
    assert 3 * THIRD_OF_A_MEGABYTE < small.size <= 2**20


def test_a_new_version_takes_the_place_and_the_room_of_the_old(small):
    for version in range(10):
        small.put("a", version, bytes(THIRD_OF_A_MEGABYTE))
    assert small.get("a").version == 9
    assert small.size < THIRD_OF_A_MEGABYTE + 1000


def test_a_value_larger_than_the_bound_drops_only_its_own_old_version(small):
    small.put("a", 1, "old")
    small.put("b", 1, "other")
    small.put("a", 2, np.zeros(2**20))
    assert small.get("a") is None
    assert small.get("b").value == "other"


@dataclass
class Holder:
    content: object


def test_nested_arrays_are_counted_and_made_read_only():
    column = np.zeros(1000, np.int64)
    assert size_of({"rows": [Holder((column[::2], column))]}) > 12_000
    with pytest.raises(ValueError, match="read-only"):
        column[0] = 1


@pytest.mark.parametrize("value", [object(), [len], Holder(iter(())), {"later": lambda: 1}])
def test_only_plain_data_is_kept(small, value):
    with pytest.raises(TypeError, match="plain data"):
        small.put("a", 1, value)
    assert small.size == 0


def drawing(data, scale=1):
    return lambda axes, scale=scale: (data, scale)


def different_values():
    long = np.zeros(5000)
    changed_in_the_middle = long.copy()
    changed_in_the_middle[2500] = 1e-300
    return [
        *(None, 0, 1, True, 1.0, 1.0000000000000002, "1", b"1", "", date(2000, 1, 1), range(1), range(2)),
        *([], (), {}, set(), [[]], [[], []], [[[]]], ["ab", "c"], ["a", "bc"], [[1], 2], [[1, 2]], [1, 2], [2, 1]),
        *({"a": 1, "b": 2}, {"b": 2, "a": 1}, {"a": 2, "b": 1}, {1}, {2}, Holder(1), Holder(2)),
        *(long, changed_in_the_middle, long.reshape(2, -1), long.astype(np.int64)),
        *(np.arange(4).reshape(2, 2), np.arange(4).reshape(2, 2).T),
        *(drawing([1]), drawing([2]), drawing([1], 2), drawing(drawing([1])), drawing(drawing([2]))),
        *(lambda: 1, lambda: 2, partial(drawing, 1), partial(drawing, 2), partial(drawing, 1, scale=2)),
    ]


def test_different_data_never_shares_a_fingerprint_and_equal_data_does():
    digests = [fingerprint(value) for value in different_values()]
    assert None not in digests
    assert [pair for pair in combinations(range(len(digests)), 2) if digests[pair[0]] == digests[pair[1]]] == []
    assert [fingerprint(value) for value in different_values()] == digests


def test_what_cannot_be_seen_through_has_no_fingerprint():
    endless = []
    endless.append(endless)
    for value in (object(), drawing(object()), np.array([object()]), [].append, Holder(1).__repr__, endless):
        assert fingerprint(value) is None


CALLS = []


def slow_sum(numbers):
    CALLS.append(threading.get_ident())
    time.sleep(0.02)
    return sum(numbers)


def test_threads_that_ask_at_once_share_one_calculation_for_each_input():
    memory.clear()
    CALLS.clear()
    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(partial(call_once, slow_sum), [[1, 2], [1, 3]] * 3)) == [3, 4] * 3
    assert len(CALLS) == 2


def test_an_input_with_no_fingerprint_is_calculated_every_time():
    assert [call_once(slow_sum, iter(numbers)) for numbers in ([1], [2])] == [1, 2]


@pytest.mark.parametrize("count", [0, 3, 40_000])
def test_a_list_of_keys_finds_its_rows_however_long_it_is(cast, count):
    keys = [cast.north.pk, *range(10**9, 10**9 + count)][:count]
    assert list(Organisation.objects.filter(pk__in=key_list(keys))) == ([cast.north] if count else [])
