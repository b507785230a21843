"""Parse lengths of time, and find the unit of time that a heading names.

The words are English, Spanish, Portuguese, French and German, without accents.
"""

import re

from tabular.errors import AmbiguousError, CellError
from tabular.numbers import DecimalMark, has_multiplier, read_number
from tabular.words import unaccented, words_of

_DAY = 86400
SECONDS = {
    "seconds": 1,
    "minutes": 60,
    "hours": 3600,
    "days": _DAY,
    "weeks": 7 * _DAY,
    "months": 365.25 / 12 * _DAY,
    "years": 365.25 * _DAY,
}
# A heading may also say how to read the colons in its cells.
DAY_CLOCK = "dd:hh:mm"

_SPELLINGS = {
    "seconds": "s sec secs seg second seconds segundo segundos seconde secondes sek sekunde sekunden",
    "minutes": "min mins mn minute minutes minuto minutos minuten",
    "hours": "h hr hrs hs hour hours hora horas heure heures std stunde stunden",
    "days": "d j day days dia dias jour jours tag tage tagen",
    "weeks": "w wk wks week weeks sem semana semanas semaine semaines woche wochen",
    "months": "mo mos mth mths month months mes meses mois monat monate monaten",
    "years": "a y yr yrs year years ano anos an ans annee annees jahr jahre jahren",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
# These have other meanings too. In a heading they are units only in brackets, or as the last of several words.
_DOUBTFUL = {"h", "d", "min", "mn", "sec", "seg", "sem", "hs", "mo", "mos"}
_ONLY_IN_BRACKETS = {"s", "j", "w", "a", "y", "an", "tag", "second", "segundo", "seconde"}
_RUN_TOGETHER = re.compile(
    r"[a-z]+?(hours|hrs|minutes|mins|days|weeks|months|years|yrs|horas|minutos|stunden|minuten|wochen|monate|jahre)"
    r"|(?:down|outage|dur|duration|downtime|time)(min|hr|hour)|(?:ausfall|stillstands|reparatur|kalender|warte)(tage)"
    r"|(hours|hrs|minutes|days|weeks|months|years)[a-z]+"
)
_PART = re.compile(r"(\d[\d.,' ]*?|[.,]\d+) ?([a-z]+)\.?(?:,? (?:and|y|e|et|und) |,? |(?=\d)|$)")
_CLOCK = re.compile(r"(?:(.*[a-z].*?),? )?(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?( ?(?:h|hrs?|hours|std)\.?)?")
_ISO = re.compile(r"p(?=.)((?:\d+[ywd])*)(?:t((?:[\d.]+[hms])+))?")
# Time that is not counted by the calendar, or that is summed over people.
_NOT_ELAPSED = re.compile(
    r"\b(?:working|work|business|man|person|crew|customer)[ _-]?(?:days?|hours?|hrs|min(?:ute)?s?)\b"
    r"|\b(?:dias (?:habiles|laborables|uteis)|jours ouvr\w+|(?:arbeits|werk|mann)(?:tage|stunden))"
)
_MAX_LENGTH = 400
_UNREADABLE = "This is not a length of time. Write a number, or one with its unit, such as 36 h or 2 d 4 h."


def unit_named(word: str) -> str:
    """Return the unit of time that a word such as "hrs" or "Tage" names, or ""."""
    return _UNITS.get(unaccented(word).strip("()[]. "), "")


def has_unclear_time_unit(heading: str) -> bool:
    """Return whether a heading names no plain elapsed time, as "working days" and "100s of hours" do."""
    return has_multiplier(heading) or _NOT_ELAPSED.search(unaccented(heading)) is not None


def heading_time_unit(heading: str) -> str:
    """Return the unit of time in a column's heading, or "" if it has none, has several or is unclear."""
    if has_unclear_time_unit(heading):
        return ""
    text = unaccented(heading)
    if clock := re.search(r"\b(d+:h+:m+|h+:m+|m+:s+)", text.replace("_", " ").replace("]", "")):
        return {"d": DAY_CLOCK, "h": "hours", "m": "minutes"}[clock[1][0]]
    for inside in re.findall(r"[(\[](?:(?:in|en|em) )?([^()\[\]]*)[)\]]", text):
        # "Outage(s)" is a plural.
        if (unit := unit_named(inside)) and not re.search(r"[a-z]\(s\)", text):
            return unit
    words = words_of(re.sub(r"(?i)(?:/|\b(?:per|por|par|pro) ) ?(?:year|yr|año|ano|an|jahr)\b", "", heading))
    words = [next(filter(None, joined.groups())) if (joined := _RUN_TOGETHER.fullmatch(w)) else w for w in words]
    units = {_UNITS[word] for word in words if word in _UNITS and word not in _DOUBTFUL | _ONLY_IN_BRACKETS}
    if not units and words and words[-1] in _DOUBTFUL and (len(words) > 1 or words[0] in ("min", "h")):
        return _UNITS[words[-1]]
    return units.pop() if len(units) == 1 else ""


def without_time_unit(heading: str) -> str:
    """Return the words of a heading that are not its unit: "age" for `Age in months`."""
    return " ".join(word for word in words_of(heading) if word not in _UNITS and word not in ("in", "en", "em"))


def names_its_unit(text: str) -> bool:
    """Return whether a cell says what its unit is, as `36 h` and `1:30` do."""
    return re.search(r"\d:\d|\d ?(?!e[+-]?\d)[a-z]", unaccented(text)) is not None


def read_duration(text: str, *, to: str, unit: str = "", decimal: DecimalMark | None = None, places: int = 6) -> float:
    """Parse a length of time such as `36`, `36 h`, `1:30` or `2 d 4 h`, and return it in the unit `to`.

    `unit` applies to a plain number, and is `to` if it is empty. A converted figure is rounded to `places`.
    """
    text = unaccented(text).removeprefix("'")
    if len(text) > _MAX_LENGTH:
        raise CellError(_UNREADABLE)
    if not names_its_unit(text):
        parts = [(read_number(text, decimal=decimal), "days" if unit == DAY_CLOCK else unit or to)]
    elif clock := _CLOCK.fullmatch(text):
        parts = _clock_parts(clock, unit, decimal)
    else:
        parts = _parts(text, decimal)
    sizes = [SECONDS[part_unit] for _, part_unit in parts]
    if sizes != sorted(set(sizes), reverse=True):
        raise CellError(_UNREADABLE)
    if sizes == [SECONDS[to]]:
        return parts[0][0]
    return round(sum(figure * SECONDS[part_unit] for figure, part_unit in parts) / SECONDS[to], places)


def _clock_parts(clock: re.Match[str], unit: str, decimal: DecimalMark | None) -> list[tuple[float, str]]:
    before, first, second, third, in_hours = clock.groups()
    names = ["hours", "minutes", "seconds"]
    if not before and not in_hours:
        if unit == DAY_CLOCK and third:
            names = ["days", "hours", "minutes"]
        elif unit in ("minutes", "seconds") and not third:
            raise AmbiguousError("This could be hours and minutes, or minutes and seconds. Write it as in 1 h 30 min.")
    figures = [float(figure.replace(",", ".")) for figure in (first, second, third or "0")]
    return (_parts(before, decimal) if before else []) + list(zip(figures, names, strict=True))


def _parts(text: str, decimal: DecimalMark | None) -> list[tuple[float, str]]:
    if iso := _ISO.fullmatch(text):
        text = iso[1] + (iso[2] or "").replace("m", "min")
    text = re.sub(r"(?<=\d)( ?h ?[0-5]\d)$", r"\1min", text.replace("(s)", "s"))
    matches = list(_PART.finditer(text))
    if not matches or "".join(match[0] for match in matches) != text:
        raise CellError(_UNREADABLE)
    named = {_UNITS.get(match[2]) for match in matches}
    parts = []
    for figure, word in (match.groups() for match in matches):
        if word == "m" and not named & {"hours", "seconds"}:
            raise AmbiguousError("“m” could be minutes or months. Write min or months.")
        if word != "m" and word not in _UNITS:
            raise CellError(_UNREADABLE)
        parts.append((read_number(figure, decimal=decimal), _UNITS.get(word, "minutes")))
    return parts
