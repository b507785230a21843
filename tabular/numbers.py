"""Parse numbers, voltages and ratings as people write them."""

import math
import re
from collections.abc import Collection, Iterable, Mapping
from decimal import Decimal
from typing import Literal

from tabular.errors import AmbiguousError, CellError
from tabular.words import plain

DecimalMark = Literal[".", ","]
_Role = Literal["winding", "ground", "reconnection"]

_MARKS: tuple[DecimalMark, ...] = (".", ",")
_MAX_LENGTH = 400  # Room for any float written without an exponent.
_NOT_NUMBER = "This is not a number. Write one number, such as 13.8."
_NOT_VOLTAGE = "This is not a voltage. Write one number of kV, such as 230 or 13.8."
_NOT_RATING = "This is not a rating. Write it in MVA, such as 12.5 or 30/40/50."


def _notation(mark: str, thousands: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?P<gap>[{thousands} '])\d{{3}}(?:(?P=gap)\d{{3}})*"
    return re.compile(rf"[+-]?(?:(?:{whole})(?:[{mark}]\d*)?|(?:\d*[{mark}])?\d+(?:e[+-]?\d{{1,3}})?)")


_NOTATIONS = {".": _notation(".", ","), ",": _notation(",", ".")}

# The power of ten that converts each unit to kV, or to MVA.
_VOLTS = {"kv": 0, "kilovolts": 0, "v": -3, "volt": -3, "volts": -3}
_VOLT_AMPERES = {"mva": 0, "mvar": 0, "kva": -3, "kvar": -3, "va": -6}
_UNIT_NAMES = {"kv": "kV", "kilovolt": "kV", "v": "V", "volt": "V", "mva": "MVA", "kva": "kVA", "va": "VA"}
_UNIT_NAMES |= {"mvar": "MVAR", "kvar": "kVAR"}
_UNIT_NAMES |= {"kilovolts": "kV", "volts": "V", "voltios": "V", "kvs": "kV", "kvas": "kVA", "mvas": "MVA"}
# V and VA can also be initials. So they count as units only in brackets, or as the last of several words.
_HEADING_UNIT = re.compile(
    r"(?<![a-z])(?:kvs?|[km]va[rs]?|(?:kilo)?volts?(?![ -]?amp)|voltios)(?![a-z])"
    r"|(?<=[(\[])va?(?= ?(?:l-?l|ac|rms)?[)\]])"
    r"|(?<=[(\[]in )va?\b|(?<=[a-z\d][a-z\d).,:/-] )va?$"
)
# Other spellings of the symbols, such as "K V", "k.V.A.", "kV·A", "kilovolt-amperes" and the Cyrillic ones.
_SPACED_SYMBOL = re.compile(
    r"(?<![a-z])(?:([km])(?:\. ?| )?v(?:\. ?|[ ·⋅*-])?(a)|(k)(?:\. ?| )v)\.?(?![a-z])(?= ?(?:[)\]]|$))", re.I
)
_SPELLED_SYMBOLS = [
    (re.compile(rf"(?<![^\W\d_])(?:{spelling})(?![^\W\d_])", re.I), symbol)
    for spelling, symbol in (
        (r"kilo[ -]?volt(?:io|i)?[ -]?amp[eè]?\w*|кв[·⋅*]?а", "kVA"),
        (r"mega[ -]?volt(?:io|i)?[ -]?amp[eè]?\w*|мв[·⋅*]?а", "MVA"),
        (r"кв", "kV"),
        (r"(?<=[(\[])в(?=[)\]])|(?<=, )в$", "(V)"),
    )
]
# Such as "x1000", "'000", "10^3" or "thousands".
_MULTIPLIER = re.compile(
    r"(?<![a-z])[x×*] ?10+\b|(?<![\d.,])000s?\b|\b10(?:\^|³)|\b1[., ]?000 ?k?va?\b|\bthousand|\bmiles de\b"
    r"|\b10+'?s\b|\bhundred|\btenths\b|\b10+ ?(?:h|hrs|hours)\b"
)
_THOUSAND_OR_FRACTION = re.compile(r"(?<![\d.,])[1-9]\d{0,2}\.\d{3}(?![\d.,])")

_QUANTITY = re.compile(r"(?P<number>.*[\d.,]) ?(?P<unit>[a-z]*)\.?")
# Saving in a legacy code page turns the root sign into "v" or "?".
_ROOT_THREE = re.compile(r" ?[/:÷] ?(?:(?:√|v|\?|sqrt|sqr|root|raiz|raíz|r) ?(?:3|\(3\))|1[.,]73(?:2\d*)?)(?![\d.,])")
_STEPS = r"[\d.,]+(?: ?%)?(?: ?[x×*] ?[\d.,]+)?(?: ?%)?"
# Taps such as ± 8x1.25, +10/-6 x 1.25% or -10%. Without a percent sign, a step is in the unit of the voltage.
_TAP_RANGE = (
    rf"(?:±|\+ ?/? ?-) ?{_STEPS}(?![\d.,]|/[\d.,]+ ?%)|\+ ?{_STEPS} ?[/,]? ?- ?(?=[\d.,]+ ?[x×*%]){_STEPS}"
    r"|(?:±|\+|-(?=[\d.,]+ ?(?:[x×*] ?[\d.,]+ ?)?%))[\d.,x×* /+-]*%"
)
_TAPS = re.compile(rf" ?\((?:{_TAP_RANGE})\)| ?(?:{_TAP_RANGE})")
# In "132 ± 8x1500 V", the unit is that of the step alone.
_STEP_IN_VOLTS = re.compile(r"(?<![\d.,])\d{1,3}(?:[.,]\d\d?)? ?(?:±|\+)[^%a-wyz]*\d{3} ?v")
_CONNECTION = re.compile(r"(?<=[\dv]) ?(?:(?:grd|gnd|gr)\.? ?y|wye|delta|yn|yg|y|d|δ|∆)(?![a-jl-uw-z])")
_COOLING = re.compile(r"\(?\b(?:[okl][nfd][aw][nf]|oa|fa|foa|fow|ow)\b(?:/(?=[a-z]))?\)?")


def read_number(text: str, *, decimal: DecimalMark | None = None, units: Collection[str] = ()) -> float:
    """Parse a finite number, which may be followed by one of `units`.

    `decimal` is used only if the text has two possible meanings, such as 1,250.
    """
    text = _prepare(text, _NOT_NUMBER)
    for unit in sorted(map(plain, units), key=len, reverse=True):
        if text.endswith(unit):
            text = text.removesuffix(unit).rstrip()
            break
    return _number(text, decimal, _NOT_NUMBER)


def read_kv(text: str, *, decimal: DecimalMark | None = None, unit: str = "") -> float:
    """Parse a line-to-line voltage, and return it in kV. Taps are ignored.

    If the cell has several voltages, return the first, which must be the highest. `unit` comes from the column's
    heading, and applies to numbers that have no unit of their own.
    """
    return read_windings(text, decimal=decimal, unit=unit)[0]


def read_windings(text: str, *, decimal: DecimalMark | None = None, unit: str = "") -> tuple[float, ...]:
    """Parse a cell such as `138/13.8`, and return each winding's voltage in kV. The first must be the highest.

    A wye's voltage to ground (`500GrdY/288.7`) is not another winding. Nor is a second connection (`138x69`).
    """
    voltages = _voltages(text, decimal, unit)
    first = voltages[0][0]
    highest = max(kv for kv, _ in voltages)
    if highest > first:
        raise AmbiguousError(
            f"This could be {write_number(first)} kV or {write_number(highest)} kV. Write only the one meant, "
            "or put the highest first."
        )
    return tuple(kv for kv, role in voltages if role == "winding")


def holds_further_kv(text: str, *, decimal: DecimalMark | None = None, unit: str = "") -> bool:
    """Return whether `read_kv` ignores another voltage in the cell. The same voltage to ground does not count."""
    return len([role for role in _roles(text, decimal, unit) if role != "ground"]) > 1


def is_reconnectable(text: str, *, decimal: DecimalMark | None = None, unit: str = "") -> bool:
    """Return whether `read_windings` ignores a winding's second voltage, as in `138x69`."""
    return "reconnection" in _roles(text, decimal, unit)


def _roles(text: str, decimal: DecimalMark | None, unit: str) -> list[_Role]:
    try:
        return [role for _, role in _voltages(text, decimal, unit)]
    except CellError:
        return []


def _voltages(text: str, decimal: DecimalMark | None, unit: str) -> list[tuple[float, _Role]]:
    text = _prepare(text, _NOT_VOLTAGE)
    if _STEP_IN_VOLTS.search(text):
        raise CellError(_NOT_VOLTAGE)
    text = re.sub(r"(?:^|(?<=/)) ?\(([^()]*)\)", r"\1", _TAPS.sub(" ", _ROOT_THREE.sub(" ", text)))
    pieces = re.split(r"([/x×]|(?<=[^e])-)", text)
    parts = pieces[::2]
    marks = pieces[1::2]
    values = _quantities([_CONNECTION.sub(" ", part) for part in parts], _VOLTS, unit, decimal, _NOT_VOLTAGE)
    voltages: list[tuple[float, _Role]] = [(values[0], "winding")]
    for part, before, mark, value in zip(parts, values, marks, values[1:], strict=False):
        # 230/132 and 400/231 are two windings, although their ratios are near √3.
        if "y" in part:
            tolerance = 0.003
        elif value.is_integer():
            tolerance = 0
        else:
            tolerance = 0.001
        if mark == "/" and math.isclose(value * math.sqrt(3), before, rel_tol=tolerance):
            voltages.append((value, "ground"))
        else:
            voltages.append((value, "reconnection" if mark in "x×" else "winding"))
    return voltages


def read_ratings(text: str, *, decimal: DecimalMark | None = None, unit: str = "") -> tuple[float, ...]:
    """Parse ratings, and return them in MVA (or MVAR) in the order written.

    `unit` comes from the column's heading, and applies to numbers that have no unit of their own.
    """
    text = _COOLING.sub("", _prepare(text, _NOT_RATING))
    return _quantities(re.split(r"[/;|]|, |(?<=[^e])-", text), _VOLT_AMPERES, unit, decimal, _NOT_RATING)


def heading_unit(heading: str, among: Collection[str] = ()) -> str:
    """Return the unit of voltage or rating in a column's heading, or "" if it has none or is unclear.

    With `among`, other units are ignored: the rating "kVA at 11 kV" is in kVA.
    """
    units = _heading_units(heading, among)
    return units.pop() if len(units) == 1 and not has_multiplier(heading) else ""


def has_unclear_unit(heading: str, among: Collection[str]) -> bool:
    """Return whether a heading hints at a scale without settling it, as "kVA/MVA", "x1000 kVA" and "kW" do."""
    text = plain(heading)
    powers = _VOLTS | _VOLT_AMPERES
    scales = {powers[unit.lower()] for unit in _heading_units(heading, among)}
    return len(scales) > 1 or has_multiplier(heading) or bool(not scales and re.search(r"\b(?:kw|квт)\b", text))


def has_multiplier(heading: str) -> bool:
    """Return whether a heading says that its figures are scaled, as "x1000" and "100s of hours" do."""
    return _MULTIPLIER.search(plain(heading)) is not None


def with_unit_symbols(heading: str) -> str:
    """Return a heading with the usual symbol in place of a spelling such as "K V" or "kilovolt-amperes"."""
    for spelling, symbol in _SPELLED_SYMBOLS:
        heading = spelling.sub(symbol, heading)
    return _SPACED_SYMBOL.sub(lambda match: f"{match[1] or match[3]}v{match[2] or ''}".lower(), heading)


def _heading_units(heading: str, among: Collection[str]) -> set[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?<![km])(?=[A-Z])|(?<=[A-Za-z])(?=kV|Volt)", " ", with_unit_symbols(heading))
    text = plain(spaced.replace("_", " "))
    for part in (" ".join(re.findall(r"[(\[][^()\[\]]*[)\]]", text)), text):
        if units := [word for word in _HEADING_UNIT.findall(part) if not among or _UNIT_NAMES[word] in among]:
            # In a heading such as "Primary volts kV", the symbol is the unit. The word only says what is measured.
            symbols = [word for word in units if not word.startswith("volt")]
            return {_UNIT_NAMES[word] for word in symbols or units}
    return set()


def point_may_mark_thousands(text: str) -> bool:
    """Return whether the text has a figure such as 40.000, which in much of the world is forty thousand."""
    return "." in text and _THOUSAND_OR_FRACTION.search(text) is not None


def infer_decimal(cells: Iterable[str]) -> DecimalMark | None:
    """Find the decimal mark, from the numbers that can be read in only one way.

    Return None if they show neither mark, or both.
    """
    shown: set[DecimalMark] = set()
    for cell in set(cells):
        for figure in re.findall(r"\d+(?:[.,]\d+)*", plain(cell)):
            marks = [mark for mark in _MARKS if _NOTATIONS[mark].fullmatch(figure)]
            if len(marks) == 1:
                shown.add(marks[0])
    return shown.pop() if len(shown) == 1 else None


def write_number(value: float) -> str:
    """Format a number as the shortest text that reads back exactly, without an exponent."""
    if not math.isfinite(value):
        raise ValueError(f"{value} cannot be written as a number")
    text = str(value) if value else "0"
    if "e" in text:
        text = format(Decimal(text), "f")
    return text.removesuffix(".0")


def _prepare(text: str, complaint: str) -> str:
    if len(text := plain(text)) > _MAX_LENGTH:
        raise CellError(complaint)
    if re.match(r"(?:19|20)\d\d-[01]\d(?:-[0-3]\d|$)", text):
        raise CellError("A spreadsheet has turned this into a date. Format its column as text, and type it again.")
    return text.removeprefix("'")


def _quantities(
    parts: list[str], units: Mapping[str, int], unit: str, decimal: DecimalMark | None, complaint: str
) -> tuple[float, ...]:
    """Convert each part to kV or MVA. A part without a unit uses the next unit written, as in 30/40/50 kVA."""
    values: list[float] = []
    power = None
    default = units.get(plain(unit)) if unit else 0
    matches = [_QUANTITY.fullmatch(" ".join(part.split())) for part in parts]
    for match in reversed(matches):
        if not match or (match["unit"] and match["unit"] not in units):
            raise CellError(complaint)
        if match["unit"]:
            if power is None and values and units[match["unit"]] != default:
                raise CellError("Only some of these values have a unit. Put the unit after the last one.")
            power = units[match["unit"]]
        scale = default if power is None else power
        if scale is None:
            raise CellError(f"The heading says {unit}, which does not suit this value. Check the column and its unit.")
        values.append(_number(match["number"], decimal, complaint, scale))
    return tuple(reversed(values))


def _number(text: str, decimal: DecimalMark | None, complaint: str, power: int = 0) -> float:
    readings = {
        mark: float(Decimal(re.sub(rf"[^\de+{mark}-]", "", text).replace(",", ".")).scaleb(power))
        for mark in _MARKS
        if _NOTATIONS[mark].fullmatch(text)
    }
    if not readings or not all(map(math.isfinite, readings.values())):
        raise CellError(complaint)
    if len(set(readings.values())) == 1:
        return next(iter(readings.values())) + 0.0  # No negative zero.
    if decimal is None and "," in text:
        whole = text.replace(",", "")
        fraction = write_number(float(text.replace(",", ".")))
        raise AmbiguousError(f"{text} could be {whole} or {fraction}. Write the one meant, without the comma.")
    return readings[decimal or "."]
