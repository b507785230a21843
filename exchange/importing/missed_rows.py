"""Remember the rows that a load leaves out although a rate may need them, so that no rate hides the gap."""

import re
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any

from django.utils import timezone

from exchange.importing.lines import Line
from exchange.importing.row_errors import reasons
from exchange.models import Import
from outage_log.earlier_units.adding import ROWS
from outage_log.models import MissedRow
from participants.models import Organisation, revise
from population.models import Installation
from records.extras import is_extra
from tabular.words import fold

if TYPE_CHECKING:
    from exchange.importing.load import LoadResult

NAMING = ("station", "user_id", "manufacturer", "serial")
MAX_TEXT = 300


class MissedRows:
    """The doubtful rows of one checked file."""

    def __init__(self, outcome: "LoadResult", utility: Organisation) -> None:
        self.lines = outcome.lines
        self.utility = utility
        self.rules = self.lines.sheet.rules
        self.why = reasons([*outcome.errors, *self.lines.set_aside])
        self.refused = {error.row for error in outcome.errors}

    def __iter__(self) -> Iterator[Line]:
        return filter(self.rules.would_be_missed, self._of_transformers())

    def _of_transformers(self) -> Iterator[Line]:
        """Yield the rows that are left out, but for those about other equipment."""
        numbers = self.lines.sheet.table.rows.numbers if self.why else ()
        for index in (index for index, number in enumerate(numbers) if number in self.why):
            line = self.lines.bare_line(index, self.lines.columns)
            if line.number in self.refused or self._may_be_a_unit(line):
                yield line

    def _may_be_a_unit(self, line: Line) -> bool:
        """Whether a row that names no unit has a serial, or an ID of the same form as a transformer's.

        If the register has no IDs, any ID may be a transformer's.
        """
        user_id = line.values.get("user_id")
        return bool(line.values.get("serial") or (user_id and (not self._forms or _form(user_id) in self._forms)))

    @cached_property
    def _forms(self) -> set[str]:
        installations = Installation.objects.live().filter(unit__utility=self.utility)
        return set(map(_form, installations.values_list("user_id", flat=True).distinct())) - {""}

    def remember(self, job: Import) -> None:
        """Store these rows. They replace the earlier ones that this file has again, whether it loaded them or not."""
        earlier = MissedRow.objects.filter(utility=self.utility, kind=job.kind)
        if waiting := list(earlier.filter(followed_by=None, dismissed=False)):
            again = {key for line in self._every_line() for key in self._keys(line)}
            for missed in waiting:
                missed.followed_by = job.uid if missed.key in again else None
            MissedRow.objects.bulk_update(waiting, ["followed_by"], batch_size=500)
        dismissed = set(earlier.filter(dismissed=True).values_list("key", "named"))
        made = (self._row(line, job) for line in self._of_transformers())
        rows = (row for row in made if row.may_count or row.date)
        MissedRow.objects.bulk_create((row for row in rows if (row.key, row.named) not in dismissed), 500)
        revise(self.utility.pk)

    def _row(self, line: Line, job: Import) -> MissedRow:
        named = " ".join(filter(None, (self.lines.cell(line, name) for name in NAMING)))
        when = "" if self.rules.kind.has_units else self.lines.cell(line, self.rules.kind.date)
        note = ", ".join(filter(None, (f"Row {line.number} of {job.filename}", when))) + ". "
        return MissedRow(
            utility=self.utility,
            batch=job.uid,
            kind=job.kind,
            key=next(filter(None, self._keys(line)), ""),
            named=named[:MAX_TEXT],
            note=note[:MAX_TEXT] + self.why[line.number][:MAX_TEXT],
            may_count=self.rules.would_be_missed(line),
            **self._for_earlier_unit(line),
        )

    def _for_earlier_unit(self, bare: Line) -> dict[str, Any]:
        """Return what an earlier unit needs to take over a row, if the row lacks nothing but its unit."""
        kind = self.rules.kind
        if kind.name not in ROWS or bare.number not in self.lines.lacking_unit:
            return {}
        line = self.lines.line(bare.index)
        items = {name: value for name, value in line.values.items() if name in kind.model.layout or is_extra(name)}
        record = kind.model()
        record.assign(items)
        if line.errors or any(record.errors(timezone.localdate())):
            return {}
        naming = {name: line.values.get(name) or "" for name in NAMING}
        return naming | {"date": line.values.get(kind.date), "items": record.full_snapshot()}

    def _every_line(self) -> Iterator[Line]:
        columns = [
            column for column in self.lines.columns if column.name in (*NAMING, "reference", self.rules.kind.date)
        ]
        return (self.lines.bare_line(index, columns) for index in range(len(self.lines.sheet.table.rows)))

    def _keys(self, line: Line) -> list[str]:
        """Return what a row is known by, the best first. The others are what it was known by before a correction."""
        values = line.values
        date = self.rules.kind.date
        if self.rules.kind.has_units:
            place = " ".join(filter(None, (values.get("station"), values.get("user_id"))))
            return [fold(values.get("serial") or ""), fold(place), fold(values.get("station") or ""), ""]
        when = values.get(date)
        if reference := (values.get("reference") or "").casefold():
            # Event numbers may start again each year.
            return [f"{reference} {when.year}", reference] if when else [reference]
        return [str(when or self.lines.cell(line, date)[:MAX_TEXT])]


def forget_missed_rows(job: Import) -> None:
    """Take back what `remember` did for an import."""
    MissedRow.objects.filter(batch=job.uid).delete()
    MissedRow.objects.filter(followed_by=job.uid).update(followed_by=None)
    revise(job.utility_id)


def _form(user_id: str) -> str:
    """Return the letters before an ID's last number: "t" for T2, T12A and Mill Road T2, but "cb" for CB-2231."""
    numbered = re.search(r"([^\W\d_]*)[\W_]*\d[\d\W_]*[^\W\d_]?$", user_id)
    return f"{fold(numbered[1])}#" if numbered else fold(user_id)
