"""The types of value that oil samples and their limits hold."""

import re
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, ClassVar

from records.value_types import Choice, Conventions, Number, ValueType
from tabular.errors import CellError
from tabular.numbers import read_number, write_number
from tabular.words import fold, plain, unaccented

# The power of ten that turns each unit into ppm. Laboratories treat a litre of oil as a kilogram.
POWERS = {"ppm": 0, "ppb": -3, "%": 4}
SPELLINGS = {
    "ppm": r"ppm[vw]?|vpm|[µμu]l ?/ ?l|mg ?/ ?(?:kg|l)|[µμu]g ?/ ?(?:g|ml)|parts per million",
    "ppb": r"ppb[vw]?|nl ?/ ?l|[µμu]g ?/ ?(?:kg|l)|ng ?/ ?(?:g|ml)|parts per billion",
    "%": r"%|percent|pct",
}
UNITS = {unit: re.compile(rf"(?<![^\W\d_])(?:{words})(?![^\W\d_])") for unit, words in SPELLINGS.items()}
# "N/D" is left out: it also means "no data".
NOT_DETECTED = re.compile(
    r"n\.? ?d\.?|n\.? ?n\.?|bdl|bld|<? ?(?:lod|loq|mdl)|< ?(?:ld|lq|dl|rl|nwg|bg)|(?:not|non|none)[ -]?detect(?:ed)?"
    r"|below detection(?: limit)?|no detect(?:ado|able)|nao detec?tado|non detecte|nicht nachweisbar"
)


@dataclass(frozen=True, slots=True)
class BelowDetection:
    """A result such as `<1` or `ND`. It counts as zero, which `float()` gives."""

    limit: float | None = None

    def __float__(self) -> float:
        return 0.0

    def __str__(self) -> str:
        return "ND" if self.limit is None else f"<{write_number(self.limit)}"


def spaced(text: str) -> str:
    """Set apart a unit that is joined to a name, as in `FurfuralPPB` or `h2_ppm`."""
    return re.sub(r"(?i)_|(?<=[a-z])(?=pp[mb])", " ", text)


def units_named(text: str) -> set[str]:
    """Return the units of concentration that a heading or a cell names."""
    words = plain(spaced(text))
    return {unit for unit, pattern in UNITS.items() if pattern.search(words)}


@dataclass
class Measurement(Number):
    """A laboratory's result: a number, or `BelowDetection`."""

    example_text: ClassVar[str] = "<1"

    @property
    def stored_range(self) -> None:
        return None

    def show(self, written: str) -> str:
        return written if written == "ND" else super().show(written)

    def read(self, text: str, conventions: Conventions) -> Any:
        # In other columns, "N.D." is a blank.
        return BelowDetection() if NOT_DETECTED.fullmatch(unaccented(text)) else super().read(text, conventions)

    def _read(self, text: str, conventions: Conventions) -> float | BelowDetection:
        text = plain(text).removeprefix("'")
        if text.startswith((">", "≥")):
            raise CellError("This is beyond what the laboratory measured. Write the figure alone, and add a note.")
        if below := re.match(r"<=?|≤", text):
            return BelowDetection(self._figure(text[below.end() :], conventions))
        return self._figure(text, conventions)

    def _figure(self, text: str, conventions: Conventions) -> float:
        return read_number(text, decimal=conventions.decimal, units=[self.unit])

    def _problem(self, value: Any, today: date) -> str | None:
        figure = (value.limit or 0) if isinstance(value, BelowDetection) else value
        if figure < 0:
            return "A result cannot be negative. Write ND if nothing was detected, or leave it empty if not measured."
        if super()._problem(figure, today):
            return f"This is impossible: the most is {self.high:,.0f} {self.unit}. Check the figure and its unit."
        return None

    def _write(self, value: Any) -> str:
        return str(value) if isinstance(value, BelowDetection) else write_number(value)


@dataclass
class Concentration(Measurement):
    """A concentration, kept in ppm."""

    unit: str = "ppm"
    # The other units that it may be given in.
    also_in: tuple[str, ...] = ("ppb",)

    @property
    def units(self) -> tuple[str, ...]:
        return ("ppm", *self.also_in)

    def unit_in(self, heading: str) -> str:
        named = units_named(heading)
        # "%" alone may be a share of the gases, and not of the oil.
        return named.pop() if len(named) == 1 and "%" not in named else ""

    def _figure(self, text: str, conventions: Conventions) -> float:
        unit = conventions.unit or "ppm"
        if len(named := units_named(text)) == 1:
            if (unit := named.pop()) == "%" and conventions.unit != "%":
                raise CellError("A percentage can mean several things here. Write it in ppm.")
            text = UNITS[unit].sub("", text)
        return float(Decimal(repr(read_number(text, decimal=conventions.decimal))).scaleb(POWERS[unit]))


@dataclass
class PowerFactor(Measurement):
    """A power factor or a dissipation factor, kept in percent."""

    unit: str = "%"

    @property
    def units(self) -> tuple[str, ...]:
        return ("%", "pu")

    def unit_in(self, heading: str) -> str:
        return super().unit_in(heading) or ("%" if units_named(heading) == {"%"} else "")

    def _figure(self, text: str, conventions: Conventions) -> float:
        return Number._read(self, text, conventions)


class Worded(Choice):
    """A choice that is read only by its words. Each laboratory has its own numbers for them."""

    numbered = False

    def mark(self, code: int) -> str:
        return str(self.choices(code).label).lower()

    def caption(self, mark: str) -> str:
        return self.labels[mark]

    def find(self, text: str) -> int | None:
        return self._wordings.get(fold(text))

    @property
    def _refusal(self) -> str:
        return f"Choose from: {', '.join(self.labels)}."


@dataclass
class LimitFigures(ValueType):
    """One limit in ppm, or one for each of `count` cases, such as 80/75/75/100."""

    count: int

    def _read(self, text: str, conventions: Conventions) -> tuple[float, ...]:
        return tuple(read_number(part, decimal=conventions.decimal) for part in text.split("/"))

    def _problem(self, value: Any, today: date) -> str | None:
        if len(value) not in (1, self.count):
            if self.count == 1:
                return "Give one figure."
            return f"Give one figure, or {self.count} with / between them."
        return None if all(0.01 <= figure <= 1e6 for figure in value) else "Give figures from 0.01 to 1,000,000 ppm."

    def _write(self, value: Any) -> str:
        return "/".join(map(write_number, value))
