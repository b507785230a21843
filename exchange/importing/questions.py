"""What the importer asks about a whole file. The browser shows each as radio buttons, and `load` names its option.

A question's name is a key of `QUESTIONS`, or the name of a column whose unit is not known.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from exchange.importing.headings import is_duration
from exchange.importing.options import Options
from records.items import Item

DATE_ORDERS = [("dmy", "Day first: 03/04 is 3 April"), ("mdy", "Month first: 03/04 is March 4")]
DECIMALS = [
    (".", "A point: 1.250 is one and a quarter, and 1,250 is over a thousand"),
    (",", "A comma: 1,250 is one and a quarter, and 1.250 is over a thousand"),
]


@dataclass(frozen=True)
class Question:
    # Its label once it is answered.
    topic: str
    # Its label while it is open. `{}` stands for a cell that raised it.
    label: str
    answers: Sequence[tuple[str, str]]
    # How to answer it on the command line.
    flag: str
    # Return the answer that some options hold, or "".
    read: Callable[[Options], str]
    # Return the options with this answer.
    write: Callable[[Options, str], Options]


def _setting(name: str, topic: str, label: str, answers: Sequence[tuple[str, str]], flag: str) -> Question:
    def write(options: Options, answer: Any) -> Options:
        return replace(options, **{name: answer})

    return Question(topic, label, answers, flag, lambda options: getattr(options, name) or "", write)


def _repeats(options: Options) -> str:
    return " ".join(name for name in ("ids_by_station", "number_repeats") if getattr(options, name))


def _with_repeats(options: Options, answer: str) -> Options:
    return replace(options, ids_by_station="ids_by_station" in answer, number_repeats="number_repeats" in answer)


QUESTIONS = {
    "date_order": _setting(
        "date_order",
        "Date order",
        "“{}” can be read two ways. Which comes first?",
        DATE_ORDERS,
        "Or set the file’s date order (--date-order).",
    ),
    "decimal": _setting(
        "decimal",
        "Decimal mark",
        "“{}” can be read two ways. What is the decimal mark?",
        DECIMALS,
        "Or set the file’s decimal mark (--decimal).",
    ),
    "doubtful_voltages": _setting(
        "doubtful_voltages",
        "Voltages that are too high for their ratings",
        "Voltages such as “{}” are too high for their ratings. What are they in?",
        [("V", "Volts"), ("kV", "Kilovolts: they are right")],
        "Say what such voltages are in (--doubtful-voltages V or kV).",
    ),
    "repeats": Question(
        "Rows with the same ID",
        "Several rows have the same ID, such as “{}”. Why?",
        [
            ("number_repeats", "They are parallel units: number them"),
            ("ids_by_station", "Each station has its own unit of that ID"),
            ("ids_by_station number_repeats", "Both: IDs repeat between stations, and within one"),
            ("no", "Neither: leave these rows as they are"),
        ],
        "If they are parallel units, add --number-repeats. If each station has its own, add --ids-by-station.",
        _repeats,
        _with_repeats,
    ),
    "correct_dates": Question(
        "In-service dates that differ from those on record",
        "In-service dates such as “{}” differ from those on record. Which are right?",
        [("yes", "The file’s: correct the stored dates"), ("no", "Not the file’s: refuse these rows")],
        "To correct the stored date, add --correct-dates.",
        lambda options: "yes" if options.correct_dates else "",
        lambda options, answer: replace(options, correct_dates=answer == "yes"),
    ),
}


def question(name: str, columns: Mapping[str, Item]) -> Question:
    if name in QUESTIONS:
        return QUESTIONS[name]
    item = columns[name]
    units = item.value_type.units if is_duration(item.value_type) else item.value_type.units[:2]
    return Question(
        f"{item.title}: the unit",
        f"{item.title}: what is “{{}}” in?",
        [(unit, unit) for unit in units],
        f"Say what they are in, as in --unit {name}={'hours' if 'hours' in units else units[0]}.",
        lambda options: options.units.get(name, ""),
        lambda options, answer: replace(options, units=options.units | {name: answer}),
    )
