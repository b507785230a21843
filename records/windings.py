"""Share out the voltages of text such as `138/13.8` among the H, X and Y windings."""

from collections.abc import Mapping, Sequence
from typing import Any

from records.value_types import Conventions, Kilovolts
from tabular.errors import CellError
from tabular.numbers import is_reconnectable, write_number

KV_ITEMS = ("h_kv", "x_kv", "y_kv")


def further_windings(name: str, voltages: Sequence[float], given: Mapping[str, Any]) -> dict[str, float]:
    """Return the voltages after the first, by the items that follow the item `name`.

    `given` holds what the same row or form says of the other windings. Raise CellError if a voltage has no place.
    """
    following = KV_ITEMS[KV_ITEMS.index(name) + 1 :]
    if len(voltages) < 2:
        return {}
    # Under X, 13.8/4.16 may as well be one winding with two connections.
    if name != "h_kv" or len(voltages) > len(KV_ITEMS):
        raise CellError("This holds more voltages than it has windings for. Give each winding one voltage.")
    further = dict(zip(following, voltages[1:], strict=False))
    for other, kv in further.items():
        if given.get(other) not in (None, kv):
            raise CellError(
                f"This gives the {other[0].upper()} winding {write_number(kv)} kV, but it is also given as "
                f"{write_number(given[other])} kV. Give each winding one voltage."
            )
    return further


def typed_windings(name: str, kind: Kilovolts, text: str, given: Mapping[str, Any]) -> dict[str, float]:
    """Return every voltage that was typed for the item `name`, by its item. Raise CellError rather than drop one."""
    if is_reconnectable(text):
        raise CellError("This gives one winding two voltages. Give the one at which it is connected.")
    voltages = kind.read_all(text, Conventions())
    return dict(zip([name], voltages, strict=False)) | further_windings(name, voltages, given)
