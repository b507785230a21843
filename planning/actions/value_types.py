"""The types of value that only an action holds."""

import re
from dataclasses import replace
from datetime import date, timedelta

from planning.condition.value_types import Colour
from records.value_types import Conventions, Date, Text
from tabular.errors import CellError
from tabular.partial_date import PartialDate

MAX_YEARS_AHEAD = 30


class Deadline(Date):
    """A date that may be in the future."""

    def _read(self, text: str, conventions: Conventions) -> PartialDate:
        try:
            return super()._read(text, replace(conventions, today=_horizon(conventions.today)))
        except CellError as error:
            if "in the future" in str(error):
                raise CellError(f"This is over {MAX_YEARS_AHEAD} years away. Check the year.") from None
            raise

    def _problem(self, value: PartialDate, today: date) -> str | None:
        return super()._problem(value, _horizon(today))


def _horizon(today: date) -> date:
    return today + timedelta(days=365.25 * MAX_YEARS_AHEAD)


class Word(Colour):
    """A choice that a file gives as one word, and never as a number."""

    def find(self, text: str) -> int | None:
        return super().find(text) or self._codes.get(text.strip().lower() if text.strip().isalpha() else "")


class RecordId(Text):
    """The `id` of another record, as the API gives it."""

    def _problem(self, value: str, today: date) -> str | None:
        is_id = re.fullmatch("[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", value)
        return None if is_id else "This is not the ID of a record. Leave it empty."
