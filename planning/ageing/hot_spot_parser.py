"""Reads a hot-spot file into a temperature profile.

A reading that is not plausible becomes a gap and is reported. Gaps are never filled in.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from itertools import groupby, pairwise
from statistics import median_low

import numpy as np

from core.digits import share_text
from core.wording import listed
from lifestats.ageing import HOUR, Profile, end_to_end
from tabular.dates import DateOrder
from tabular.durations import heading_time_unit
from tabular.errors import AmbiguousError, CellError, FileError
from tabular.numbers import DecimalMark, read_number
from tabular.numeric_table import Figures, Heading, label, number, read_figures, refuse
from tabular.timestamps import infer_moment_order, read_moment
from tabular.words import fold, plain

EPOCH = datetime(1970, 1, 1)
# A reading outside this range is taken as a sensor fault.
MIN_CELSIUS = -60
MAX_CELSIUS = 200
# A reading above this is counted, with a warning. A long time above it suggests that the scale is not Celsius.
VERY_HOT = 140
# A fall of this much to zero or below, from one reading to the next, is a drop-out.
PLUNGE = 25
MAX_STEP_HOURS = 36
STUCK_HOURS = 72
MAX_YEARS = 150
MAX_NAMED_ROWS = 5
SCALES = {"celsius": ("c", 0, 1), "fahrenheit": ("f", 32, 1.8), "kelvin": ("k", 273.15, 1)}
SCALE_WORDS = {
    word: scale
    for scale, (letter, *_) in SCALES.items()
    for word in (scale, letter, f"deg{letter}", f"in{letter}", f"o{letter}")
}
NAMES = [f"{where}hotspot{what}" for where in ("", "winding") for what in ("", "temp", "temperature")]
# The scale that a cell may name after its number.
CELL_SCALE = re.compile(r"(?<=[\d.,]) ?(?:[°º]|deg\.?)? ?([cfk])$")


def _temperature(text: str, decimal: DecimalMark | None) -> float | None:
    """Read a temperature. Return None for a word such as Bad or Timeout, which loggers write for no value."""
    if text.startswith(("#", "Err:")) or not re.search(r"\d", text):
        return None
    return read_number(CELL_SCALE.sub("", plain(text)), decimal=decimal, units=("°",))


HEADINGS = (
    Heading(
        "hours",
        number(0, MAX_YEARS * 8766),
        [f"{name}{unit}" for name in ("hours", "duration") for unit in ("", "h", "hours")],
        required=False,
        fallbacks=("minutes", "seconds", "duración", "duração", "durée", "dauer", "duracion", "duracao", "duree"),
        time_unit="hours",
    ),
    Heading("timestamp", label, ("date", "datetime", "date and time", "timestamp utc"), required=False),
    Heading("time", label, required=False),
    Heading("hot_spot", _temperature, [name + word for name in NAMES for word in ("", *SCALE_WORDS)], required=False),
)


@dataclass(frozen=True)
class Reading:
    profile: Profile
    # True if the file has timestamps, and False if it has durations.
    dated: bool
    # Notes for the user on what was left out, was assumed or needs checking.
    notes: list[str]


def moment(seconds: float) -> datetime:
    return EPOCH + timedelta(seconds=round(seconds))


def read_series(
    content: bytes,
    today: date,
    *,
    scale: str | None = None,
    max_gap: float | None = None,
    order: DateOrder | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Reading:
    """Read a hot-spot file, or raise FileError. Durations begin at zero, and timestamps count from EPOCH."""
    figures = _with_one_clock(read_figures(content, HEADINGS, sheet=sheet, encoding=encoding))
    dated = "timestamp" in figures.places
    if "hot_spot" not in figures.places or dated == ("hours" in figures.places):
        headings = listed([name for _, name in figures.places.values()]) or "none of these"
        raise FileError(f"The file needs the column hot_spot, and either timestamp or hours. It has {headings}.")
    if not dated and (max_gap or order):
        unused = "longest step" if max_gap else "date order"
        raise FileError(f"The file gives durations, so the {unused} does not apply. Leave it out.")
    clock = "timestamp" if dated else "hours"
    refuse([figures.fault(at, clock, "A value is needed here.") for at, v in enumerate(figures[clock]) if v is None])
    notes = list(figures.notes)
    scale = _scale(figures, scale)
    _, zero, degree = SCALES[scale or "celsius"]
    if zero:
        notes.append(f"Temperatures were converted to °C from the {str(scale).capitalize()} scale.")
    values = [math.nan if value is None else round((value - zero) / degree, 9) for value in figures["hot_spot"]]
    notes += _note_rows(
        "Left out, with no temperature", figures, [at for at, value in enumerate(values) if math.isnan(value)]
    )
    wild = [at for at, value in enumerate(values) if value < MIN_CELSIUS or value > MAX_CELSIUS]
    notes += _note_rows(f"Left out, as outside {MIN_CELSIUS} to {MAX_CELSIUS} °C", figures, wild)
    if dated:
        profile = _from_timestamps(figures, values, today, order, max_gap, notes)
    else:
        profile = _from_durations(figures, values, notes)
    return Reading(_plausible(profile, scale, notes), dated, notes)


def _with_one_clock(figures: Figures) -> Figures:
    """Join a column of dates with one of times. A column named time is otherwise the timestamp itself."""
    columns = dict(figures.columns)
    places = dict(figures.places)
    notes = list(figures.notes)
    if "time" in places and "timestamp" in places:
        pairs = zip(columns["timestamp"], columns["time"], strict=True)
        columns["timestamp"] = [day and time and f"{day} {time}" for day, time in pairs]
    elif "time" in places:
        columns["timestamp"] = columns["time"]
        places["timestamp"] = places.pop("time")
    if "timestamp" in places and "hours" in places and heading_time_unit(places["hours"][1]) not in ("", "hours"):
        notes.append(f"“{places.pop('hours')[1]}” is not used, because the file has timestamps.")
    return replace(figures, columns=columns, places=places, notes=notes)


def _scale(figures: Figures, stated: str | None) -> str | None:
    heading = figures.places["hot_spot"][1]
    named = next(filter(None, (SCALE_WORDS.get(fold(heading).removeprefix(name)) for name in NAMES)), None)
    if named and stated and named != stated:
        raise FileError(
            f"The heading “{heading}” means {named.capitalize()}, but the scale given is {stated.capitalize()}."
        )
    place = figures.places["hot_spot"][0]
    marks = {
        at: SCALE_WORDS[marked[1]] if (marked := CELL_SCALE.search(plain(row.cells[place]))) else None
        for at, row in enumerate(figures.rows)
        if figures["hot_spot"][at] is not None
    }
    scale = named or stated or (next(iter(marks.values())) if len(set(marks.values())) == 1 else None)
    refuse(
        [
            figures.fault(at, "hot_spot", f"This is in {mark.capitalize()}, unlike the scale of the file.")
            for at, mark in marks.items()
            if mark and mark != (scale or "celsius")
        ]
    )
    return scale


def _from_durations(figures: Figures, values: Sequence[float], notes: list[str]) -> Profile:
    hours = figures["hours"]
    if sum(hours) > MAX_YEARS * 8766:
        raise FileError(f"The hours add up to more than {MAX_YEARS} years. Give each row’s own duration.")
    if len(hours) > 4 and all(earlier < later for earlier, later in pairwise(hours)):
        notes.append("The hours rise from row to row. Each was taken as its row’s duration, not as a running clock.")
    return end_to_end(hours, values)


def _from_timestamps(
    figures: Figures,
    values: Sequence[float],
    today: date,
    order: DateOrder | None,
    max_gap: float | None,
    notes: list[str],
) -> Profile:
    """Build the profile from timestamps. Each reading lasts until the next, so the last only ends the series."""
    times = _seconds(figures, today, order, notes)
    late = [at for at in range(1, len(times)) if times[at] < times[at - 1]]
    if late and times == sorted(times, reverse=True):
        notes.append("The rows run from newest to oldest, and were put in order.")
    else:
        notes += _note_rows("Put in order, being earlier than the row above", figures, late)
    rows = defaultdict(list)
    for at, time in enumerate(times):
        rows[time].append(at)
    if len(rows) < 2:
        raise FileError("One timestamp covers no time. Give at least two, or give durations in a column named hours.")
    edges = sorted(rows)
    chosen = []
    repeats: list[int] = []
    conflicts: list[int] = []
    for same in map(rows.__getitem__, edges):
        sound = {values[at] for at in same if MIN_CELSIUS <= values[at] <= MAX_CELSIUS}
        if len(sound) > 1:
            conflicts += same
            chosen.append(math.nan)
        else:
            repeats += same[1:]
            chosen.append(sound.pop() if sound else values[same[0]])
    notes += _note_rows("Counted once, as a repeated timestamp", figures, repeats)
    notes += _note_rows("Left out, as one timestamp with different temperatures", figures, conflicts)

    hot_spot = np.array(chosen, float)
    steps = np.diff(edges) / HOUR
    dropped = _drop_outs(chosen)
    notes += _note_rows(
        "Left out as a drop-out, a sudden fall to zero or below", figures, [rows[edges[at]][0] for at in dropped]
    )
    hot_spot[dropped] = np.nan
    longest = max_gap or _longest_step(steps.tolist())
    if (apart := steps > longest * (1 + 1e-9)).any():
        notes.append(f"Left out, as a gap: the time between readings more than {longest:.4g} h apart.")
        if steps[apart].sum() > steps.sum() / 2:
            notes.append("That is most of the period. If each reading holds for longer, set the longest step.")
    hot_spot = np.where(apart, np.nan, hot_spot[:-1])
    notes += _stuck_sensor_notes(hot_spot.tolist(), edges)
    return Profile(np.array(edges), hot_spot)


def _seconds(figures: Figures, today: date, order: DateOrder | None, notes: list[str]) -> list[float]:
    try:
        order = order or infer_moment_order(figures["timestamp"])
    except AmbiguousError as error:
        raise FileError(str(error)) from None
    moments: list[datetime] = []
    faults = []
    for at, text in enumerate(figures["timestamp"]):
        try:
            moments.append(read_moment(text, today=today, order=order))
        except AmbiguousError as error:
            raise FileError(figures.fault(at, "timestamp", f"{error} Or give the date order.")) from None
        except CellError as error:
            faults.append(figures.fault(at, "timestamp", str(error)))
    refuse(faults)
    zoned = bool(moments[0].tzinfo)
    mixed = "Give every timestamp an offset from UTC, or none."
    refuse([figures.fault(at, "timestamp", mixed) for at, when in enumerate(moments) if bool(when.tzinfo) != zoned])
    if zoned:
        notes.append("The timestamps have offsets, so times are shown in UTC.")
    epoch = EPOCH.replace(tzinfo=UTC if zoned else None)
    return [(when - epoch).total_seconds() for when in moments]


def _longest_step(steps: Sequence[float]) -> float:
    """Return the longest time between two readings, in hours, that is not a gap.

    If readings are regular, one missed reading is a gap. If they are irregular, the limit is longer.
    """
    usual = median_low(steps)
    steady = sum(abs(step - usual) <= usual / 10 for step in steps) >= 0.75 * len(steps)
    return min(usual * (1.5 if steady else 3), MAX_STEP_HOURS)


def _drop_outs(values: Sequence[float]) -> list[int]:
    """Find sensor drop-outs: runs of one value, zero or below, far from the reading before or after."""
    sound = (at for at, value in enumerate(values) if MIN_CELSIUS <= value <= MAX_CELSIUS)
    runs = [(value, list(places)) for value, places in groupby(sound, values.__getitem__)]
    return [
        at
        for index, (value, places) in enumerate(runs)
        if value <= 0 and any(other - value >= PLUNGE for other, _ in runs[max(index - 1, 0) : index + 2])
        for at in places
    ]


def _stuck_sensor_notes(values: Sequence[float], edges: Sequence[float]) -> Iterator[str]:
    for value, run in groupby(range(len(values)), values.__getitem__):
        places = list(run)
        hours = (edges[places[-1] + 1] - edges[places[0]]) / HOUR
        if len(places) >= 24 and hours >= STUCK_HOURS and MIN_CELSIUS <= value <= MAX_CELSIUS:
            since = f"{moment(edges[places[0]]):%Y-%m-%d %H:%M}"
            yield f"Counted, but check the sensor: it read {value:g} °C for {hours:,.0f} h from {since}."
            return


def _plausible(profile: Profile, scale: str | None, notes: list[str]) -> Profile:
    """Turn impossible temperatures into gaps, and add notes on doubtful ones.

    Raises FileError if no temperature is usable, or if the scale seems wrong.
    """
    hours = np.diff(profile.edges) / HOUR
    theta = profile.hot_spot
    # A value outside this range is a fault code, whatever the scale.
    read = (theta > MIN_CELSIUS) & (theta < MAX_CELSIUS + 273)
    hot = read & (theta > VERY_HOT)
    if (
        not scale
        and hours[hot].sum() > hours[read].sum() / 4
        and (hours[hot].sum() > 12 or theta[hot].max() > MAX_CELSIUS)
    ):
        likely = "kelvin" if theta[read].min() > 240 else "Fahrenheit"
        hot_share = share_text(hours[hot].sum() / hours[read].sum(), 0)
        raise FileError(
            f"These temperatures look like {likely}: {hot_share} of the time is "
            f"above {VERY_HOT}. Give the temperature scale, even if it is Celsius."
        )
    theta = np.where((theta >= MIN_CELSIUS) & (theta <= MAX_CELSIUS), theta, np.nan)
    known = ~np.isnan(theta)
    if not known.any():
        raise FileError(" ".join(["No time in this file has a usable temperature.", *notes]))
    if (hot := theta > VERY_HOT).any():
        notes.append(
            f"Counted, but check them: {hours[hot].sum():,.4g} h above {VERY_HOT} °C, up to {theta[hot].max():.4g} °C. "
            "One false reading there can outweigh years of service."
        )
    if not scale and hours[known].sum() > 168 and np.average(theta[known], weights=hours[known]) > 110:
        notes.append("The hot spot averages over 110 °C. Check that the file is not in Fahrenheit.")
    return Profile(profile.edges, theta)


def _note_rows(what: str, figures: Figures, places: Sequence[int]) -> list[str]:
    """Return a note that names the first few of these rows, or no note if there are none."""
    if not places:
        return []
    numbers = [str(figures.rows[at].number) for at in sorted(places)[:MAX_NAMED_ROWS]]
    noun = "row" if len(places) == 1 else "rows"
    return [f"{what}: {noun} {listed(numbers, MAX_NAMED_ROWS, total=len(places))}."]
