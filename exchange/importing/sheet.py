"""Read a file's table, and match its headings to our columns."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from exchange.files import FILES, IDENTITY, FileKind
from exchange.importing.headings import column_for, nearest_column
from exchange.importing.options import Options
from tabular.errors import FileError
from tabular.reading import Table, read_table
from tabular.words import fold, tidy

SAMPLES = 3
# The columns that we add to a file of refused rows. They are ignored, so that the corrected file can be imported.
REFUSAL_HEADINGS = ("row_in_original", "why_refused")


@dataclass(frozen=True)
class Sheet:
    kind: FileKind
    table: Table
    options: Options

    @classmethod
    def read(
        cls, kind: FileKind, data: bytes, options: Options, also_known: Collection[str] = (), *, bulk: bool = False
    ) -> "Sheet":
        theirs = {fold(heading) for heading in (*options.columns, *also_known)}

        def is_column(heading: str) -> bool:
            return fold(heading) in theirs - {""} or column_for(kind, heading) is not None

        table = read_table(
            data, is_column, sheet=options.sheet, header_row=options.header_row, encoding=options.encoding, bulk=bulk
        )
        return cls(kind, replace(table, header=_distinct(table.header)), options)

    def matched(self) -> dict[str, str]:
        """Map each heading to our column, or to "".

        The user's choice comes first, then our own name, then a synonym.
        """
        told = {tidy(heading).casefold(): name for heading, name in self.options.columns.items()}
        found = {heading: told.get(heading.casefold()) for heading in self.table.header}
        for exact in (True, False):
            taken = set(found.values())
            for heading in (heading for heading, name in found.items() if name is None):
                name = column_for(self.kind, heading)
                if name and name not in taken and (not exact or fold(heading) == fold(name)):
                    found[heading] = name
        return {heading: name or "" for heading, name in found.items()}

    def places(self) -> dict[str, int]:
        """Return the position of each of our columns in a row. Raise FileError if the mapping cannot be used."""
        matched = self.matched()
        if problem := mapping_problem(self.kind, matched, self.options.constants):
            raise FileError(problem)
        for heading, name in matched.items():
            unclaimed = not name and heading.casefold() not in map(str.casefold, self.options.columns)
            for other in (
                FILES.values() if unclaimed and self.kind.has_units and self.kind.date not in matched.values() else ()
            ):
                if fold(heading) == fold(other.date):
                    raise FileError(f"It has the column “{heading}” and no in-service date. Load it as {other.name}.")
        return {name: place for place, name in enumerate(matched.values()) if name}

    def skipped(self) -> list[str]:
        """Return the headings of the columns that have data but are not imported."""
        columns = enumerate(self.matched().items())
        unused = (heading for place, (heading, name) in columns if not name and self.samples(place))
        return [heading for heading in unused if heading not in REFUSAL_HEADINGS]

    def not_loaded(self) -> list[str]:
        """Return a note for each skipped column, unless the user chose to skip it."""
        notes = []
        told = {tidy(heading).casefold() for heading in (*self.options.columns, *REFUSAL_HEADINGS)}
        for heading in self.skipped():
            if heading.casefold() not in told:
                near = nearest_column(self.kind, heading)
                notes.append(f"The column “{heading}” is not loaded." + (f" Is it {near}?" if near else ""))
        return notes

    def samples(self, place: int) -> list[str]:
        found: dict[str, None] = {}
        for cell in islice(self.table.rows.columns[place], 5000):
            if text := tidy(cell)[:40]:
                found[text] = None
                if len(found) == SAMPLES:
                    break
        return list(found)

    def survey(self) -> dict[str, Any]:
        """Return the data for the page that matches columns, so that the page need not read the file again."""
        table = self.table
        columns = [
            {
                "heading": heading,
                "name": name,
                "near": nearest_column(self.kind, heading),
                "samples": self.samples(place),
            }
            for place, (heading, name) in enumerate(self.matched().items())
        ]
        where = {name: getattr(table, name) for name in ("sheets", "sheet", "header_row", "encoding", "notes")}
        return {**where, "rows": len(table.rows), "columns": columns}


def mapping_problem(kind: FileKind, matched: dict[str, str], constants: Collection[str]) -> str | None:
    for name, count in Counter(filter(None, matched.values())).items():
        if count > 1:
            headings = " and ".join(f"“{heading}”" for heading, each in matched.items() if each == name)
            return f"The columns {headings} are both {name}. Leave one of them out."
    present = {*matched.values(), *constants}
    if not (present >= set(IDENTITY) or "user_id" in present):
        needed = "manufacturer and serial, or user_id"
    elif not kind.has_units and kind.date not in present:
        needed = kind.date
    else:
        return None
    return f"A {kind.name} file needs the column {needed}. Match one of these to it: {', '.join(list(matched)[:30])}."


def _distinct(header: tuple[str, ...]) -> tuple[str, ...]:
    """Make the headings unique, by adding the column's position to an empty or repeated one."""
    seen: set[str] = set()
    names = []
    for place, heading in enumerate(map(tidy, header), start=1):
        names.append(f"{heading} [column {place}]".strip() if not heading or heading.casefold() in seen else heading)
        seen.add(heading.casefold())
    return tuple(names)
