"""Convert a cell's number to text. Keep the meaning of its format, such as a date, but do not round the number."""

import math
import re
from collections.abc import Callable
from datetime import datetime, timedelta
from decimal import Decimal
from functools import partial

from tabular.cells import ErrorCell, NumberCell
from tabular.numbers import write_number

Writer = Callable[[float], str]

# Excel's built-in formats by number, simplified to what we need. Numbers 27 to 36, and from 50, are Asian dates.
BUILT_IN = dict.fromkeys([14, 15, 16, 22, *range(27, 37), *range(50, 59), 71, 72, 73, 77, 81], "ymd")
BUILT_IN |= dict.fromkeys([18, 19, 20, 21, 32, 33, 45, 47, 75, 76, 78, 80], "h:mm")
BUILT_IN |= {9: "0%", 10: "0%", 67: "0%", 68: "0%", 17: "my", 74: "my", 46: "[h]", 79: "[h]"}

_DAY = 86400
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[(?!(?:h+|m+|s+)\])[^\]]*\]', re.IGNORECASE)
_UNIT = re.compile(r"k?v|[km]?var?", re.IGNORECASE)


def writer(code: str, *, from_1904: bool = False) -> Writer:
    """Return a function that converts numbers with this Excel format code to text."""
    section = re.match(r'(?:"[^"]*"|\\.|[^;]){0,255}', code)
    code = section[0] if section else ""
    literal = "".join(quoted or escaped for quoted, escaped in _LITERAL.findall(code)).strip()
    bare = re.sub(r"general|standard|am/pm|a/p|e[+-]", "", _LITERAL.sub("", code).lower()).strip()
    calendar = re.sub(r"h+\]?\W*m+|m+\W*s+", "h", bare)
    if "[" in bare:
        return clock
    if re.search("[ymd]", calendar):
        length = None if re.search("[dhs]", calendar) or "y" not in calendar else 7 if "m" in calendar else 4
        return partial(_date, from_1904=from_1904, length=length)
    if re.search("[hs]", calendar):
        return lambda value: clock(value) if value < 1 else _date(value, from_1904=from_1904, length=None)
    if "%" in bare:
        return percent
    if _UNIT.fullmatch(literal) and not bare.endswith(","):  # A final comma shows the number in thousands.
        return lambda value: NumberCell(f"{write_number(value)} {literal}")
    if re.fullmatch("00+", bare):
        return lambda value: NumberCell(number(value).zfill(len(bare))) if value >= 0 else number(value)
    return number


def number(value: float) -> str:
    return NumberCell(write_number(value)) if math.isfinite(value) else ErrorCell("#NUM!")


def percent(value: float) -> str:
    return NumberCell(f"{Decimal(write_number(value)).scaleb(2):f}%")


def calculated(value: float) -> float:
    """Round a formula's result to the 15 digits that a spreadsheet shows, so that 0.1 + 0.2 is 0.3."""
    return float(f"{value:.15g}")


def clock(days: float) -> str:
    minutes, seconds = divmod(round(abs(days) * _DAY), 60)
    return f"{'-' if days < 0 else ''}{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"


def moment(value: datetime, length: int | None = None) -> str:
    """Format a date and time as ISO text. `length` shortens it to a year (4) or a month (7)."""
    return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")[:length]


def _date(serial: float, *, from_1904: bool, length: int | None) -> str:
    if not 0 <= serial < 2_957_000:
        return number(serial)
    if serial < 1:
        return clock(serial)
    if from_1904:
        epoch = datetime(1904, 1, 1)
    elif int(serial) == 60:
        return "1900-02-29"  # Excel counts this day, although it did not exist.
    else:
        epoch = datetime(1899, 12, 31 if serial < 60 else 30)
    return moment(epoch + timedelta(seconds=round(serial * _DAY)), length)
