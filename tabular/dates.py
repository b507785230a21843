"""Parse dates as people and spreadsheets write them. A year or a month stays a year or a month."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from typing import Literal, NamedTuple

from tabular.calendar_words import FILLER, MONTHS
from tabular.errors import AmbiguousError, CellError
from tabular.partial_date import PartialDate
from tabular.words import tidy, unaccented

DateOrder = Literal["dmy", "mdy"]

EARLIEST_YEAR = 1885

_MAX_LENGTH = 80
_EXCEL_EPOCH = date(1899, 12, 30)
_PLACEHOLDERS = {date(1899, 12, 30), date(1899, 12, 31), date(1900, 1, 1), date(9999, 12, 31)}
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first"}
_UNREADABLE = "This is not a date. Write one date, such as 1984-03-17, 03/1984 or 1984."

# A time of day, in text without accents: 14:30, 2:30 pm, 14h30, 14h, 2 pm or 14.30 Uhr, perhaps with a time zone.
CLOCK = (
    r"(?P<hour>[01]?\d|2[0-3])(?:(?:[:h]|\.(?=\d\d (?:uhr|[ap]m)))(?P<minute>[0-5]\d)"
    r"(?::(?P<second>[0-5]\d)(?:[.,]\d+)?)?|(?= ?(?:[ap]\.? ?m|uhr|h\b)))"
    r"(?: ?(?P<half>[ap])\.? ?m\.?| ?(?:uhr|hrs?|hs|h|horas)\.?)?"
    r"(?: ?(?P<zone>z|utc|gmt|[ecmp][sd]t|ces?t))?(?: ?(?P<offset>[+-]\d\d(?::?\d\d)?))?"
)
TIME_IN_DATE = re.compile(
    rf"(?:,? (?:at |um |a las? |as? |- )?|(?<=\d)t){CLOCK}(?= \d{{4}}$|$)|(?<=\d{{8}})t(?P<compact>\d{{6}}z?)$"
)
_ORDINAL = re.compile(r"(?<!\d)(\d\d?)(?:st|nd|rd|th|er|\.?[º°])(?![a-z])")
_SHAPE = re.compile(r"[0-9a-z][0-9a-z ./,'_\\年月日-]*")


class _Reading(NamedTuple):
    """One possible interpretation of a cell. `order` is the order of day and month that it assumes, if any."""

    year: str
    month: int | None = None
    day: int | None = None
    order: DateOrder | None = None


def read_date(text: str, *, today: date, order: DateOrder | None = None) -> PartialDate:
    """Parse a date, or raise CellError. `order` applies only to dates that start with a numeric day and month."""
    readings = [(reading.order, value) for reading in _readings(text) if (value := _resolve(reading, today))]
    if not readings:
        raise CellError("There is no such date. Check the day, month and year, as in 1984-03-17.")
    for _, value in readings:
        if value.first_day in _PLACEHOLDERS:
            raise CellError("This is a placeholder, not a real date. Give the real date or leave it empty.")
    values = list(dict.fromkeys(value for needs, value in readings if order is None or needs in (None, order)))
    if order and not values:
        raise CellError(f"This is not a date with the {_ORDER_NAMES[order]}. Write {readings[0][1]} if that is meant.")
    value = values[0]
    if len(values) > 1:
        raise AmbiguousError(f"This could be {_spell(value)} or {_spell(values[1])}. Write {value} or {values[1]}.")
    if value.year < EARLIEST_YEAR:
        raise CellError(f"This is before {EARLIEST_YEAR}. Check the year.")
    if value.first_day > today:
        raise CellError("This date is in the future. Check the year.")
    return value


def infer_date_order(cells: Iterable[str]) -> DateOrder | None:
    """Find whether the day or the month comes first, from the cells that can be read in only one way.

    Return None if no cell shows the order. Raise AmbiguousError if the cells disagree.
    """
    examples: dict[DateOrder, str] = {}
    for cell in dict.fromkeys(cells):
        try:
            possible = [(r.order, value) for r in _readings(cell) if (value := _resolve(r, date(2099, 12, 31)))]
        except CellError:
            continue
        if len(possible) == 1:
            order, value = possible[0]
            if order and EARLIEST_YEAR <= value.year < 2100 and value.first_day not in _PLACEHOLDERS:
                examples.setdefault(order, tidy(cell))
        if len(examples) > 1:
            raise AmbiguousError(
                f"{examples['dmy']} has the day first, but {examples['mdy']} has the month first. "
                "Write every date in the same order."
            )
    return next(iter(examples), None)


def _readings(text: str) -> list[_Reading]:
    """List every interpretation of the cell's pattern, without checking that such a day exists."""
    text = unaccented(text).removeprefix("'")
    if len(text) > _MAX_LENGTH:
        raise CellError(_UNREADABLE)
    text = _ORDINAL.sub(r"\1 ", TIME_IN_DATE.sub("", text)).strip()
    if not _SHAPE.fullmatch(text):
        raise CellError(_UNREADABLE)
    if serial := re.fullmatch(r"([1-9]\d{4})(?:[.,]\d+)?", text):
        day = _EXCEL_EPOCH + timedelta(int(serial[1]))
        return [_Reading(str(day.year), day.month, day.day)]
    if whole := re.fullmatch(r"(\d{4,8})[.,]0+", text):
        text = whole[1]
    if re.fullmatch(r"\d{4}[.,]\d", text):
        raise AmbiguousError("This could be a year and month or a fraction of a year. Write it as in 1984-03.")
    tokens = [token for token in re.findall(r"\d+|[a-z]+", text) if token not in FILLER]
    return _numeric(tokens) if all(token.isdigit() for token in tokens) else _named(tokens)


def _numeric(tokens: list[str]) -> list[_Reading]:
    match tokens, [len(token) for token in tokens]:
        case [year], [4]:
            return [_Reading(year)]
        case [digits], [6 | 7 | 8]:
            return _run_together(digits)
        case ([year, month], [4, 1 | 2]) | ([month, year], [1 | 2, 2 | 4]):
            return [_Reading(year, int(month))]
        case [year, month, day], [4, 1 | 2, 1 | 2]:
            return [_Reading(year, int(month), int(day))]
        case [first, second, year], [1 | 2, 1 | 2, 2 | 4]:
            return _either_order(first, second, year)
    raise CellError(_UNREADABLE)


def _run_together(digits: str) -> list[_Reading]:
    if len(digits) == 6:
        readings = [_Reading(digits[:4], int(digits[4:])), _Reading(digits[2:], int(digits[:2]))]
    else:
        digits = digits.zfill(8)  # A spreadsheet drops the leading zero.
        readings = [_Reading(digits[:4], int(digits[4:6]), int(digits[6:]))]
    readings += _either_order(digits[:2], digits[2:4], digits[4:])
    return [reading for reading in readings if len(reading.year) == 2 or "1800" <= reading.year < "2100"]


def _either_order(first: str, second: str, year: str) -> list[_Reading]:
    return [_Reading(year, int(second), int(first), "dmy"), _Reading(year, int(first), int(second), "mdy")]


def _shape_of(token: str) -> int | str | None:
    """Return the length of a number, "month" for a month's name, and None for any other word."""
    if token.isdigit():
        return len(token)
    if token in MONTHS:
        return "month"
    return None


def _named(tokens: list[str]) -> list[_Reading]:
    shape = [_shape_of(token) for token in tokens]
    match tokens, shape:
        case ([name, year], ["month", 2 | 4]) | ([year, name], [4, "month"]):
            return [_Reading(year, MONTHS[name])]
        case (
            ([day, name, year], [1 | 2, "month", 2 | 4])
            | ([name, day, year], ["month", 1 | 2, 2 | 4])
            | ([year, name, day], [4, "month", 1 | 2])
        ):
            return [_Reading(year, MONTHS[name], int(day))]
        case _, [1 | 2, "month"] | ["month", 1]:
            raise CellError("This date has no clear year. Write the year in full, as in 03/1984.")
    raise CellError(_UNREADABLE)


def _resolve(reading: _Reading, today: date) -> PartialDate | None:
    year = int(reading.year)
    if len(reading.year) == 2:
        year += today.year // 100 * 100
        if (year, reading.month or 1, reading.day or 1) > (today.year, today.month, today.day):
            year -= 100
    try:
        return PartialDate(year, reading.month, reading.day)
    except ValueError:
        return None


def _spell(value: PartialDate) -> str:
    return f"{value.day or ''} {value.first_day:%B} {value.year}".strip()
