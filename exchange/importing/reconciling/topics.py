"""The three things that a complete register may leave open, with their answers and the command's flags."""

from typing import NamedTuple

from django.utils import timezone

from exchange.importing.reconciling.plan import GONE, PLACE, SERIAL
from population.models import Installation
from records.value_types import Conventions
from tabular.errors import CellError


class Topic(NamedTuple):
    title: str
    answers: list[tuple[str, str]]
    flag: str


TOPICS = {
    SERIAL: Topic(
        "Another serial, with the same date",
        [("corrected", "The same unit: its serial was corrected"), ("replaced", "Replaced, on an unknown date")],
        "Say which it is: --serial-changes corrected or --serial-changes replaced.",
    ),
    PLACE: Topic(
        "Another position, with the same date",
        [("renamed", "The same place: it was renamed"), ("moved", "Moved, on an unknown date")],
        "Say which it is: --place-changes renamed or --place-changes moved.",
    ),
    GONE: Topic(
        "Many units are missing",
        [("yes", "They have gone: remove them"), ("no", "The file is incomplete: keep them in service")],
        "If they have gone, add --accept-gone. If not, add the missing files or sheets.",
    ),
}


def read_register_date(text: str) -> str:
    """Return a register's date in ISO form, or raise ValueError with a message for the user."""
    value_type = Installation.layout["removed"].value_type
    try:
        date = value_type.read(text, Conventions())
    except CellError as error:
        raise ValueError(f"“{text}”: {error}") from None
    if date is None:
        raise ValueError("Give the date on which this was your whole fleet, such as 2022-01-31.")
    if problem := value_type.problem(date, timezone.localdate()):
        raise ValueError(problem)
    return str(date)
