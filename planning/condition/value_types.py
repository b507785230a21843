"""The types of value that assessments and risk parameters hold."""

import re
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from planning.condition.epri_defaults import STATES
from records.value_types import Choice, Conventions, Number, ValueType
from tabular.numbers import read_number, write_number
from tabular.words import fold


@dataclass
class Figure(Number):
    """A number with no unit."""

    unit: str = ""

    def show(self, written: str) -> str:
        return written and f"{Decimal(written):,}"

    def _problem(self, value: Any, today: date) -> str | None:
        if super()._problem(value, today):
            return f"Give a figure from {self.low:,.12g} to {self.high:,.12g}."
        return None


class Money(Figure):
    def _read(self, text: str, conventions: Conventions) -> float:
        text = text.strip().removeprefix("$")
        # No price has three decimals.
        thousands = re.fullmatch(r"\d{1,3},\d{3}", text)
        return read_number(text, decimal=conventions.decimal or ("." if thousands else None))


@dataclass
class Shares(ValueType):
    """A percentage for each state."""

    least: float

    def _read(self, text: str, conventions: Conventions) -> tuple[float, ...]:
        text = re.sub(r"\s*%", "", text).strip()
        # A comma is a decimal mark wherever something else parts the figures.
        apart = next((mark for mark in ("/", ";", r",?\s+") if re.search(mark, text)), ",")
        return tuple(read_number(part, decimal=conventions.decimal) for part in re.split(apart, text))

    def _problem(self, value: Any, today: date) -> str | None:
        if len(value) != len(STATES) or min(value) < self.least:
            return f"Give four percentages, each {self.least:g} or more, such as 40/30/20/10."
        if abs(sum(value) - 100) <= 0.5:
            return None
        return f"These add up to {sum(value):g}. Make them add up to 100."

    def _write(self, value: Any) -> str:
        return "/".join(map(write_number, value))


class Discount(Number):
    def _problem(self, value: Any, today: date) -> str | None:
        if 0 < value < 0.5:
            return "Give it in percent: 5, not 0.05."
        return super()._problem(value, today)


class Colour(Choice):
    """A colour, read only by its name. Some utilities count 1 as the best and others as the worst."""

    numbered = False

    def mark(self, code: int) -> str:
        return self.choices(code).name.lower()

    def caption(self, mark: str) -> str:
        return self.labels[mark]

    def find(self, text: str) -> int | None:
        return self._wordings.get(fold(text))

    @property
    def _refusal(self) -> str:
        return f"Choose from: {', '.join(self.labels)}."


PRICE = Money(1, 1e11)
OUTLAY = Money(0, 1e11)
