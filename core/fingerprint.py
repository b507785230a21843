"""Keep a result by the data that it was made from, such as a chart by its figures."""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields, is_dataclass
from functools import partial
from types import FunctionType
from typing import Any

import numpy as np

from core.memory import SCALARS, Result, memory

# Data that is nested deeper than this probably refers to itself.
MAX_DEPTH = 20


class _OpaqueError(Exception):
    """A value may hold more than can be seen."""


def call_once(function: Callable[..., Result], *arguments: Any) -> Result:
    """Call a function that depends on its arguments alone, unless its result for equal ones is still in memory.

    Such a result can never be stale, and tells nobody more than the arguments that they already have.
    """
    digest = fingerprint((function, arguments))
    if digest is None:
        return function(*arguments)
    with memory.turn(digest):
        if kept := memory.get(digest):
            return kept.value
        result = function(*arguments)
        memory.put(digest, None, result)
        return result


def fingerprint(value: Any) -> bytes | None:
    """Return a digest that is equal only for equal data, or None if the value holds anything but plain data.

    A function counts with its defaults and the variables of its closure. So whatever it is given is covered, and nobody
    has to list its inputs. A dataclass's fields that take no part in comparisons are left out.
    """
    digest = hashlib.blake2b(digest_size=16)
    try:
        for part in _parts(value, 0):
            digest.update(len(part).to_bytes(8) + part)
    except _OpaqueError:
        return None
    return digest.digest()


def _parts(value: Any, depth: int) -> Iterator[bytes]:
    if depth > MAX_DEPTH:
        raise _OpaqueError
    yield type(value).__qualname__.encode()
    if isinstance(value, (*SCALARS, range)):
        yield repr(value).encode()
    elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
        yield f"{value.dtype} {value.shape}".encode()
        yield value.tobytes()
    else:
        contents = _contents(value)
        yield str(len(contents)).encode()
        for content in contents:
            yield from _parts(content, depth + 1)


def _contents(value: Any) -> list[Any]:
    if isinstance(value, tuple | list):
        return list(value)
    if isinstance(value, set | frozenset):
        return sorted(value, key=repr)
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, FunctionType):
        # The code's repr has its file, its line and its address.
        return [repr(value.__code__), value.__defaults__, value.__kwdefaults__, _captured(value)]
    if is_dataclass(value) and not isinstance(value, type):
        return [getattr(value, field.name) for field in fields(value) if field.compare]
    raise _OpaqueError


def _captured(function: FunctionType) -> list[Any]:
    try:
        return [cell.cell_contents for cell in function.__closure__ or ()]
    except ValueError:
        # The enclosing function has not set one of the variables.
        raise _OpaqueError from None
