"""Values that a process keeps between requests, within a bound on their size. The least recently used go first."""

import sys
from collections import OrderedDict
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields, is_dataclass
from datetime import date
from enum import Enum
from threading import Lock, RLock
from typing import Any, NamedTuple, TypeVar
from uuid import UUID
from weakref import WeakValueDictionary

import numpy as np
from django.conf import settings

Result = TypeVar("Result")

MEGABYTE = 2**20
SCALARS = (str, bytes, int, float, date, UUID, Enum, np.generic, type(None))


class Kept(NamedTuple):
    # The state of the records that the value was made from.
    version: Hashable
    value: Any
    size: int


class Memory:
    """Each slot holds one value. Threads share it, so nobody may change a value once it is kept."""

    def __init__(self) -> None:
        self.size = 0
        self._slots: OrderedDict[Hashable, Kept] = OrderedDict()
        self._turns: WeakValueDictionary[Hashable, RLock] = WeakValueDictionary()
        self._lock = Lock()

    def get(self, slot: Hashable) -> Kept | None:
        with self._lock:
            if slot in self._slots:
                self._slots.move_to_end(slot)
            return self._slots.get(slot)

    def put(self, slot: Hashable, version: Hashable, value: Any) -> None:
        """Replace the slot's value. One that is larger than the whole bound is not kept."""
        size = size_of((slot, version, value))
        bound = settings.MEMORY_MB * MEGABYTE
        with self._lock:
            if slot in self._slots:
                self.size -= self._slots.pop(slot).size
            if size <= bound:
                self._slots[slot] = Kept(version, value, size)
                self.size += size
            while self.size > bound:
                _, oldest = self._slots.popitem(last=False)
                self.size -= oldest.size

    @contextmanager
    def turn(self, slot: Hashable) -> Iterator[None]:
        """Let one thread at a time fill a slot, so that many requests at once cost one calculation."""
        with self._lock:
            turn = self._turns.setdefault(slot, RLock())
        with turn:
            yield

    def clear(self) -> None:
        with self._lock:
            self._slots.clear()
            self.size = 0


memory = Memory()


def size_of(value: Any) -> int:
    """Return the bytes of plain data, and make its arrays read-only.

    Anything else is refused. A model, a query or a function could hold any amount, or read the database later.
    """
    if isinstance(value, SCALARS):
        return sys.getsizeof(value)
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
        return max(sys.getsizeof(value), value.nbytes)
    if isinstance(value, tuple | list | set | frozenset):
        parts = list(value)
    elif isinstance(value, Mapping):
        parts = [*value.keys(), *value.values()]
    elif is_dataclass(value):
        parts = [getattr(value, field.name) for field in fields(value)]
    else:
        raise TypeError(f"Only plain data can be kept, and not a {type(value).__name__}.")
    return sys.getsizeof(value) + sum(map(size_of, parts))
