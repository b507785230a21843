"""Choose a sheet's rows by their values, and give parallel units IDs of their own."""

from array import array
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from django.template.defaultfilters import pluralize

from exchange.files import IDENTITY
from exchange.importing.sheet import Sheet, key_of
from records.value_types import Conventions
from tabular.errors import CellError, FileError
from tabular.rows import Column, Rows
from tabular.words import is_blank, tidy


def chosen_rows(whole: Sheet) -> Sheet:
    """Return the sheet with only the rows that its options choose. Its table's notes say what was done."""
    notes = list(whole.table.notes)
    indexes = _chosen(whole, notes)
    sheet = _with_rows(whole, whole.table.rows, indexes, notes)
    if whole.options.number_repeats and whole.kind.has_units and "user_id" in (places := sheet.places()):
        # The whole file is numbered, so that a unit has the same ID whichever rows are chosen.
        ids = _numbered(whole, {name: whole.table.rows.columns[at[0]] for name, at in places.items()}, notes)
        columns = list(whole.table.rows.columns)
        columns[places["user_id"][0]] = ids
        sheet = _with_rows(whole, Rows(whole.table.rows.numbers, columns), indexes, notes)
    return sheet


def numbered_id(user_id: str, number: int) -> str:
    return f"{user_id} ({number})"


def _chosen(sheet: Sheet, notes: list[str]) -> Sequence[int]:
    rows = sheet.table.rows
    indexes: Sequence[int] = range(len(rows))
    for conditions, wanted in ((sheet.options.only, True), (sheet.options.skip, False)):
        for heading, values in conditions.items():
            column = rows.columns[sheet.place_of(heading)]
            keys = set(map(key_of, values))
            present = set(map(key_of, column.used()))
            notes += (f"No row has “{value}” under “{heading}”." for value in values if key_of(value) not in present)
            hits = [key_of(text) in keys for text in column.texts]
            before = len(indexes)
            indexes = array("I", (index for index in indexes if hits[column.codes[index]] == wanted))
            verb = "is not" if wanted else "is"
            alternatives = " or ".join(f"“{value}”" for value in values)
            condition = f"“{heading}” {verb} {alternatives}"
            if before and not indexes:
                some = ", ".join(f"“{text}”" for text, _ in Counter(map(tidy, column)).most_common(8))
                raise FileError(f"No row is left once those whose {condition} are left out. That column has: {some}.")
            if left := before - len(indexes):
                notes.append(f"Left out as you chose: {left:,} row{pluralize(left)} whose {condition}.")
    return indexes


def _with_rows(sheet: Sheet, rows: Rows, indexes: Sequence[int], notes: list[str]) -> Sheet:
    def picked(numbers: Sequence[int]) -> Sequence[int]:
        return array(getattr(numbers, "typecode", "I"), map(numbers.__getitem__, indexes))

    if len(indexes) < len(rows):
        rows = Rows(picked(rows.numbers), [Column(column.texts, picked(column.codes)) for column in rows.columns])
    return replace(sheet, table=replace(sheet.table, rows=rows, notes=notes))


def _numbered(sheet: Sheet, columns: dict[str, Column], notes: list[str]) -> Column:
    """Return the IDs, with a number after each repeat. A row that has a maker and a serial needs none."""
    ids = list(map(tidy, columns["user_id"]))
    conventions = Conventions()
    stations = columns.get("station") if sheet.options.ids_by_station else None

    def states(name: str, index: int) -> bool:
        text = columns[name][index] if name in columns else ""
        try:
            return bool(sheet.kind.columns[name].value_type.read(text, conventions) or name in sheet.options.constants)
        except CellError:
            return False

    seen: Counter[tuple[str, str]] = Counter()
    in_file = set(ids)
    renamed = []
    for index, user_id in enumerate(ids):
        if is_blank(user_id) or all(states(name, index) for name in IDENTITY):
            continue
        key = (key_of(stations[index]) if stations else "", user_id)
        seen[key] += 1
        if seen[key] > 1:
            while numbered_id(user_id, seen[key]) in in_file:
                seen[key] += 1
            ids[index] = numbered_id(user_id, seen[key])
            renamed.append(ids[index])
    if renamed:
        notes.append(
            f"Parallel units are numbered in the file’s order: {len(renamed):,} in all, such as “{renamed[0]}”."
        )
    return Column(tuple(ids), range(len(ids)))
