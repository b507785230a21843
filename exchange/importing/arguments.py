"""The options of the `load` command that say how to read a file. One that cannot apply to the file is refused."""

from collections.abc import Sequence
from typing import Any

from django.core.management import CommandError, CommandParser

from exchange.files import FileKind
from exchange.importing.cells import unit_spelled
from exchange.importing.headings import column_for, nearest_column
from exchange.importing.kinds import rules_for
from exchange.importing.lines import Lines
from exchange.importing.options import Options
from exchange.importing.reconciling.plan import GONE, PLACE, SERIAL
from exchange.importing.reconciling.topics import read_register_date
from exchange.importing.sheet import Sheet, carried_as
from records.extras import OWN
from tabular.errors import FileError

AS_GIVEN = (
    *("header_row", "encoding", "date_order", "decimal", "keep", "doubtful_voltages"),
    *("ids_by_station", "number_repeats", "keep_unreadable", "correct_dates"),
)


def add_options(parser: CommandParser) -> None:
    add = parser.add_argument
    for flag, metavar, text in (
        ("--map", "HEADING=COLUMN", "an empty COLUMN leaves it out; several headings for mva are its stages"),
        ("--keep", "HEADING", "keep this column as an own column"),
        ("--only", "HEADING=VALUE", "load only the rows that have this value"),
        ("--skip", "HEADING=VALUE", "leave out the rows that have this value"),
        ("--set", "COLUMN=VALUE", "for every row that has none"),
        ("--word", "COLUMN:THEIRS=OURS", "read one word as another"),
        ("--blank", "WORD", "a word that means empty in this file"),
        ("--unit", "COLUMN=UNIT", "such as mva=kVA, h_kv=V or total_outage_days=minutes"),
    ):
        add(flag, action="append", default=[], metavar=metavar, help=text)
    add("--keep-unreadable", action="store_true", help="load a row with an unreadable item empty, and keep its text")
    add("--date-order", choices=["dmy", "mdy"], help="how to read a date such as 03/04/1990")
    add("--decimal", choices=[".", ","], metavar=".|,", help="how to read a number such as 1,250")
    add("--doubtful-voltages", choices=["V", "kV"], help="the unit of voltages that are too high for their ratings")
    add("--ids-by-station", action="store_true", help="every station has its own T1")
    add("--number-repeats", action="store_true", help="rows that share an ID are parallel units")
    add("--correct-dates", action="store_true", help="another in-service date corrects a unit's only installation")
    add("--keep-typed", action="store_true", help="a blank cell leaves a value that a person typed")
    add("--complete", metavar="DATE", help="the files list every unit in service on this date")
    add("--serial-changes", choices=["corrected", "replaced"], help="what a new serial with the same date means")
    add("--place-changes", choices=["renamed", "moved"], help="what a new position with the same date means")
    add("--accept-gone", action="store_true", help="remove the units that a complete register lacks, however many")
    add("--sheet", action="append", default=[], metavar="NAME", help="repeat it to load several sheets")
    add("--header-row", type=int, metavar="N")
    add("--encoding", metavar="NAME", help="of a text file, such as cp1251")


def options_from(kind: FileKind, given: dict[str, Any]) -> Options:
    def ours(flag: str, name: str) -> str:
        if flag == "--map" and name.startswith(OWN):
            return carried_as(name)
        if column := column_for(kind, name):
            return column
        near = nearest_column(kind, name)
        raise CommandError(
            f"{flag}: A {kind.name} file has no column “{name}”." + (f" Did you mean {near}?" if near else "")
        )

    words: dict[str, dict[str, str]] = {}
    for theirs, text in _pairs("--word", given["word"]):
        name, _, word = theirs.partition(":")
        words.setdefault(ours("--word", name), {})[word] = text
    chosen: dict[str, dict[str, list[str]]] = {"only": {}, "skip": {}}
    for how, conditions in chosen.items():
        for heading, value in _pairs(f"--{how}", given[how]):
            conditions.setdefault(heading, []).append(value)
    units = {ours("--unit", name): unit for name, unit in _pairs("--unit", given["unit"])}
    for name, unit in units.items():
        if not unit_spelled(allowed := rules_for(kind).columns[name].value_type.units, unit):
            remedy = f"Give one of: {', '.join(allowed)}." if allowed else "It takes no unit."
            raise CommandError(f"--unit: {name} cannot be in “{unit}”. {remedy}")
    return Options(
        columns={heading: name and ours("--map", name) for heading, name in _pairs("--map", given["map"], last=True)},
        constants={ours("--set", name): text for name, text in _pairs("--set", given["set"])},
        words=words,
        units=units,
        blanks=given["blank"],
        only=chosen["only"],
        skip=chosen["skip"],
        keep_typed=given["keep_typed"] or None,
        **_completeness(kind, given),
        **{name: given[name] for name in AS_GIVEN},
    )


def _completeness(kind: FileKind, given: dict[str, Any]) -> dict[str, Any]:
    """Return the options that make a register complete, and answer its questions."""
    if given["complete"] is None:
        for name in ("serial_changes", "place_changes", "accept_gone"):
            if given[name]:
                raise CommandError(f"--{name.replace('_', '-')}: This needs --complete DATE.")
        return {}
    if not kind.has_units:
        raise CommandError("--complete: This is only for a population file.")
    try:
        date = read_register_date(given["complete"])
    except ValueError as error:
        raise CommandError(f"--complete: {error}") from None
    answers = {SERIAL: given["serial_changes"], PLACE: given["place_changes"], GONE: given["accept_gone"] and "yes"}
    return {"complete": date, "answers": {topic: answer for topic, answer in answers.items() if answer}}


def check_headings(typed: Options, sheet: Sheet) -> None:
    """Refuse an option that names a heading which the file lacks."""
    for flag, headings in (("map", typed.columns), ("keep", typed.keep), ("only", typed.only), ("skip", typed.skip)):
        for heading in headings:
            try:
                sheet.place_of(heading)
            except FileError as error:
                raise CommandError(f"--{flag}: {error}") from None


def check_options(typed: Options, lines: Lines) -> None:
    """Refuse an option that has nothing to apply to. A saved mapping's are not checked: it serves many files."""
    sheet = lines.sheet
    present = {*lines.places, *sheet.options.constants}
    needs = [
        *(("--unit", name, present) for name in typed.units),
        *(("--word", name, lines.places) for name in typed.words),
        *(("--ids-by-station", name, present) for name in ("user_id", "station") if typed.ids_by_station),
    ]
    for flag, wanted, name in (
        ("--number-repeats", typed.number_repeats, "user_id"),
        ("--correct-dates", typed.correct_dates, "in_service"),
        ("--doubtful-voltages", typed.doubtful_voltages, "h_kv"),
    ):
        if wanted and not sheet.kind.has_units:
            raise CommandError(f"{flag}: This is only for a population file.")
        if wanted:
            needs.append((flag, name, lines.places))
    for flag, name, among in needs:
        if name not in among:
            raise CommandError(f'{flag}: No column of this file is read as {name}. Match one: --map "Heading={name}".')
    if typed.encoding and sheet.table.sheets and not sheet.table.encoding:
        raise CommandError("--encoding: This is a workbook, which states its own encoding.")


def _pairs(flag: str, texts: Sequence[str], *, last: bool = False) -> list[tuple[str, str]]:
    if bad := next((text for text in texts if "=" not in text), None):
        raise CommandError(f"{flag}: “{bad}” needs an = sign; see --help.")
    parts = (text.rpartition("=") if last else text.partition("=") for text in texts)
    return [(left.strip(), right.strip()) for left, _, right in parts]
