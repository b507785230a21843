"""Parse timestamps as data loggers and spreadsheets write them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import lru_cache

from tabular.dates import CLOCK, EARLIEST_YEAR, TIME_IN_DATE, DateOrder, infer_date_order, read_date
from tabular.errors import CellError
from tabular.words import plain, unaccented

_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[ T]\d\d:[\d:.Z+-]+)?")
_SERIAL = re.compile(r"[1-9]\d{4}(?:[.,]\d+)?")
_CLOCK = re.compile(
    r"(?P<day>.+?)(?:,? (?:at )?|(?<=\d)t)(?P<hour>\d\d?)[:h](?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?"
    r"(?: ?(?P<half>[ap])\.? ?m\.?)?(?: ?(?P<utc>z|utc|gmt))?(?: ?(?P<offset>[+-]\d\d(?::?\d\d)?))?"
)
_UNREADABLE = "This is not a date and time. Write it as in 2024-03-17 14:30."
_NOT_A_TIME = "This is not a time of day. Write it as in 14:30."
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2}
_ZONES |= {"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}


def time_in(text: str) -> time | None:
    """Return the time of day in a cell that `read_date` reads, or None if it has only a date."""
    text = unaccented(text).removeprefix("'")
    if _SERIAL.fullmatch(text):
        seconds = min(round(float(text.replace(",", ".")) % 1 * 86400), 86399)
        return (datetime.min + timedelta(seconds=seconds)).time() if seconds else None
    match = TIME_IN_DATE.search(text)
    return _time(match) if match else None


def read_time(text: str) -> time:
    """Parse a cell that holds only a time of day, or raise CellError."""
    if not (match := re.fullmatch(CLOCK, unaccented(text).removeprefix("'"))):
        raise CellError(_NOT_A_TIME)
    return _time(match)


def days_between(start: datetime, end: datetime) -> float:
    """Return the days from one moment to another, to six decimals. If only one has a time zone, both are in it."""
    if start.tzinfo is None or end.tzinfo is None:
        start = start.replace(tzinfo=None)
        end = end.replace(tzinfo=None)
    return round((end - start) / timedelta(1), 6)


def _hour_of_day(hour: int, half: str) -> int:
    """Convert an hour of the twelve-hour clock. `half` is "a" for a.m. or "p" for p.m."""
    if half == "p":
        return hour % 12 + 12
    return hour % 12


def _time(match: re.Match[str]) -> time:
    written = match.groupdict().get("compact")
    if not written:
        hour = int(match["hour"])
        if match["half"]:
            if hour > 12 and match["half"] == "a":
                raise CellError(_NOT_A_TIME)
            hour = _hour_of_day(hour, match["half"])
        zone = match["offset"] or (f"{_ZONES[match['zone']]:+03}" if match["zone"] else "")
        written = f"{hour:02}:{match['minute'] or '00'}:{match['second'] or '00'}{zone}"
    try:
        return time.fromisoformat(written.upper())
    except ValueError:
        raise CellError(_NOT_A_TIME) from None


def read_moment(text: str, *, today: date, order: DateOrder | None = None) -> datetime:
    """Parse a timestamp, or raise CellError.

    A date without a time means the start of that day. The result has a time zone only if the text gives one.
    """
    moment = _moment(text, today + timedelta(1), order)
    if moment.year < EARLIEST_YEAR or moment.date() > today + timedelta(1):
        raise CellError(f"This is before {EARLIEST_YEAR} or in the future. Check the year.")
    return moment


def infer_moment_order(cells: Iterable[str]) -> DateOrder | None:
    typed = (plain(cell) for cell in cells if not _ISO.fullmatch(cell))
    return infer_date_order(match["day"] if (match := _CLOCK.fullmatch(text)) else text for text in typed)


def _moment(text: str, latest: date, order: DateOrder | None) -> datetime:
    if _ISO.fullmatch(text):
        with suppress(ValueError):
            return datetime.fromisoformat(text)
    text = plain(text).removeprefix("'")
    if _SERIAL.fullmatch(text):
        return datetime(1899, 12, 30) + timedelta(seconds=round(float(text.replace(",", ".")) * 86400))
    if not (match := _CLOCK.fullmatch(text)):
        if (clock := time_in(text)) is not None:
            return datetime.combine(_midnight(text, latest, order), clock)
        if re.search(r":|\dt\d", text):
            raise CellError(_UNREADABLE)
        return _midnight(text, latest, order)
    hour = int(match["hour"])
    minute = int(match["minute"])
    second = float((match["second"] or "0").replace(",", "."))
    if minute > 59 or second >= 60 or (hour, minute, second) > (24, 0, 0) or (match["half"] and hour > 12):
        raise CellError(_UNREADABLE)
    if match["half"]:
        hour = _hour_of_day(hour, match["half"])
    moment = _midnight(match["day"], latest, order) + timedelta(hours=hour, minutes=minute, seconds=second)
    try:
        zone = match["offset"] or ("Z" if match["utc"] else "")
        return moment.replace(tzinfo=time.fromisoformat(f"00:00{zone}").tzinfo)
    except ValueError:
        raise CellError(_UNREADABLE) from None


@lru_cache(64)
def _midnight(text: str, latest: date, order: DateOrder | None) -> datetime:
    day = read_date(text, today=latest, order=order)
    if day.day is None:
        raise CellError(_UNREADABLE)
    return datetime.combine(day.first_day, time())
