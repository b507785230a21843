"""Convert a cell's value to the text that its number format shows, but do not round the number.

Dates are written in ISO form, as precisely as they are shown. Thousands separators and currency signs are left out.
"""

import math
import operator
import re
from collections.abc import Callable
from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache, partial

from tabular.cells import ErrorCell, NumberCell
from tabular.numbers import write_number

Writer = Callable[[float], str]

# Excel's built-in formats by number, simplified to what we need. Numbers 27 to 36, and from 50, are Asian dates.
BUILT_IN = dict.fromkeys([14, 15, 16, 22, *range(27, 37), *range(50, 59), 71, 72, 73, 77, 81], "ymd")
BUILT_IN |= dict.fromkeys([18, 19, 20, 21, 32, 33, 45, 47, 75, 76, 78, 80], "h:mm")
BUILT_IN |= {9: "0%", 10: "0%", 67: "0%", 68: "0%", 17: "my", 74: "my", 46: "[h]", 79: "[h]"}

_DAY = 86400
_MAX_CODE_LENGTH = 255
# A larger number under a format with no month or year is still a date.
_MAX_ELAPSED_DAYS = 1000
_TOKEN = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]|general|standard|am/pm|a/p|e[+-]0+|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *(-?\d*\.?\d+(?:e[+-]?\d+)?)\]", re.IGNORECASE)
_COMPARE = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_CURRENCY = re.compile(r"(?:R|US)?\$|[€£¥₹]|\b(?:EUR|USD|GBP|CHF|CAD|AUD|BRL|MXN)\b")
_UNIT = re.compile(r"kv|[km]var?", re.IGNORECASE)


class CellFormat:
    """An Excel format code. It has up to four sections: for positive numbers, negative ones, zero and text."""

    def __init__(self, code: str, *, from_1904: bool = False) -> None:
        split: list[list[str]] = [[]]
        for token in _TOKEN.findall(code[:_MAX_CODE_LENGTH]):
            if token == ";":
                split.append([])
            else:
                split[-1].append(token)
        for_text = next((tokens for tokens in split if "@" in tokens), ["@"])
        at = for_text.index("@")
        before, after = ("".join(map(_literal, part)) for part in (for_text[:at], for_text[at + 1 :]))
        self.changes_text = bool((before + after).strip())
        self._around_text = before, after
        self._sections = [_Section(tokens, from_1904) for tokens in split if "@" not in tokens][:3]
        self._sections = self._sections or [_Section([], from_1904)]
        # Values repeat down a column, and sharing their text saves both time and memory.
        self.number = lru_cache(4096)(self._number)

    def text(self, text: str) -> str:
        return text.join(self._around_text).strip() if text and self.changes_text else text

    def date(self, when: datetime) -> str:
        section = self._sections[0]
        days = (when - datetime(1899, 12, 30)) / timedelta(1)
        if section.is_time and 0 <= days < _MAX_ELAPSED_DAYS:
            return clock(days)
        return moment(when, section.date_length)

    def _number(self, value: float) -> str:
        if not math.isfinite(value):
            return number(value)
        usual = [(operator.gt if len(self._sections) > 2 else operator.ge, 0.0), (operator.lt, 0.0)]
        for section, default in zip(self._sections[:-1], usual, strict=False):
            compare, limit = section.condition or default
            if compare(value, limit):
                return section.write(value)
        last = self._sections[-1]
        return last.write(value) if not last.condition or last.condition[0](value, last.condition[1]) else number(value)


class _Section:
    def __init__(self, tokens: list[str], from_1904: bool) -> None:
        condition = next(filter(None, map(_CONDITION.fullmatch, tokens)), None)
        self.condition = (_COMPARE[condition[1]], float(condition[2])) if condition else None
        bare = "".join(token for token in tokens if len(token) == 1 or re.fullmatch(r"(?i)\[(h+|m+|s+)\]", token))
        calendar = re.sub(r"h+\]?\W*m+|m+\W*s+", "h", bare.lower())
        self.is_time = bool(re.search("[hs[]", calendar)) and not re.search("[ym]", calendar)
        self.date_length = _date_length(calendar)
        as_date = partial(_date, from_1904=from_1904, length=self.date_length)
        self.write: Writer
        if "[" in bare:
            self.write = clock
        elif self.is_time:
            self.write = lambda value: clock(value) if value < _MAX_ELAPSED_DAYS else as_date(value)
        elif re.search("[ymd]", calendar):
            self.write = as_date
        else:
            self.write = percent if "%" in bare else _figure_writer(tokens)


def _date_length(calendar: str) -> int | None:
    """Return how many characters of an ISO date a format shows, or None if it does not stop at the month or year."""
    if re.search("[dhs]", calendar) or "y" not in calendar:
        return None
    if "m" in calendar:
        return len("1984-03")
    return len("1984")


def _literal(token: str) -> str:
    """Return the text that a piece of a format code shows by itself."""
    if len(token) == 1:
        return "" if token in "0#?.," else token
    if token[0] == '"':
        return token[1:-1]
    if token[0] == "\\":
        return token[1]
    return ""


def _figure_writer(tokens: list[str]) -> Writer:
    digits = [at for at, token in enumerate(tokens) if token.lower() in ("0", "#", "?", "general", "standard")]
    if not digits:
        # A word may stand for the number, as in "Yes";;"No". A dash for zero is still zero.
        word = "".join(map(_literal, tokens)).strip()
        return (lambda value: word) if any(map(str.isalpha, _CURRENCY.sub("", word))) else number
    body = tokens[digits[0] : digits[-1] + 1]
    rest = tokens[digits[-1] + 1 :]
    before, after = (_CURRENCY.sub("", "".join(map(_literal, part))) for part in (tokens[: digits[0]], rest))
    # Each comma after the digits shows the number in thousands.
    thousands = len(re.split("[^,]", "".join(rest).removeprefix("."))[0])
    if _UNIT.fullmatch(before.strip()) and not after.strip():
        after = f" {before.strip()}"
        before = ""
    between = "".join(map(_literal, body))
    # Literals between the digits make a code, such as 012-3456. Spaces alone may only group thousands.
    is_code = bool(between.strip() or (between and "#" not in body)) and not {".", "?"} & set(body)
    if not (is_code and "(" in before) and not re.search(r"[\w%°#]", before + after):
        before = after = ""
    width = body.count("0") if set(body) <= {"0", "#"} else 0

    def write(value: float) -> str:
        text = write_number(float(Decimal(write_number(value)).scaleb(-3 * thousands)) if thousands else value)
        if text.isdigit():
            text = _filled(body, text) if is_code else text.zfill(width)
        return NumberCell(f"{before.rstrip('-(') if value < 0 else before}{text}{after}".strip())

    return write


def _filled(body: list[str], digits: str) -> str:
    """Put the digits in their places, from the right. The first place takes all that are left over."""
    left = list(digits)
    shown = []
    for token in reversed(body):
        if token in ("0", "#"):
            shown.append(left.pop() if left else token.strip("#"))
        else:
            shown.append(_literal(token))
    return "".join([*left, *reversed(shown)])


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


GENERAL = CellFormat("General")
